/** One shader with its workgroups, and the pieces of WGSL from which every shader is made. */

import type { WgslFiles } from "../../compiler/sources.ts";

/** One shader, and the workgroups to run it with. */
export interface Dispatch {
  files: WgslFiles;
  workgroups: number;
}

export function unsigned(value: number): string {
  return `${value}u`;
}

/** The function `main`. Its body knows its workgroup's `id`, their number `size`, and its `lane`. */
export function entryPoint(body: string): WgslFiles {
  return {
    "(entry point)": `@compute @workgroup_size(WORKGROUP) fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) size: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  ${body}
}`,
  };
}
