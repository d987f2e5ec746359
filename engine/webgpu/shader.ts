/** Wraps a pass in the primitives and an entry point, as a complete compute shader. */

import type { Pass } from "../backend.ts";
import { type Geometry, WORKGROUP } from "./geometry.ts";
import primitives from "./primitives.wgsl" with { type: "text" };

/**
 * WGSL has no float atomics, and cannot pass a pointer to storage, hence one function per buffer.
 * Integer atomics would be faster, but no one scale suits both light nodes and heavy ones.
 */
function floatAdder(buffer: string): string {
  return `fn add_to_${buffer}(i: u32, value: f32) {
  if value == 0.0 { return; }
  var old = atomicLoad(&${buffer}[i]);
  loop {
    let swap = atomicCompareExchangeWeak(&${buffer}[i], old, bitcast<u32>(bitcast<f32>(old) + value));
    if swap.exchanged { break; }
    old = swap.old_value;
  }
}`;
}

function entryBody({ call, over }: Pass): string {
  if (over === "particles") {
    return `if enter_particle(id.x, lane) { ${call}; finish_failure(); } finish_sums(lane);`;
  }
  if (over === "nodes") {
    return `for (var entry = id.x; enter_node(entry, lane); entry += size.x) { ${call}; }
  finish_sums(lane);`;
  }
  return `element = id.x * WORKGROUP + lane; if element < ${over}u { ${call}; }`;
}

export function workgroupsOf(geometry: Geometry, { over }: Pass): number {
  if (over === "particles") return geometry.chunks.count;
  return over === "nodes" ? geometry.nodeWorkgroups : Math.ceil(over / WORKGROUP);
}

/** The shader's source, file by file. */
export function shaderFiles(geometry: Geometry, pass: Pass): Record<string, string> {
  const flat = geometry.program.nodes.length === 2, sums = pass.sums ?? 0;
  const scalars = {
    ...geometry.words,
    WORKGROUP,
    VISITS: flat ? 9 : 27,
    FIXED: geometry.fixedStart,
    PLACES: geometry.places,
    SUMS: sums,
    SUM_SLOTS: Math.max(sums, 1),
  };
  const vectors = {
    NODES: geometry.nodes,
    BLOCK: geometry.block,
    BLOCKS: geometry.blocks,
    SPAN: [3, 3, flat ? 1 : 3],
  };
  const generated = [
    ...Object.entries(scalars).map(([name, value]) => `const ${name} = ${value}u;`),
    ...Object.entries(vectors).map(([name, value]) => `const ${name} = vec3u(${value});`),
    `fn widen(u: Vec, t: f32) -> vec4f { return vec4f(u, t${flat ? ", 0.0" : ""}); }`,
    `fn narrow(value: vec4f) -> Vec { return value.${flat ? "xy" : "xyz"}; }`,
    ...["words", "scattered0", "scattered1"].map(floatAdder),
    `@compute @workgroup_size(WORKGROUP) fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) size: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  ${entryBody(pass)}
}`,
  ];
  return {
    ...geometry.program.files,
    "engine/webgpu/primitives.wgsl": primitives,
    "(entry point)": generated.join("\n"),
  };
}
