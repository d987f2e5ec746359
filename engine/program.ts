/** Puts together the WGSL and the passes that simulate one model. */

import type { Precision } from "../common/precision.ts";
import type { Model } from "../model/model.ts";
import type { Kernels, Pass, Program } from "./backend.ts";
import { lawFiles } from "./laws.ts";
import { Layout } from "./layout.ts";
import type { Layer, Network } from "./network.ts";
import { trackCount } from "./observed.ts";
import algebra from "./physics/algebra.wgsl" with { type: "text" };
import contact from "./physics/contact.wgsl" with { type: "text" };
import control from "./physics/control.wgsl" with { type: "text" };
import forward from "./physics/forward.wgsl" with { type: "text" };
import observe from "./physics/observe.wgsl" with { type: "text" };
import prelude2d from "./physics/prelude_2d.wgsl" with { type: "text" };
import prelude3d from "./physics/prelude_3d.wgsl" with { type: "text" };
import stencil from "./physics/stencil.wgsl" with { type: "text" };
import stress from "./physics/stress.wgsl" with { type: "text" };

/** The rows over which the gradients of gravity and friction are spread. */
export const SUM_ROWS = 64;

/** The steps whose gradients of observations the device holds at once. */
export const WINDOW = 1024;

/** Every part has this many drives, some of them idle. */
export function drivesPerPart(model: Model): number {
  return Math.max(...model.parts.map((part) => part.drives.length));
}

export function layoutOf(model: Model, network: Network): Layout {
  const parts = model.parts.length;
  const colliders = model.colliders.length;
  const weight = network.layers.length > 0 ? network.parameters.length : 0;
  const activation = network.ticks * network.rowLength;
  const tracks = trackCount(model);
  return new Layout(model.dim, {
    world: 1,
    collider: colliders,
    part: parts,
    drive: parts * drivesPerPart(model),
    marker: model.markers.length,
    weight,
    activation,
    observed: (model.steps + 1) * tracks,
    weightBar: weight,
    activationBar: activation,
    observedBar: Math.min(model.steps + 1, WINDOW) * tracks,
    gravityBar: SUM_ROWS,
    frictionBar: SUM_ROWS * colliders,
  });
}

/** The pass that calls `name` on one layer of the controller. */
export function layerPass(name: string, layer: Layer): string {
  return `${name}(Layer(${layer.firstWeight}, ${layer.firstInput}, ${layer.inputs}, ${layer.outputs}))`;
}

function constants(values: Record<string, number>): string {
  return Object.entries(values).map(([name, value]) => `const ${name} = ${value};`).join("\n");
}

/** What every program starts with: the dimension's types, algebra, and the primitives' types. */
export function preludeFiles(dim: number, precision: Precision): Kernels["files"] {
  return {
    // Each iteration triples the correct digits of the 3D rotation.
    "(precision)": constants({ ROOT_ITERATIONS: precision === "f32" ? 3 : 5 }),
    [`engine/physics/prelude_${dim}d.wgsl`]: dim === 2 ? prelude2d : prelude3d,
    "engine/physics/algebra.wgsl": algebra,
    "engine/physics/stencil.wgsl": stencil,
  };
}

/** The forward program, with `more` kernels that build on it. */
export function programOf(
  model: Model,
  network: Network,
  precision: Precision,
  more: Kernels,
): Program {
  const { dim, parts, colliders } = model;
  const layout = layoutOf(model, network);
  const sums = layout.width("Observed");
  const passes: Pass[] = [
    { call: "begin_run()", over: "particles", sums },
    { call: "particles_to_grid()", over: "particles" },
    { call: "update_nodes()", over: "nodes" },
    ...["grid_to_particles", "grid_to_grid"].flatMap((name): Pass[] => [
      { call: `${name}(true)`, over: "particles", sums },
      { call: `${name}(false)`, over: "particles" },
    ]),
    { call: "report_stress()", over: "particles" },
    { call: "track()", over: model.markers.length },
    { call: "sense()", over: parts.length },
    ...network.layers.map((layer) => ({ call: layerPass("activate", layer), over: layer.outputs })),
  ];
  const files = {
    ...preludeFiles(dim, precision),
    "(sizes)": constants({
      PARTS: parts.length,
      TRACKS: trackCount(model),
      DRIVES: drivesPerPart(model),
      COLLIDERS: colliders.length,
      VELOCITIES: colliders.length + 1,
      PERIOD: network.period,
      ROW_LENGTH: network.rowLength,
      FIRST_SIGNAL: network.firstSignal,
      SUM_ROWS,
      WINDOW,
    }),
    "(layout)": layout.wgsl(),
    ...lawFiles("material", parts.map((part) => part.material)),
    ...lawFiles("actuator", parts.flatMap((part) => part.drives.map((drive) => drive.law))),
    ...lawFiles("collider", colliders.map((collider) => collider.shape.type)),
    "engine/physics/contact.wgsl": contact,
    "engine/physics/stress.wgsl": stress,
    "engine/physics/observe.wgsl": observe,
    "engine/physics/control.wgsl": control,
    "engine/physics/forward.wgsl": forward,
    ...more.files,
  };
  return {
    precision,
    files,
    passes: [...passes, ...more.passes],
    nodes: model.grid.nodes,
    groups: parts.map((part) => part.count),
    records: layout.records,
    tapeWidth: layout.width("State"),
    tableLength: layout.tableLength,
    fixedLength: layout.fixedLength,
  };
}
