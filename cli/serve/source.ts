/** A scene as a request gives it, and the `optimize` sections that go with it. */

import { PliantError } from "../../common/errors.ts";
import { type Document, readDocument } from "../../formats/scene/document.ts";
import { describeFile } from "../../formats/scene/file_schema.ts";
import { beside, readBytes } from "../../formats/scene/files.ts";
import { checkProblem, problemOf } from "../../formats/scene/problem.ts";
import { convertQuantities } from "../../formats/scene/quantities.ts";
import { withTracks } from "../../formats/scene/tracks.ts";
import type { OptimizeOptions } from "../../optim/options.ts";
import { dimensionOf } from "../../scene/schema.ts";
import type { Requests } from "./requests.ts";

export interface Opened extends Document {
  /** The problem in `section`, or else in the scene's own. */
  problem(section?: object): Promise<OptimizeOptions>;
}

/** Reads a request's scene. One that is given inline finds its files from the current folder. */
export async function openSource(
  { file, scene, set = {} }: Requests["fingerprint"],
): Promise<Opened> {
  if ((file === undefined) === (scene === undefined)) {
    throw new PliantError('request: wanted one of "file" and "scene".');
  }
  const place = file ?? "The scene";
  const bytes = scene && new TextEncoder().encode(JSON.stringify(scene));
  const document = await readDocument(place, Object.entries(set), bytes);
  async function problem(given?: object): Promise<OptimizeOptions> {
    if (!given) {
      const own = await document.section();
      if (own) return problemOf(own);
      throw new PliantError('The scene has no "optimize" section. Give "vary" and "minimize".');
    }
    const root = { optimize: structuredClone(given) };
    const { scene } = document;
    convertQuantities(root, describeFile(dimensionOf(scene)), scene);
    const section = checkProblem(root.optimize, scene);
    return problemOf(
      await withTracks(
        section,
        scene,
        (name) => readBytes(beside(place, name)),
        (text) => document.warnings.add(text),
      ),
    );
  }
  return { ...document, problem };
}

/** A digest of all that a scene means, with the meshes and measurements that it names. */
export async function fingerprintOf(document: Document): Promise<string> {
  const text = JSON.stringify([document.scene, await document.section()]);
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return new Uint8Array(digest).toHex();
}
