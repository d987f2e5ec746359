/** Turns a triangle mesh into the region that it encloses, telling bodies from hollows. */

import { wrongField } from "../common/checks.ts";
import { brief, count } from "../common/errors.ts";
import { extent, joined, largest, minus, pointAt } from "../common/vectors.ts";
import type { Mesh } from "../scene/types.ts";
import { crosser, type Crossing, normalOf, type TriangleMesh } from "./crossings.ts";
import { mend, type Mended, turnOver } from "./mending.ts";
import { columnsOf, type Hit, type Region, surveyBeam } from "./rays.ts";

/** A mesh outside these sizes would overflow the arithmetic of its rays. */
const SIZES = { least: 1e-30, most: 1e30 };

/** A closed piece of a mesh. Its volume is negative if it faces inwards. */
interface Shell {
  min: number[];
  max: number[];
  volume: number;
}

function shellsOf(mesh: Pick<Mended, "vertices" | "triangles" | "shell">): Shell[] {
  const { vertices, triangles } = mesh;
  const shells: Shell[] = [];
  const bases: number[] = [];
  mesh.shell.forEach((s, t) => {
    const shell = shells[s] ??= { ...extent([], 3), volume: 0 };
    const normal = normalOf(mesh, t);
    const base = bases[s] ??= 3 * triangles[3 * t];
    for (let k = 0; k < 3; k++) {
      shell.volume += normal[k] * (vertices[3 * triangles[3 * t] + k] - vertices[base + k]) / 6;
      for (let h = 3 * t; h < 3 * t + 3; h++) {
        shell.min[k] = Math.min(shell.min[k], vertices[3 * triangles[h] + k]);
        shell.max[k] = Math.max(shell.max[k], vertices[3 * triangles[h] + k]);
      }
    }
  });
  return shells;
}

/**
 * For each shell, the shells that enclose it wherever sample rays pass through it, itself included.
 * A shell that no ray meets has no entry.
 */
function enclosingShells(mesh: Mended, bounds: Pick<Shell, "min" | "max">): number[][] {
  const outer: number[][] = [];
  const slack = 1e-6 * largest(minus(bounds.max, bounds.min));
  for (let w = 0; w < 3; w++) {
    const beam = surveyBeam(bounds, w);
    const cross = crosser(mesh, beam);
    for (const column of columnsOf(beam)) {
      for (const ray of cross(column) ?? []) {
        const winding = new Map<number, number>();
        for (const [k, { triangle, turn, at }] of ray.entries()) {
          const s = mesh.shell[triangle];
          const turns = (winding.get(s) ?? 0) + turn;
          if (turns === 0) winding.delete(s);
          else winding.set(s, turns);
          if (!(ray[k + 1]?.at - at > slack)) continue;
          for (const inner of winding.keys()) {
            outer[inner] = (outer[inner] ?? [...winding.keys()]).filter((h) => winding.has(h));
          }
        }
      }
    }
  }
  return outer;
}

/** An insert may differ from the hollow that it fills by this share of its size, as facets do. */
const SNUG = 0.05;

function isSameSize(a: Shell, b: Shell): boolean {
  const apart = largest([...minus(a.min, b.min), ...minus(a.max, b.max)]);
  const ratio = Math.abs(a.volume / b.volume);
  return apart <= SNUG * largest(minus(a.max, a.min)) && Math.abs(ratio - 1) <= 3 * SNUG;
}

/** What each shell is, and where. */
interface Nesting {
  /** 1 for a shell that bounds material, −1 for a hollow's, and 0 for the border of an insert. */
  roles: number[];
  /** The least shell around it, if any. */
  parents: (number | undefined)[];
}

