/**
 * Reads the solids that a 3MF file builds, in metres. The loader of three.js needs a browser, and
 * ignores the file's unit.
 */

import { quoted } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { findUnit } from "../../common/units.ts";
import { cross, dot, pointAt } from "../../common/vectors.ts";
import { decodeText } from "../text.ts";
import { walkXml } from "../xml.ts";
import { unzip } from "../zip.ts";
import { checkTriangles, EXPORT_AGAIN, type Refuse, type Surfaces } from "./source.ts";

/** The most uses of objects, whether by the build or by other objects. */
const MOST_USES = 10_000;
const MOST_DEPTH = 32;
/** Three rows that turn a point, and one that shifts it. */
const UNMOVED = [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0];

/** A use of an object, which may be in another file of the archive. */
interface Use {
  key: string;
  transform: number[];
}

interface ModelObject {
  name: string;
  isSupport: boolean;
  vertices: number[];
  triangles: number[];
  uses: Use[];
}

interface ModelFile {
  metres: number;
  build: Use[];
}

const plainPath = (path: string): string => path.replace(/^\//, "").toLowerCase();

/** Reads one file of the archive, and adds its objects to `objects`. */
async function readModel(
  [path, bytes]: [string, Uint8Array],
  objects: Map<string, ModelObject>,
  refuse: Refuse,
): Promise<ModelFile> {
  const model: ModelFile = { metres: 1e-3, build: [] };
  const numberOf = (text: string = ""): number =>
    text.trim() !== "" && isFinite(+text)
      ? +text
      : refuse(`${quoted([text.slice(0, 40)])} is not a number. ${EXPORT_AGAIN}`);
  const useOf = ({ objectid, transform, path: other = path }: Record<string, string>): Use => {
    const numbers = transform?.trim().split(/\s+/).map((text) => numberOf(text)) ?? UNMOVED;
    if (numbers.length !== UNMOVED.length) {
      refuse(`a transform lacks some numbers. ${EXPORT_AGAIN}`);
    }
    return { key: `${plainPath(other)} ${objectid}`, transform: numbers };
  };
  let object: ModelObject | undefined;
  await walkXml(decodeText(bytes), {
    open(tag, given): void {
      if (tag === "vertex") {
        object?.vertices.push(numberOf(given.x), numberOf(given.y), numberOf(given.z));
      } else if (tag === "triangle") {
        object?.triangles.push(numberOf(given.v1), numberOf(given.v2), numberOf(given.v3));
      } else if (tag === "component") object?.uses.push(useOf(given));
      else if (tag === "item") model.build.push(useOf(given));
      else if (tag === "beam") {
        refuse("it has a lattice of beams, which is not read. Export it as a mesh");
      } else if (tag === "object") {
        const isSupport = /support/i.test(given.type ?? "");
        object = { name: given.name ?? "", isSupport, vertices: [], triangles: [], uses: [] };
        objects.set(`${plainPath(path)} ${given.id}`, object);
      } else if (tag === "model" && given.unit) {
        model.metres = findUnit(given.unit.replace(/^foot$/i, "ft"), "length") ??
          refuse(`its unit ${quoted([given.unit.slice(0, 40)])} is not known. ${EXPORT_AGAIN}`);
      }
    },
    close(tag): void {
      if (tag === "object") object = undefined;
    },
  }, refuse);
  return model;
}

function transformed(point: number[], transform: number[], shifts: boolean = true): number[] {
  return [0, 1, 2].map((axis) =>
    dot(point, [0, 3, 6].map((row) => transform[row + axis])) + +shifts * transform[9 + axis]
  );
}

/** The transform that does `inner` and then `outer`. */
function composed(inner: number[], outer: number[]): number[] {
  return [0, 1, 2, 3].flatMap((row) => transformed(pointAt(inner, row, 3), outer, row === 3));
}

function cornersOf(
  { vertices, triangles }: ModelObject,
  transform: number[],
  refuse: Refuse,
): Float64Array {
  const points = Array.from(
    { length: vertices.length / 3 },
    (_, k) => transformed(pointAt(vertices, k, 3), transform),
  );
  const [x, y, z] = [0, 1, 2].map((row) => pointAt(transform, row, 3));
  const order = dot(x, cross(y, z)) < 0 ? triangles.toReversed() : triangles;
  const corners = new Float64Array(3 * order.length);
  order.forEach((vertex, k) =>
    corners.set(
      points[vertex] ?? refuse(`a triangle names a vertex that it lacks. ${EXPORT_AGAIN}`),
      3 * k,
    )
  );
  return corners;
}

export async function read3mf(bytes: Uint8Array, refuse: Refuse): Promise<Surfaces> {
  const files = await unzip(bytes, /\.model$/i, LIMITS.geometryFileBytes, refuse);
  const objects = new Map<string, ModelObject>();
  const models: ModelFile[] = [];
  for (const file of files) models.push(await readModel(file, objects, refuse));
  const { metres, build } = models.find(({ build }) => build.length > 0) ??
    refuse("this archive holds no 3MF model that builds anything. Unpack it, or export it again");

  // All is counted before any of it is made, as a few uses of uses can ask for any amount.
  const solids: { name: string; object: ModelObject; transform: number[] }[] = [];
  let uses = 0;
  let triangles = 0;
  const visit = ({ key, transform: own }: Use, outer: number[], owners: string[]): void => {
    const object = objects.get(key) ?? refuse(`it uses an object that it lacks. ${EXPORT_AGAIN}`);
    if (++uses > MOST_USES || owners.length > MOST_DEPTH) {
      refuse(`its objects are used over ${MOST_USES} times, or inside themselves. Export fewer`);
    }
    if (object.isSupport) return;
    checkTriangles(triangles += object.triangles.length / 3, refuse);
    const transform = composed(own, outer);
    const names = [object.name, ...owners];
    if (object.triangles.length > 0) {
      solids.push({ name: names.find(Boolean) ?? "", object, transform });
    }
    for (const use of object.uses) visit(use, transform, names);
  };
  for (const use of build) visit(use, UNMOVED.map((x) => x * metres), []);
  return {
    bodies: solids.map(({ name, object, transform }) => ({
      name,
      corners: cornersOf(object, transform, refuse),
    })),
  };
}
