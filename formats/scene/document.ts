/** From a scene file's text to its scene and its problem, with every mistake given its line. */

import { FieldError, object, optional, parse, wrongField } from "../../common/checks.ts";
import { parseScene, sceneSchema } from "../../scene/schema.ts";
import type { Scene } from "../../scene/types.ts";
import { setField } from "./changes.ts";
import { beside, readBytes, type Reader } from "./files.ts";
import { FileError, isFields, type Path, readJson } from "./json.ts";
import { checkProblem } from "./problem.ts";
import type { ProblemSpec } from "./problem_schema.ts";
import { convertQuantities } from "./quantities.ts";
import { loadDrawing, loadMeshes } from "./shape_files.ts";
import { scheduleOf, SIGNALS, type Signals } from "./signals.ts";
import { withTracks } from "./tracks.ts";

export interface Document {
  scene: Scene;
  /** Whether the file gave units, so that its numbers are known to be SI. */
  metric: boolean;
  /** Reads the measurements that the `optimize` section names, and returns it with them inside. */
  section(): Promise<ProblemSpec | undefined>;
  /** Gives an error about the scene's fields the file's name and lines. Others pass through. */
  locate(error: unknown): unknown;
}

/** The fields that a file has and a `Scene` does not. */
const EXTRAS = ["$schema", "drawing", "signals", "optimize"];

function startsWith(path: Path, start: Path): boolean {
  return start.every((key, i) => String(key) === String(path[i]));
}

/** Reads the scene file at `place`, with `set` in place of its own values. */
export async function readDocument(
  place: string | URL,
  set: Iterable<readonly [path: string, value: unknown]> = [],
  bytes?: Uint8Array,
): Promise<Document> {
  const file = String(place);
  const read: Reader = (name) => readBytes(beside(place, name));
  const { value: root, lineOf } = await readJson(bytes ?? await readBytes(place), file);
  if (!isFields(root)) throw new FileError(`${file}: wanted a scene, which starts with "{".`, file);
  const changed = Array.from(set, ([path, value]) => setField(root, path, value));
  let drawn = new Map<string, Path>();

  function locate(error: unknown): unknown {
    if (!(error instanceof FieldError)) return error;
    const places = error.faults.map(({ path, text }) => {
      if (changed.some((start) => startsWith(path, start))) {
        return { text: `${file}, as set: ${text}` };
      }
      const legend = path[0] === "parts" && drawn.get(path[1] as string);
      const line = lineOf(legend ? [...legend, ...path.slice(2)] : path);
      return { line, text: `${file}${line ? `, line ${line}` : ""}: ${text}` };
    });
    return new FileError(places.map(({ text }) => text).join("\n"), file, places[0].line);
  }

  try {
    if (typeof root.version === "number" && root.version > 1) {
      throw wrongField(
        ["version"],
        `the file is of version ${root.version}, and the newest that this Pliant reads is 1. Update Pliant`,
      );
    }
    const keys = [...Object.keys(sceneSchema(2).shape), ...EXTRAS];
    parse("scene", object(Object.fromEntries(keys.map((key) => [key, optional]))).partial(), root);
    const metric = convertQuantities(root);
    const { $schema: _schema, drawing, signals, optimize, ...fields } = root;
    await loadMeshes(fields, read, metric);
    if (drawing !== undefined) drawn = await loadDrawing(fields, drawing, read, metric);
    const scene = parseScene(fields);
    const section = optimize === undefined ? undefined : checkProblem(optimize, scene);
    if (signals !== undefined) {
      scene.controller = await scheduleOf(
        scene,
        parse("scene", SIGNALS, signals, ["signals"]) as Signals,
      );
    }
    const measured = async (): Promise<ProblemSpec | undefined> =>
      await (section && withTracks(section, scene, read));
    return {
      scene,
      metric,
      locate,
      section: () => measured().catch((e) => Promise.reject(locate(e))),
    };
  } catch (error) {
    throw locate(error);
  }
}
