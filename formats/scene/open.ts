import type { OptimizeOptions } from "../../optim/options.ts";
import { parseScene } from "../../scene/schema.ts";
import type { Scene } from "../../scene/types.ts";
import { readBytes } from "./files.ts";
import { readJson } from "./json.ts";

/** What a scene file holds. */
export interface SceneFile {
  /** Ready for `Simulator.create`. */
  scene: Scene;
  /** Ready for `optimize`, if the file has an `optimize` section. */
  problem?: OptimizeOptions;
}

/** Reads a scene file. */
export async function openScene(place: string | URL): Promise<SceneFile> {
  const { value } = await readJson(new TextDecoder().decode(await readBytes(place)), String(place));
  return { scene: parseScene(value) };
}
