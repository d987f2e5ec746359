/** From a scene file's text to its scene and its problem, with every mistake given its line. */

import {
  type FieldIssue,
  isFieldError,
  object,
  optional,
  parse,
  wrongField,
} from "../../common/checks.ts";
import { isFields, type Path } from "../../common/description.ts";
import type { DisplayUnits } from "../../common/display_units.ts";
import { once } from "../../common/once.ts";
import { SCENE_VERSION } from "../../scene/description/values.ts";
import { checkDeclaredUnits } from "../../scene/parameter_units.ts";
import { dimensionOf, parseScene } from "../../scene/schema.ts";
import type { Scene } from "../../scene/types.ts";
import { setField } from "./changes.ts";
import { describeFile } from "./file_schema.ts";
import { beside, readBytes, type Reader } from "./files.ts";
import { FileError, readJson } from "./json.ts";
import { SIGNALS } from "./keyframes.ts";
import { lasting } from "./lasting.ts";
import { loadLaws } from "./law_files.ts";
import { checkProblem } from "./problem.ts";
import type { ProblemSpec } from "./problem_schema.ts";
import { convertQuantities } from "./quantities.ts";
import { loadAssembly, loadDrawing, loadMeshes } from "./shape_files.ts";
import { withSignals } from "./signals.ts";
import { loadTerrains } from "./terrain_files.ts";
import { withTracks } from "./tracks.ts";

export interface Document {
  scene: Scene;
  /** The units to show results in. A file that gave none has none, and its numbers need not be SI. */
  units?: DisplayUnits;
  /** Reads the measurements that the `optimize` section names, and returns it with them inside. */
  section(): Promise<ProblemSpec | undefined>;
  /** What looked wrong in it, and in the measurements that have been read. */
  warnings: Set<string>;
  /** Gives an error about the scene's fields the file's name and lines. Others pass through. */
  locate(error: unknown): unknown;
}

/** A line of a message, and the place in a file that it is about. */
interface LocatedIssue {
  file: string;
  line?: number;
  text: string;
}

function located(file: string, line: number | undefined, text: string): LocatedIssue {
  return { file, line, text: `${file}${line ? `, line ${line}` : ""}: ${text}` };
}

function startsWith(path: Path, start: Path): boolean {
  return start.every((key, i) => String(key) === String(path[i]));
}

export interface ReadingHooks {
  /** Changes the scene before its signals are laid out. */
  revise?(scene: Scene): Scene;
  /** Is told of each file that the scene names, before that is read. */
  onFile?(place: string | URL): void;
}

/** Reads the scene file at `place`, with `set` in place of its own values. */
export async function readDocument(
  place: string | URL,
  set: Iterable<readonly [path: string, value: unknown]> = [],
  bytes?: Uint8Array,
  { revise = (scene): Scene => scene, onFile }: ReadingHooks = {},
): Promise<Document> {
  const file = String(place);
  const read: Reader = (name) => {
    onFile?.(beside(place, name));
    return readBytes(beside(place, name));
  };
  const { value: root, lineOf } = await readJson(bytes ?? await readBytes(place), file);
  if (!isFields(root)) throw new FileError(`${file}: wanted a scene, which starts with "{".`, file);
  const changed = Array.from(set, ([path, value]) => setField(root, path, value));
  // For each part that a drawing or an assembly made, the path of its entry in the legend.
  let drawn = new Map<string, Path>();
  // For each law whose WGSL came from a file, that file as the scene names it.
  let lawFiles = new Map<string, string>();

  function locateIssue({ path, problem, text, line }: FieldIssue): LocatedIssue {
    const [field, name, ...inner] = path;
    const lawFile = field === "laws" && inner[0] === "wgsl" && lawFiles.get(String(name));
    if (lawFile) return located(String(beside(place, lawFile)), line, problem);
    if (changed.some((start) => startsWith(path, start))) {
      return { file, text: `${file}, as set: ${text}` };
    }
    const legend = field === "parts" && drawn.get(String(name));
    return located(file, lineOf(legend ? [...legend, ...inner] : path), text);
  }

  function locate(error: unknown): unknown {
    if (!isFieldError(error, "scene")) return error;
    const issues = error.faults.map(locateIssue);
    const message = issues.map(({ text }) => text).join("\n");
    return new FileError(message, issues[0].file, issues[0].line);
  }

  try {
    if (typeof root.version === "number" && root.version > SCENE_VERSION) {
      throw wrongField(
        ["version"],
        `the file is of version ${root.version}, and the newest that this Pliant reads is ${SCENE_VERSION}. Update Pliant`,
      );
    }
    // A misspelt field is reported first, as it may be the cause of any other mistake.
    const description = describeFile(dimensionOf(root));
    const keys = Object.keys(description.shape);
    parse("scene", object(Object.fromEntries(keys.map((key) => [key, optional]))).partial(), root);
    checkDeclaredUnits(root.laws);
    const written = convertQuantities(root, description, root);
    const metric = Boolean(written ?? root.displayUnits);
    const { $schema: _schema, assembly, drawing, signals, optimize, ...fields } = root;
    lawFiles = await loadLaws(fields, read);
    const lengths = { areMetres: metric };
    if (assembly !== undefined) drawn = await loadAssembly(fields, assembly, read, lengths);
    await loadMeshes(fields, read, lengths);
    if (drawing !== undefined) drawn = await loadDrawing(fields, drawing, read, metric);
    await loadTerrains(fields, read, lengths, dimensionOf(fields));
    const warnings = new Set<string>();
    const warn = (text: string): void => void warnings.add(text);
    const parsed = revise(parseScene(fields));
    const { duration, ...settled } = parsed;
    const isSet = (name: string): boolean => changed.some(([first]) => first === name);
    const isRetimed = duration && parsed.dt && parsed.steps && isSet("duration") && !isSet("steps");
    const stated = isRetimed ? await lasting(settled, duration, warn) : parsed;
    const section = optimize === undefined ? undefined : checkProblem(optimize, stated);
    const scene = signals === undefined
      ? stated
      : await withSignals(stated, parse("scene", SIGNALS, signals, ["signals"]));
    const measured = once(async () => await (section && withTracks(section, scene, read, warn)));
    return {
      scene,
      units: metric ? { ...written, ...scene.displayUnits } : undefined,
      warnings,
      locate,
      section: () => measured().catch((e) => Promise.reject(locate(e))),
    };
  } catch (error) {
    throw locate(error);
  }
}
