/** The parts that a scene file takes from other files: meshes, assemblies and drawings. */

import { atField, parse, withFieldPath, wrongField } from "../../common/checks.ts";
import { type Fields, isFields, type Path } from "../../common/description.ts";
import { brief, didYouMean, quoted } from "../../common/errors.ts";
import { unitFactor } from "../../common/units.ts";
import { extent, largest, minus } from "../../common/vectors.ts";
import type { Material, Mesh, Part } from "../../scene/types.ts";
import { drawnParts } from "../geometry/drawing.ts";
import { type Voxel, withObject } from "../geometry/evogym.ts";
import { statesUnit } from "../geometry/kind.ts";
import { type Placement, readBodies, readMesh } from "../geometry/mesh.ts";
import { assemblyInFile, DRAWING, isMeshFile, MESH_FILE } from "./file_schema.ts";
import type { Reader } from "./files.ts";

/** A robot of a real material that is larger than this, in metres, was probably drawn in mm. */
export const LARGEST_LIKELY = 3;

/** The longest side of the box around a mesh. */
export function sizeOf(mesh: Mesh): number {
  const { min, max } = extent(Float64Array.from(mesh.vertices), 3);
  return largest(minus(max, min));
}

/** Whether these are the numbers of a foam, a gel or anything heavier, in SI units. */
function isRealMaterial({ youngsModulus = 0, density = 0 }: Material): boolean {
  return youngsModulus >= 1000 && density >= 10;
}

/** What is known of a scene's lengths. */
export interface Lengths {
  /** Whether they are metres. A file of geometry that has a unit makes them so. */
  areMetres: boolean;
}

/** Reads a file of geometry with `use`, which is given the placement in the scene's lengths. */
async function loadPlaced<T>(
  { file, unit, scale = 1, ...rest }: { file: string; unit?: string } & Placement,
  path: Path,
  read: Reader,
  lengths: Lengths,
  use: (bytes: Uint8Array, placement: Placement) => Promise<[T, size: number]>,
): Promise<T> {
  const metres = unit === undefined
    ? 1
    : withFieldPath([...path, "unit"], () => unitFactor(unit, "length"));
  const blame = (error: unknown): Promise<never> =>
    Promise.reject(atField([...path, "file"], error));
  const bytes = await read(file).catch(blame);
  const isStated = statesUnit(bytes, file);
  // CAD programs write the unit rightly, and "unit" is often given out of habit.
  const [result, size] = await use(bytes, { ...rest, scale: scale * (isStated ? 1 : metres) })
    .catch(blame);
  lengths.areMetres ||= isStated;
  if (!lengths.areMetres || isStated || unit !== undefined || size <= LARGEST_LIKELY) return result;
  throw wrongField(
    path,
    `${quoted([file])} would be ${brief(size)} metres long. If it is in millimetres, ` +
      'as CAD files are, add "unit": "mm"; if it is that large, add "unit": "m"',
  );
}

/** The mesh of a shape that names a file. Any other shape is returned as it is. */
export async function loadShape(
  shape: unknown,
  path: Path,
  read: Reader,
  lengths: Lengths,
  terrain: boolean = false,
): Promise<unknown> {
  if (!isMeshFile(shape)) return shape;
  const { type: _type, ...given } = parse("scene", MESH_FILE, shape, path);
  return await loadPlaced({ ...given, terrain }, path, read, lengths, async (bytes, placement) => {
    const mesh = await readMesh(bytes, given.file, placement);
    return [mesh, sizeOf(mesh)];
  });
}

/** Replaces each part's shape that names a file with its mesh. */
export async function loadMeshes(root: Fields, read: Reader, lengths: Lengths): Promise<void> {
  const parts = Object.entries(isFields(root.parts) ? root.parts : {})
    .filter((entry): entry is [string, Fields] => isFields(entry[1]));
  lengths.areMetres ||= parts.some(([, part]) =>
    isRealMaterial({ ...root.material as Material, ...part.material as Material }) ||
    Object(part.shape).unit
  );
  for (const [name, part] of parts) {
    if (part.shape) {
      part.shape = await loadShape(part.shape, ["parts", name, "shape"], read, lengths);
    }
    const holes = Array.isArray(part.subtract) ? part.subtract : [];
    for (const [i, hole] of holes.entries()) {
      holes[i] = await loadShape(hole, ["parts", name, "subtract", i], read, lengths);
    }
  }
}

