/** Reads a mesh file as the shape of a part, and places it in the scene. */

import { checkOptions, flag, list, number, positive, text, whole, z } from "../../common/checks.ts";
import { count, quoted } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { dot, extent, joined, largest, minus, times, unit } from "../../common/vectors.ts";
import { hollowsOf } from "../../geometry/meshes.ts";
import { firstEqual } from "../../geometry/tuples.ts";
import type { Mesh, Vector } from "../../scene/types.ts";
import { withDistinctNames } from "../names.ts";
import { formatOf, isMeshFormat, type MeshFormat, notReadText } from "./kind.ts";
import { readObj, readStl } from "./loaders.ts";
import { readPly } from "./ply.ts";
import { checkTriangles, type Refuse, refuserFor, type Surfaces } from "./source.ts";

/** Where a mesh goes. It is scaled, then rotated, both about the file's origin, then moved. */
export interface Placement {
  /** Multiplies every length: 0.001 turns millimetres into metres. STEP and 3MF come in metres. */
  scale?: number;
  /** Degrees about x, then y, then z. `[-90, 0, 0]` stands up a model whose z points up. */
  rotate?: Vector;
  /** A shift, in the scene's units. */
  translate?: Vector;
  /** Set for the shape of a collider, which may be a flat surface such as a ramp. */
  terrain?: boolean;
  /** Takes one body of a file that has several: by its name, or its number from 1. */
  body?: string | number;
  /** Takes the sealed hollows in place of the solid: all of them, or one by its number from 1. */
  hollow?: boolean | number;
}

/** The checks of the fields of `Placement` that pick from a file. */
export const BODY = z.union([text, whole(1, LIMITS.parts)], {
  error: "a body's name, or its number from 1",
});
export const HOLLOW = z.union([flag, whole(1, 1e6)], {
  error: "true, or a hollow's number from 1",
});

type MeshReader = (bytes: Uint8Array, refuse: Refuse) => Promise<Surfaces>;

function oneBody(
  read: (bytes: Uint8Array, refuse: Refuse) => Promise<ArrayLike<number>>,
): MeshReader {
  return async (bytes, refuse) => ({ bodies: [{ name: "", corners: await read(bytes, refuse) }] });
}

const READERS: Record<MeshFormat, MeshReader> = {
  stl: oneBody(readStl),
  obj: oneBody(readObj),
  ply: oneBody(readPly),
  vtk: async (...file) => (await import("./vtk.ts")).readVtk(...file),
  vtu: async (...file) => (await import("./vtu.ts")).readVtu(...file),
  gmsh: async (...file) => (await import("./gmsh.ts")).readGmsh(...file),
  step: async (...file) => (await import("./step.ts")).readStep(...file),
  "3mf": async (...file) => (await import("./three_mf.ts")).read3mf(...file),
};

/** Lists each point once. `corners` has nine coordinates for each triangle. */
function indexed(corners: Float64Array): { vertices: number[]; triangles: number[] } {
  const first = firstEqual(new Int32Array(corners.buffer), 6);
  const vertices: number[] = [];
  const triangles = new Array<number>(first.length).fill(0);
  first.forEach((same, i) => {
    triangles[i] = same < i ? triangles[same] : vertices.length / 3;
    if (same === i) vertices.push(corners[3 * i], corners[3 * i + 1], corners[3 * i + 2]);
  });
  return { vertices, triangles };
}

/** Refuses points that lie in one plane, at any angle. */
function checkDepth(vertices: number[], refuse: Refuse): void {
  const { min, max } = extent(vertices, 3);
  const size = largest(minus(max, min));
  const axes: Vector[] = [];
  // Each round finds the point farthest from the span of those found before.
  while (axes.length < 3) {
    const offset = [0, 0, 0];
    let farthest = [0, 0, 0];
    let most = 0;
    for (let i = 0; i < vertices.length; i += 3) {
      for (let k = 0; k < 3; k++) offset[k] = (vertices[i + k] - vertices[k]) / size;
      let squared = dot(offset, offset);
      for (const axis of axes) squared -= dot(offset, axis) ** 2;
      if (squared > most) [most, farthest] = [squared, [...offset]];
    }
    if (most < 1e-12) refuse("the mesh is flat, so it has no inside. Give it a thickness");
    axes.push(unit(axes.reduce((v, axis) => minus(v, times(axis, dot(v, axis))), farthest)));
  }
}

function place(vertices: number[], { scale = 1, rotate = [], translate = [] }: Placement): void {
  rotate.forEach((degrees, axis) => {
    const angle = degrees * Math.PI / 180;
    const a = (axis + 1) % 3;
    const b = (axis + 2) % 3;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)]
      .map((x) => degrees % 90 === 0 ? Math.round(x) : x);
    for (let i = 0; i < vertices.length; i += 3) {
      const p = vertices[i + a];
      const q = vertices[i + b];
      vertices[i + a] = cos * p - sin * q;
      vertices[i + b] = sin * p + cos * q;
    }
  });
  vertices.forEach((x, i) => vertices[i] = scale * x + (translate[i % 3] ?? 0));
}

