/** Compiles a program's passes to WebAssembly, each when it is first needed. */

import assemble from "npm:watr@5.13.8/compile";
import { LruCache } from "../../common/lru_cache.ts";
import { interpret } from "../../compiler/interpret.ts";
import { type Module, parse } from "../../compiler/parse.ts";
import { emit, moduleOf } from "../../compiler/wasm/emit.ts";
import type { Program } from "../backend.ts";
import { Kernel, PARAMETERS } from "./kernel.ts";
import type { MemoryMap } from "./memory_map.ts";
import { mergeText } from "./merge.ts";
import { nodePrimitives } from "./nodes.ts";
import { storagePrimitives } from "./storage.ts";
import { transferPrimitives } from "./transfers.ts";

export interface CompiledPass {
  module: WebAssembly.Module;
  over: Program["passes"][number]["over"];
  /** The results that each call leaves at its `sums` address. */
  sums: number;
}

/** By their text. A module that is used again has already been optimised by the runtime. */
const modules = new LruCache<WebAssembly.Module>(128);

function assembled(run: string, pages: number): WebAssembly.Module {
  const text = moduleOf(run, pages);
  return modules.get(text, () => new WebAssembly.Module(new Uint8Array(assemble(text))));
}

export class Compiler {
  /** By index in the program, with gaps for those not yet asked for. */
  #lowered: { text: string; sums: number }[] = [];
  #source?: Module;

  constructor(private readonly program: Program, private readonly map: MemoryMap) {}

  /** A pass, for a memory of so many pages. */
  compile(index: number, pages: number): CompiledPass {
    const { text, sums } = this.#lowered[index] ??= this.#lower(index);
    return { module: assembled(text, pages), over: this.program.passes[index].over, sums };
  }

  /** See merge.ts. */
  merge(pages: number): WebAssembly.Module {
    return assembled(mergeText(this.map), pages);
  }

  #lower(index: number): { text: string; sums: number } {
    const { program, map } = this;
    const pass = program.passes[index];
    const entries = program.passes.map(({ call }, i) => `fn pass_${i}() { ${call}; }`).join("\n");
    this.#source ??= parse({ ...program.files, "(entry points)": entries });
    const kernel = new Kernel(program, map, pass);
    interpret(kernel.graph, this.#source, `pass_${index}`, {
      ...storagePrimitives(kernel),
      ...pass.over === "particles" && transferPrimitives(kernel),
      ...pass.over === "nodes" && nodePrimitives(kernel),
    });
    return { text: emit(kernel.graph, PARAMETERS.length), sums: kernel.graph.sums.length };
  }
}