function nestingOf(mesh: Mended, shells: Shell[], bounds: Pick<Shell, "min" | "max">): Nesting {
  if (shells.length === 1) return { roles: [1], parents: [undefined] };
  const outer = enclosingShells(mesh, bounds);
  const size = (s: number): number => Math.abs(shells[s].volume);
  const order = shells.map((_, s) => s).sort((a, b) => size(b) - size(a));
  const facing = (s: number): number => shells[s].volume < 0 ? -1 : 1;
  const oneSided = new Set(mesh.shell.filter((_, t) => !mesh.twoSided[t]));
  const parents = shells.map(({ min, max }, s) =>
    // Shells that face the same way and are flush somewhere are bodies that overlap.
    outer[s]?.filter((h) =>
      size(h) > size(s) && (facing(h) !== facing(s) ||
        min.every((low, k) => low > shells[h].min[k] && max[k] < shells[h].max[k]))
    ).sort((a, b) => size(a) - size(b))[0]
  );
  const roles: number[] = [];
  const isInMaterial = (s: number): boolean => parents[s] !== undefined && roles[parents[s]] >= 0;
  for (const s of order) {
    const parent = parents[s];
    const fillsHollow = (): boolean =>
      facing(s) === facing(parent!) &&
      order.some((h) =>
        facing(h) !== facing(s) && h !== parent && isSameSize(shells[s], shells[h])
      );
    if (!outer[s]) roles[s] = facing(s) * facing(order[0]);
    else if (!isInMaterial(s)) roles[s] = 1;
    // A hollow and the insert that fills it have one surface, in both windings or in two meshings.
    else if (!oneSided.has(s)) roles[s] = 0;
    else if (fillsHollow()) roles[s] = 1;
    else roles[s] = -1;
  }
  return { roles, parents };
}

/** Keeps the crossings at which a ray enters or leaves the material, so that overlaps unite. */
function boundaries(ray: Crossing[]): Hit[] {
  const hits: Hit[] = [];
  let winding = 0;
  for (const [k, crossing] of ray.entries()) {
    winding += crossing.turn;
    if (ray[k + 1]?.at === crossing.at) continue;
    if (winding > 0 !== (hits.length % 2 === 1)) hits.push(crossing);
  }
  return hits;
}

/** The region inside a closed surface that faces outwards. */
function enclosedBy(
  mesh: TriangleMesh,
  bounds: Pick<Shell, "min" | "max">,
  volume: number,
): Region {
  return {
    ...bounds,
    volume,
    tracer(beam) {
      const cross = crosser(mesh, beam);
      return (column) => cross(column)?.map(boundaries);
    },
    inFrame(axes) {
      const vertices = mesh.vertices.map((_, i, x) => {
        const axis = axes[i % 3];
        const first = i - i % 3;
        return axis[0] * x[first] + axis[1] * x[first + 1] + axis[2] * x[first + 2];
      });
      const { triangles } = mesh;
      // A vertex that no triangle uses is not part of the shape.
      const turned = extent([], 3);
      for (const vertex of triangles) {
        for (let k = 0; k < 3; k++) {
          turned.min[k] = Math.min(turned.min[k], vertices[3 * vertex + k]);
          turned.max[k] = Math.max(turned.max[k], vertices[3 * vertex + k]);
        }
      }
      return enclosedBy({ vertices, triangles }, turned, volume);
    },
  };
}

/** The bounds and volume of a mesh as it is, which are right if it needs no mending. */
export function estimateMesh({ vertices, triangles }: Mesh): Omit<Region, "tracer"> {
  const surface = { vertices: new Float64Array(vertices), triangles: new Int32Array(triangles) };
  const [shell] = shellsOf({ ...surface, shell: new Int32Array(triangles.length / 3) });
  return { ...shell, volume: Math.abs(shell.volume) };
}

/** A mesh in typed arrays. One that names a vertex which it lacks is refused. */
export function checkedTriangles(shape: Mesh, path: PropertyKey[]): TriangleMesh {
  const known = shape.vertices.length / 3;
  const stray = shape.triangles.findIndex((i) => !(Number.isInteger(i) && i >= 0 && i < known));
  if (stray >= 0) {
    const problem = `wanted a vertex from 0 to ${known - 1}; got ${shape.triangles[stray]}`;
    throw wrongField([...path, "triangles", stray], problem);
  }
  return {
    vertices: new Float64Array(shape.vertices),
    triangles: new Int32Array(shape.triangles),
  };
}

/** A mended mesh whose shells all face out of the material, with what each shell is. */
interface NestedShells extends Nesting {
  mesh: Mended;
  /** They are as they were before any was turned over. */
  shells: Shell[];
  bounds: Pick<Shell, "min" | "max">;
  volume: number;
  /** How many of the mesh's own triangles were turned over. */
  flipped: number;
}