/** A file's surfaces, in which every body has a name of its own. */
async function surfacesOf(
  bytes: Uint8Array,
  name: string,
  placement: Placement,
): Promise<Surfaces & { refuse: Refuse }> {
  const refuse: Refuse = refuserFor(bytes, name);
  const format = formatOf(bytes, name);
  const triple = list(number).length(3, { error: "3 numbers" });
  checkOptions("placement", placement, {
    scale: positive,
    rotate: triple,
    translate: triple,
    terrain: flag,
    body: BODY,
    hollow: HOLLOW,
  });
  if (!isMeshFormat(format)) {
    refuse(
      notReadText(name) ??
        "this is not an STL, OBJ, PLY, STEP, 3MF, VTK or Gmsh file. Export the model as one of those",
    );
  }
  const { bodies, whole } = await READERS[format](bytes, refuse);
  const named = bodies.map((body, k) => ({ ...body, name: body.name.trim() || `body ${k + 1}` }));
  return { bodies: withDistinctNames(named), whole, refuse };
}

/** The hollows that `hollow` asks for, as one mesh. */
function hollowOf(mesh: Mesh, hollow: true | number, refuse: Refuse): Float64Array {
  const hollows = hollowsOf(mesh);
  if (hollows.length === 0) {
    refuse(
      "it has no sealed hollow. For a cavity that opens to the outside, give its shape in a file of its own",
    );
  }
  if (hollow === true) return joined(hollows);
  return hollows[hollow - 1] ??
    refuse(`it has no hollow ${hollow}, as it has only ${hollows.length}`);
}

function meshOf(given: ArrayLike<number>, placement: Placement, refuse: Refuse): Mesh {
  // Adding zero makes −0 the same point as 0.
  const corners = new Float64Array(given).map((x) => x + 0);
  if (corners.length === 0) {
    refuse(
      "the file has no faces: it is empty, truncated or a point cloud. Export a closed surface",
    );
  }
  checkTriangles(corners.length / 9, refuse);
  const broken = corners.findIndex((x) => !Number.isFinite(x));
  if (broken >= 0) {
    const triangle = count(Math.floor(broken / 9) + 1);
    refuse(
      `triangle ${triangle} has a vertex at ${corners[broken]}. Repair it, or export it again`,
    );
  }
  const mesh: Mesh & { vertices: number[] } = { type: "mesh", ...indexed(corners) };
  if (!placement.terrain) checkDepth(mesh.vertices, refuse);
  const { hollow, ...rest } = placement;
  if (hollow) return meshOf(hollowOf(mesh, hollow, refuse), rest, refuse);
  place(mesh.vertices, placement);
  return mesh;
}

/**
 * Reads a file as the shape of a part or a collider: a surface (STL, OBJ, PLY, 3MF), a solid (STEP)
 * or a volume mesh (VTK, VTU, Gmsh). `name` is used in messages, and tells the format if the content
 * does not. Flipped faces, inner walls and holes are mended when the scene is built.
 *
 * @example
 * ```ts
 * import { readMesh } from "@pliant/pliant";
 *
 * const obj = "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
 * const tip = { shape: await readMesh(new TextEncoder().encode(obj), "tip.obj", { scale: 0.001 }) };
 * ```
 */
export async function readMesh(
  bytes: Uint8Array,
  name: string,
  placement: Placement = {},
): Promise<Mesh> {
  const { bodies, whole, refuse } = await surfacesOf(bytes, name, placement);
  const { body } = placement;
  if (body === undefined) {
    return meshOf(whole ?? joined(bodies.map(({ corners }) => corners)), placement, refuse);
  }
  const names = bodies.map((each) => each.name);
  const chosen = bodies[typeof body === "number" ? body - 1 : names.indexOf(body)] ??
    refuse(`it has no body ${JSON.stringify(body)}, only ${quoted(names.slice(0, 20))}`);
  return meshOf(chosen.corners, placement, refuse);
}

/**
 * Reads each body of a STEP, 3MF or Gmsh file as a shape of its own, by its name. Other formats have
 * one body. One that lies within another's box comes after it, so that as a later part it is an insert.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readBodies } from "@pliant/pliant";
 *
 * const nodes = "$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 1 1 1\n$EndNodes";
 * const elements = "$Elements\n2\n1 4 2 0 1 1 2 3 4\n2 4 2 0 2 2 3 4 5\n$EndElements";
 * const file = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${nodes}\n${elements}`;
 * const bodies = await readBodies(new TextEncoder().encode(file), "two.msh");
 * assert.deepEqual(Object.keys(bodies), ["volume 1", "volume 2"]);
 * ```
 */
export async function readBodies(
  bytes: Uint8Array,
  name: string,
  placement: Pick<Placement, "scale" | "rotate" | "translate"> = {},
): Promise<Record<string, Mesh>> {
  const { bodies, refuse } = await surfacesOf(bytes, name, placement);
  if (bodies.length > LIMITS.parts) {
    refuse(`it has over ${count(LIMITS.parts)} bodies. Export fewer`);
  }
  if (bodies.length === 0) meshOf([], placement, refuse);
  const boxes = bodies.map(({ corners }) => extent(corners, 3));
  const depths = boxes.map(({ min, max }) =>
    boxes.filter((outer) => min.every((low, k) => outer.min[k] <= low && max[k] <= outer.max[k]))
      .length
  );
  const order = [...bodies.keys()].sort((a, b) => depths[a] - depths[b]);
  return Object.fromEntries(
    order.map((k) => [bodies[k].name, meshOf(bodies[k].corners, placement, refuse)]),
  );
}
