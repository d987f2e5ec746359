/** The public way to read a scene file. */

import { checkOptions, z } from "../../common/checks.ts";
import { PliantError } from "../../common/errors.ts";
import type { OptimizeOptions } from "../../optim/options.ts";
import type { Scene } from "../../scene/types.ts";
import { readDocument } from "./document.ts";
import { problemOf } from "./problem.ts";

/** What a scene file holds, with its quantities in SI units and the files that it names read. */
export interface SceneFile {
  /** Ready for `Simulator.create`. */
  scene: Scene;
  /** Ready for `optimize`, if the file has an `optimize` section. */
  problem?: OptimizeOptions;
  /** What looked wrong in it or in the measurements that it names, if anything. */
  warnings?: readonly string[];
  /**
   * Takes an error that `Simulator.create` or `optimize` threw, and returns it with the file and
   * the line of the field at fault. Any other error is returned as it is.
   */
  locate(error: unknown): unknown;
}

/**
 * Reads a scene file, as docs/scene-files.md describes it. Deno reads a path from the disk, which
 * needs permission; a browser fetches it.
 *
 * @param place The file's path or URL. The files that it names are found beside it.
 * @param options `set` maps dotted paths to values that replace the file's. `null` removes one.
 * @throws {PliantError} If a file is missing or wrong. The message gives the line.
 *
 * @example
 * ```ts
 * import { openScene, optimize, Simulator } from "@pliant/pliant";
 *
 * const { scene, problem } = await openScene("examples/scenes/starter.jsonc", {
 *   set: { "material.youngsModulus": "30 kPa", "optimize.iterations": 2 },
 * });
 * using sim = await Simulator.create(scene);
 * const best = await optimize(sim, problem!);
 * ```
 */
export async function openScene(
  place: string | URL,
  options: { set?: Readonly<Record<string, unknown>> } = {},
): Promise<SceneFile> {
  if (typeof place !== "string" && !(place instanceof URL)) {
    throw new PliantError("openScene: wanted a path or a URL.");
  }
  checkOptions("options", options, { set: z.looseObject({}, { error: "an object of values" }) });
  const url = typeof place === "string" && /^(https?|file):\/\//.test(place) && URL.parse(place);
  const { scene, section, locate, warnings } = await readDocument(
    url || place,
    Object.entries(options.set ?? {}),
  );
  const stated = await section();
  try {
    const problem = stated && problemOf(stated);
    return {
      scene,
      ...problem && { problem },
      ...warnings.size > 0 && { warnings: [...warnings] },
      locate,
    };
  } catch (error) {
    throw locate(error);
  }
}