/** Puts a part for each body of an assembly before the scene's own. Returns where the file describes each. */
export async function loadAssembly(
  root: Fields,
  given: unknown,
  read: Reader,
  lengths: Lengths,
): Promise<Map<string, Path>> {
  const { bodies = {}, ...placed } = parse("scene", assemblyInFile(), given, ["assembly"]);
  lengths.areMetres ||= placed.unit !== undefined ||
    isRealMaterial({ ...root.material as Material });
  const shapes = await loadPlaced(placed, ["assembly"], read, lengths, async (bytes, placement) => {
    const shapes = await readBodies(bytes, placed.file, placement);
    return [shapes, largest(Object.values(shapes).map(sizeOf))];
  });
  const parts = Object.entries(shapes).map(([name, shape]) => [name, { shape }]);
  return addParts(root, Object.fromEntries(parts), bodies, ["assembly", "bodies"]);
}

/**
 * Puts the parts that a file gave before the scene's own, with the changes that a `legend` at `path`
 * makes to them. Returns where the scene file describes each.
 */
function addParts(
  root: Fields,
  found: Record<string, Part>,
  legend: Record<string, Fields & { name?: string } | null>,
  path: Path,
): Map<string, Path> {
  const keys = Object.keys(found);
  // For each key of the file, how the legend spells it. Colours may be in either case.
  const written = new Map<string, string>();
  for (const label of Object.keys(legend)) {
    const key = /^#\w{6}$/.test(label) ? label.toLowerCase() : label;
    written.set(key, label);
    if (keys.includes(key)) continue;
    const problem = `the ${String(path[0])} has only ${quoted(keys.slice(0, 20))}.${
      didYouMean(key, keys)
    }`;
    throw wrongField([...path, label], problem);
  }
  const own = root.parts ?? {};
  const parts = new Map<string, Fields>();
  const places = new Map<string, Path>();
  if (!isFields(own)) throw wrongField(["parts"], "wanted an object that maps names to parts");
  for (const key of keys) {
    const label = written.get(key);
    const entry = label === undefined ? undefined : legend[label];
    if (entry === null) continue;
    const { name = key, ...changes } = entry ?? {};
    const place = [...path, label ?? key];
    if (parts.has(name) || Object.hasOwn(own, name)) {
      throw wrongField(
        place,
        `two parts are named ${quoted([name])}. Give this one another "name"`,
      );
    }
    const material = isFields(changes.material) && { ...found[key].material, ...changes.material };
    parts.set(name, { ...found[key], ...changes, ...material && { material } });
    places.set(name, place);
  }
  root.parts = { ...Object.fromEntries(parts), ...own };
  return places;
}

/** The voxels of an EvoGym world, and those of the objects that a scene file adds to it. */
async function withAdded(
  world: Voxel[],
  added: Record<string, { file: string; at: number[] }>,
  read: Reader,
): Promise<Voxel[]> {
  for (const [name, { file, at }] of Object.entries(added)) {
    world = await read(file)
      .then((bytes) => withObject(world, name, bytes, file, at))
      .catch((error) => Promise.reject(atField(["drawing", "add", name], error)));
  }
  return world;
}

/** Puts a drawing's parts before the scene's own. Returns where the file describes each. */
export async function loadDrawing(
  root: Fields,
  given: unknown,
  read: Reader,
  metric: boolean,
): Promise<Map<string, Path>> {
  const { file, rows, cell, origin, legend = {}, channels, add } = parse("scene", DRAWING, given, [
    "drawing",
  ]);
  if ((file === undefined) === !rows) {
    throw wrongField(["drawing"], 'wanted one of "file" and "rows"');
  }
  if (cell === undefined && (metric || isRealMaterial({ ...root.material as Material }))) {
    throw wrongField(["drawing", "cell"], 'wanted the side of one pixel or letter, such as "5 mm"');
  }
  const bytes = rows ? Promise.resolve(new TextEncoder().encode(rows.join("\n"))) : read(file!);
  const filled = add && ((world: Voxel[]): Promise<Voxel[]> => withAdded(world, add, read));
  const drawn = await bytes
    .then((bytes) => drawnParts(bytes, file ?? "rows.txt", { cell, origin, channels }, filled))
    .catch((error) => Promise.reject(atField(["drawing", rows ? "rows" : "file"], error)));
  return addParts(root, drawn, legend, ["drawing", "legend"]);
}
