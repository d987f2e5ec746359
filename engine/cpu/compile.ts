/** Compiles a program's passes to WebAssembly, each when it is first needed. */

import assemble from "npm:watr@5.13.8/compile";
import { PliantError } from "../../common/errors.ts";
import { LruCache } from "../../common/lru_cache.ts";
import { Interpreter } from "../../compiler/interpret.ts";
import { type Module, parse } from "../../compiler/parse/module.ts";
import { emit, moduleOf } from "../../compiler/wasm/emit.ts";
import { hasSimd } from "../../compiler/wasm/features.ts";
import type { Program } from "../backend.ts";
import { GRID_PRIMITIVES, stencilFiles } from "../grid/primitives.ts";
import { MESH_PRIMITIVES } from "../mesh/primitives.ts";
import { meshPrimitives } from "./mesh/transfers.ts";
import { PRIMITIVES } from "../primitives.ts";
import { mergeText } from "./grid/merge.ts";
import { nodePrimitives } from "./grid/nodes.ts";
import { transferPrimitives } from "./grid/transfers.ts";
import type { MemoryMap } from "./memory_map.ts";
import { PARAMETERS, PassGraph } from "./pass_graph.ts";
import { storagePrimitives } from "./storage.ts";
import type { CompiledPass } from "./worker_data.ts";

/** A pass as the text of a WebAssembly function. */
type EmittedPass = Omit<CompiledPass, "module" | "forRows"> & {
  text: string;
  textForRows?: string;
};

/** Modules by their text. One that is used again has already been optimised by the runtime. */
const modules = new LruCache<WebAssembly.Module>(128);

/** The module whose one function is `run`, for a memory of so many pages. */
export function assembled(run: string, pages: number): WebAssembly.Module {
  const text = moduleOf(run, pages);
  try {
    return modules.get(text, () => new WebAssembly.Module(new Uint8Array(assemble(text))));
  } catch (cause) {
    if (hasSimd()) throw cause;
    throw new PliantError(
      "The CPU back end needs WebAssembly SIMD, which this browser or processor lacks. " +
        'Use a newer one, or backend "webgpu".',
      { cause },
    );
  }
}

/** Parses a program, with a function `pass_i` for each pass, and refuses it if WebGPU would. */
async function checkedSource({ files, passes, grid, mesh }: Program): Promise<Module> {
  const { check } = await import("../../compiler/check/module.ts");
  const entries = passes.map(({ call }, i) => `fn pass_${i}() { ${call}; }`);
  const source = parse({
    ...await files(),
    ...grid && stencilFiles(grid),
    "(entry points)": entries.join("\n"),
  });
  check(source, { ...PRIMITIVES, ...grid && GRID_PRIMITIVES, ...mesh && MESH_PRIMITIVES });
  return source;
}

export class Compiler {
  /** The text of each pass's function, with gaps for those that have not been needed yet. */
  #emitted: EmittedPass[] = [];
  #source?: Promise<Module>;

  constructor(private readonly program: Program, private readonly map: MemoryMap) {}

  /** A pass, for a memory of so many pages. */
  async compile(index: number, pages: number): Promise<CompiledPass> {
    const source = await (this.#source ??= checkedSource(this.program));
    const { text, textForRows, ...pass } = this.#emitted[index] ??= this.#emitBoth(source, index);
    const forRows = textForRows ? assembled(textForRows, pages) : undefined;
    return { module: assembled(text, pages), forRows, ...pass };
  }

  /** The function of grid/merge.ts, if the program has a grid. */
  merge(pages: number): WebAssembly.Module | undefined {
    const { grid, realBytes } = this.map;
    return grid && assembled(mergeText(grid, realBytes), pages);
  }

  #emitBoth(source: Module, index: number): EmittedPass {
    const pass = this.#emit(source, index, false);
    const hasRows = this.map.sets[pass.set]?.segments.flat().some(({ inRows }) => inRows);
    if (!hasRows || !this.program.passes[index].isHot) return pass;
    return { ...pass, textForRows: this.#emit(source, index, true).text };
  }

  #emit(source: Module, index: number, inRows: boolean): EmittedPass {
    const { program, map } = this;
    const pass = new PassGraph(program, map, program.passes[index]);
    const { graph, set, declared: { over } } = pass;
    const primitives = {
      ...storagePrimitives(pass),
      ...map.grid && set === 0 && transferPrimitives(pass, map.grid),
      ...map.grid && over === "grid" && nodePrimitives(pass, map.grid),
      ...map.mesh && set >= 0 && meshPrimitives(pass, map.mesh, inRows),
    };
    new Interpreter(graph, source, { primitives }).call(`pass_${index}`, []);
    for (const finish of pass.atEnd) finish();
    return { text: emit(graph, PARAMETERS.length), over, set, sums: graph.sums.length };
  }
}