function solidOf(given: TriangleMesh): NestedShells {
  const mesh = mend(given);
  const shells = shellsOf(mesh);
  const bounds = extent(shells.flatMap(({ min, max }) => [...min, ...max]), 3);
  const size = largest(minus(bounds.max, bounds.min));
  const canNest = size > SIZES.least && size < SIZES.most;
  const { roles, parents } = canNest ? nestingOf(mesh, shells, bounds) : { roles: [], parents: [] };
  const volume = shells.reduce((all, shell, s) => all + roles[s] * Math.abs(shell.volume), 0);
  let flipped = 0;
  mesh.shell.forEach((s, t) => {
    const wrong = roles[s] * shells[s].volume < 0;
    if (wrong) turnOver(mesh.triangles, t);
    if (t < mesh.turned.length && +wrong !== mesh.turned[t] && roles[s] !== 0) flipped++;
  });
  return { mesh, shells, bounds, volume, flipped, roles, parents };
}

/** The triangles of some of a mesh's shells. */
function trianglesOf(
  { triangles, shell }: Mended,
  isWanted: (shell: number) => boolean,
): Int32Array {
  return triangles.filter((_, h) => isWanted(shell[Math.floor(h / 3)]));
}

/**
 * Each sealed hollow of a mesh as a solid, less whatever lies in it, with nine coordinates for each
 * triangle. They come in order of their lowest x, then y, then z.
 */
export function hollowsOf(shape: Mesh): Float64Array[] {
  const { mesh, shells, roles, parents, bounds } = solidOf(checkedTriangles(shape, []));
  const slack = 1e-6 * largest(minus(bounds.max, bounds.min));
  const isFilled = (h: number): boolean =>
    shells.some((s, k) => roles[k] > 0 && k !== parents[h] && isSameSize(s, shells[h]));
  return [...roles.keys()].filter((s) => roles[s] < 0 && !isFilled(s))
    .sort((a, b) =>
      minus(shells[a].min, shells[b].min).find((apart) => Math.abs(apart) > slack) ?? 0
    )
    .map((hollow) => {
      const triangles = trianglesOf(mesh, (s) => s === hollow || parents[s] === hollow).reverse();
      return joined(Array.from(triangles, (vertex) => pointAt(mesh.vertices, vertex, 3)));
    });
}

/** Mends a mesh, telling `warn` how, or refuses one with no inside. `path` leads to the shape. */
export function mendedMesh(
  shape: Mesh,
  path: PropertyKey[],
  warn: (text: string) => void,
): { mesh: TriangleMesh; bounds: Pick<Shell, "min" | "max">; volume: number } {
  const { mesh, shells, bounds, volume, flipped, roles } = solidOf(checkedTriangles(shape, path));
  const size = largest(minus(bounds.max, bounds.min));
  if (shells.length > 0 && !(size > SIZES.least && size < SIZES.most)) {
    throw wrongField(path, `the mesh is ${brief(size)} across. Check its vertices and its scale`);
  }
  if (!(volume > 1e-12 * size ** 3) || mesh.openShare > 0.6) {
    throw wrongField(
      path,
      "the mesh encloses no volume: it is flat, or much of its surface is missing. Export it " +
        "again as a closed solid",
    );
  }
  if (mesh.innerFaces > 0) {
    warn(`the mesh has walls inside it, of ${count(mesh.innerFaces)} faces, which were left out`);
  }
  if (flipped > 0) {
    const hollow = shells.some((shell, s) => roles[s] < 0 && shell.volume > 0);
    warn(
      `the mesh has ${count(flipped)} of its ${count(mesh.turned.length)} faces flipped, which ` +
        `were turned over${hollow ? ". A surface inside another was taken for a hollow" : ""}`,
    );
  }
  if (mesh.openEdges > 0) {
    const percent = mesh.openShare < 1e-3 ? "under 0.1" : brief(100 * mesh.openShare, 2);
    warn(
      `the mesh is not closed: it has ${count(mesh.openEdges)} open edges. Its holes, ` +
        `${percent}% of its surface, were covered before it was filled`,
    );
  }
  const triangles = roles.includes(0) ? trianglesOf(mesh, (s) => roles[s] !== 0) : mesh.triangles;
  return { mesh: { vertices: mesh.vertices, triangles }, bounds, volume };
}

/** What a mesh encloses, once `mendedMesh` has mended it. */
export function meshRegion(shape: Mesh, path: PropertyKey[], warn: (text: string) => void): Region {
  const { mesh, bounds, volume } = mendedMesh(shape, path, warn);
  return enclosedBy(mesh, bounds, volume);
}
