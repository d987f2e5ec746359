/** What a thread is sent, so that it can run passes on a workspace. */

import type { Pass } from "../backend.ts";
import type { MemoryMap } from "./memory_map.ts";

export interface CompiledPass {
  module: WebAssembly.Module;
  /** A quicker module for the segments that are in rows, if the pass is worth one. */
  forRows?: WebAssembly.Module;
  over: Pass["over"];
  /** The index of the set that it runs over, or −1. */
  set: number;
  /** How many results each call leaves at its `sums` address. */
  sums: number;
}

/** A workspace, and the passes that have been compiled for it. */
export interface WorkerData {
  memory: WebAssembly.Memory;
  map: MemoryMap;
  /** By index in the program, with gaps for those that have not been needed yet. */
  passes: CompiledPass[];
  /** The module of grid/merge.ts, if the program has a grid. */
  merge?: WebAssembly.Module;
  /** The address of the workspace. */
  base: number;
  /** The address of the tape. */
  tape: number;
}
