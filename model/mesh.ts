/** Readies a mesh of elements for the solver: finds its bodies, and closes its cavities. */

import { wrongField } from "../common/checks.ts";
import { brief, count } from "../common/errors.ts";
import { extent, sum, times } from "../common/vectors.ts";
import type { ElementMesh } from "../geometry/elements/mesh.ts";
import { type Mirror, mirrorsOf } from "../geometry/mirrors.ts";
import type { Scene } from "../scene/types.ts";
import {
  areaVector,
  type CavityFace,
  closedSurface,
  cornersOfFace,
  enclosedVolume,
} from "./cavities.ts";
import { type ElementShapes, shapesOf } from "./element_shapes.ts";
import { nodeOrderOf } from "./node_order.ts";
import { clampedNodes, mirrorsAt, type Supports, supportsOf } from "./supports.ts";

/** A fault names its group in 16 bits on WebGPU, and each body is a group. */
const MOST_BODIES = 10_000;

export interface Cavity {
  /** Its walls, and the lids on its openings. */
  faces: CavityFace[];
  /** Its volume at rest. */
  volume: number;
  /** [face]: its share in the cavity's centre. */
  shares: number[];
}

/** The finite elements of a model, in the scene's units. Element p is the model's particle p. */
export interface ModelMesh extends Supports {
  /** [node][axis], at rest. Nodes come body by body. */
  nodes: Float64Array;
  /** [element][corner]: see `ElementMesh`. */
  corners: Int32Array;
  /** [node]: 1 if it is held along every axis. */
  pinned: Uint8Array;
  /** [body]: its number of nodes. A body is a piece that is joined to no other. */
  bodies: number[];
  /** Along most elements, the node of corner k + `rowStep` is numbered right after that of corner k. */
  rowStep: number;
  shapes: ElementShapes;
  /** [part]: nothing for a solid part. */
  cavities: (Cavity | undefined)[];
}

export function modelMeshOf(scene: Scene, mesh: ElementMesh, dim: number): ModelMesh {
  const { order, bodies, rowStep } = nodeOrderOf(mesh.corners, dim, mesh.pinned.length);
  if (bodies.length > MOST_BODIES) {
    const problem =
      `the robot is in ${count(bodies.length)} separate pieces, and the limit with the ` +
      `solver "fem" is ${count(MOST_BODIES)}. Use the solver "mpm" for grains`;
    throw wrongField(["parts"], problem);
  }
  const numberOf = new Int32Array(mesh.pinned.length);
  const nodes = new Float64Array(order.length * dim);
  order.forEach((old, node) => {
    numberOf[old] = node;
    for (let axis = 0; axis < dim; axis++) nodes[node * dim + axis] = mesh.nodes[old * dim + axis];
  });
  const corners = mesh.corners.map((old) => numberOf[old]);
  const held = {
    nodes,
    pinned: Uint8Array.from(order, (old) => mesh.pinned[old]),
    clamped: clampedNodes(scene, mesh, dim).map((list) => list.map((old) => numberOf[old])),
  };
  const supports = supportsOf(scene, held, mirrorsOf(scene, extent(nodes, dim)), mesh.spacing);
  const pinned = new Uint8Array(order.length).fill(1);
  supports.holders.forEach((holder, i) => holder || (pinned[Math.floor(i / dim)] = 0));
  const cavities = mesh.walls.map((walls) => {
    if (walls.length === 0) return undefined;
    const renumbered = walls.map((old) => numberOf[old]);
    const faces = closedSurface(renumbered, nodes, dim, (rim) => mirrorsAt(supports, rim, dim));
    const areas = faces.map((face) =>
      face.isLid ? 0 : Math.hypot(...areaVector(cornersOfFace(face, nodes, dim)))
    );
    return {
      faces,
      volume: enclosedVolume(faces, nodes, dim),
      shares: times(areas, 1 / sum(areas)),
    };
  });
  return {
    ...supports,
    nodes,
    corners,
    pinned,
    bodies,
    rowStep,
    shapes: shapesOf(nodes, corners, dim),
    cavities,
  };
}

/** [node]: its body. */
export function bodyOfNodes({ bodies }: ModelMesh): number[] {
  return bodies.flatMap((nodes, body) => Array<number>(nodes).fill(body));
}

/** Some consecutive elements. */
type ElementRange = { start: number; count: number };

/** [element][corner]: the nodes of a part's elements. */
export function cornersOfPart(
  { corners }: ModelMesh,
  { start, count }: ElementRange,
  dim: number,
): Int32Array {
  return corners.subarray(start << dim, (start + count) << dim);
}

/** The mirrors that cut a part. */
export function mirrorsOfPart(
  mesh: ModelMesh,
  parts: readonly ElementRange[],
  part: number,
  dim: number,
): Mirror[] {
  if (mesh.mirrors.length === 0) return [];
  const walls = mesh.cavities[part]?.faces.flatMap(({ nodes }) => nodes);
  return mirrorsAt(mesh, walls ?? cornersOfPart(mesh, parts[part], dim), dim);
}

/** How many times as large a whole part is as what the mirrors leave of it. */
export function copiesOfPart(
  mesh: ModelMesh,
  parts: readonly ElementRange[],
  part: number,
  dim: number,
): number {
  return 2 ** mirrorsOfPart(mesh, parts, part, dim).length;
}

/** Refuses a liquid whose walls enclose nothing, since its pressure follows from its volume. */
export function checkEnclosed(
  name: string,
  { volume }: Cavity,
  spacing: number,
  dim: number,
): void {
  if (volume > 1e-3 * spacing ** dim) return;
  throw wrongField(
    ["parts", name],
    `its walls enclose a volume of ${brief(volume)}, so a liquid cannot fill them. Surround it ` +
      'with solid parts, or use a "pneumatic" actuator',
  );
}
