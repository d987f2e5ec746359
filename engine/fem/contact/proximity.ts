/**
 * Finds, for each node of a surface, the nearest face that is turned toward it. Lengths are in
 * cells.
 */

import { pointAt } from "../../../common/vectors.ts";
import { bodyOfNodes } from "../../../model/mesh.ts";
import type { MeshedModel } from "../../../model/model.ts";
import type { MeshSurface } from "../../../model/surface.ts";
import { inCells } from "../../scales.ts";
import { dotAt, forEachFacingPair, patchesOf, type SurfacePatch, SurfacePose } from "./patches.ts";

/** By default, a node that is deeper than this behind a face has nothing to do with it. */
export const MOST_DEPTH = 0.9;
/** A node and a face are turned toward each other if the product of their normals is under this. */
const OPPOSED = -0.3;
/**
 * If a node is this far behind a face of its own body at rest, and no further than `far`, they are
 * the sides of a wall.
 */
const WALL = { behind: 0.1, far: 4 };

/**
 * Beside an edge, two faces are equally near, and rounding must not choose between them. So a share
 * of the overshoot is added to the distance, and a later face must be nearer by the `least`.
 */
const TIES = { overshoot: 0.05, least: 1e-4 };

/** A node's nearest face. */
export interface Nearest {
  node: number;
  face: number;
  distance: number;
  /** Its height above the face's plane, which is negative once it is inside. */
  gap: number;
  /** How far it is beyond the face's edges. */
  overshoot: number;
  normal: number[];
}

type Touching = Pick<ReadonlySet<number>, "has">;

/** For a state whose past is not known. */
export const ANY_NODE: Touching = { has: () => true };

/** [node][axis] vectors, with three components. */
function padded(vectors: ArrayLike<number>, dim: number): Float64Array {
  const all = new Float64Array(vectors.length / dim * 3);
  for (let node = 0; node < vectors.length / dim; node++) {
    for (let k = 0; k < dim; k++) all[3 * node + k] = vectors[dim * node + k];
  }
  return all;
}

export class Proximity {
  #each: number;
  #bodyOf: number[];
  #rest: Float64Array;
  #restPose: SurfacePose;
  #pose: SurfacePose;
  #patches: SurfacePatch[];
  /** [node][3], and only for the nodes of the surface: where it is, and its normal. */
  #x: Float64Array;
  #normals: Float64Array;
  #offset = new Float64Array(3);
  #reach = 0;
  #touching!: Touching;
  #found = new Map<number, Nearest>();

  constructor(
    private readonly model: MeshedModel,
    private readonly surface: MeshSurface,
    private readonly depth: number = MOST_DEPTH,
  ) {
    const { dim, mesh } = model;
    this.#each = 2 ** (dim - 1);
    this.#bodyOf = bodyOfNodes(mesh);
    this.#rest = padded(inCells(model, mesh.nodes), dim);
    this.#restPose = new SurfacePose(surface, this.#each).moveTo(this.#rest);
    this.#pose = new SurfacePose(surface, this.#each);
    this.#patches = patchesOf(surface, this.#restPose, this.#bodyOf);
    [this.#x, this.#normals] = [this.#rest.slice(), this.#rest.slice()];
  }

  /**
   * Takes the nodes' positions as [node][axis], and gives those that have a face within reach, in
   * order. `touching` are the nodes that were paired until now.
   */
  nearest(positions: Float64Array, reach: number, touching: Touching): Nearest[] {
    [this.#reach, this.#touching] = [reach, touching];
    const { model: { dim }, surface: { nodes } } = this;
    for (let i = 0; i < nodes.length; i++) {
      for (let k = 0; k < dim; k++) this.#x[3 * nodes[i] + k] = positions[dim * nodes[i] + k];
    }
    this.#pose.moveTo(this.#x);
    for (const patch of this.#patches) patch.moveTo(this.#x, this.#pose);
    this.#sumNormals();
    this.#found.clear();
    forEachFacingPair(this.#patches, reach, (a, b) => {
      this.#search(a, b);
      if (a !== b) this.#search(b, a);
    });
    return [...this.#found.values()].sort((a, b) => a.node - b.node);
  }

  /** Leaves each node the sum of its faces' normals. */
  #sumNormals(): void {
    const { corners } = this.surface;
    const normals = this.#normals.fill(0);
    const ofFaces = this.#pose.normals;
    const shift = this.model.dim - 1;
    for (let i = 0; i < corners.length; i++) {
      for (let k = 0; k < 3; k++) normals[3 * corners[i] + k] += ofFaces[3 * (i >> shift) + k];
    }
  }

  /** Tries the nodes of one patch against the faces of another. */
  #search({ nodes }: SurfacePatch, { faces, min, max, normal, spread, floor }: SurfacePatch): void {
    const x = this.#x;
    const normals = this.#normals;
    const lowest = floor - this.depth - this.#reach * Math.min(spread, 1);
    for (let i = 0; i < nodes.length; i++) {
      const at = 3 * nodes[i];
      if (dotAt(x, at, normal, 0) < lowest) continue;
      let squared = 0;
      for (let k = 0; k < 3; k++) {
        squared += Math.max(min[k] - x[at + k], x[at + k] - max[k], 0) ** 2;
      }
      let bound = this.#found.get(nodes[i])?.distance ?? this.#reach;
      if (squared >= bound * bound) continue;
      const opposed = OPPOSED * Math.sqrt(dotAt(normals, at, normals, at));
      for (let j = 0; j < faces.length; j++) {
        if (dotAt(normals, at, this.#pose.normals, 3 * faces[j]) < opposed) {
          bound = this.#try(nodes[i], faces[j], bound);
        }
      }
    }
  }

  /** Keeps a face if it is nearer to the node than `bound`, and returns the lesser of the two. */
  #try(node: number, face: number, bound: number): number {
    const { centres, normals, tangents } = this.#pose;
    const d = this.#offset;
    for (let k = 0; k < 3; k++) d[k] = this.#x[3 * node + k] - centres[3 * face + k];
    const gap = dotAt(d, 0, normals, 3 * face);
    if (gap < -this.depth || Math.abs(gap) >= bound) return bound;

    // The node is over the centre plus ξ a + η b, where a and b are the tangents.
    const [a, b] = [6 * face, 6 * face + 3];
    const aa = dotAt(tangents, a, tangents, a);
    const bb = dotAt(tangents, b, tangents, b);
    // No point of the face is further from its centre than √(2 aa + 2 bb).
    if (dotAt(d, 0, d, 0) > (bound + Math.sqrt(2 * (aa + bb))) ** 2) return bound;
    const ab = dotAt(tangents, a, tangents, b);
    const da = dotAt(d, 0, tangents, a);
    const db = dotAt(d, 0, tangents, b);
    const xi = Math.abs((bb * da - ab * db) / (aa * bb - ab * ab));
    const eta = Math.abs((aa * db - ab * da) / (aa * bb - ab * ab));
    const beyond = aa * Math.max(xi - 1, 0) ** 2 + bb * Math.max(eta - 1, 0) ** 2;
    const overshoot = Math.sqrt(beyond);
    const distance = Math.sqrt(gap * gap + beyond) + TIES.overshoot * overshoot;
    if (!(distance < bound - TIES.least) || this.#cannotTouch(node, face, gap)) return bound;
    this.#found.set(node, {
      node,
      face,
      distance,
      gap,
      overshoot,
      normal: pointAt(normals, face, 3),
    });
    return distance;
  }

  /**
   * Whether the node is a corner of the face's element, or on the other side of the same wall or
   * fold.
   */
  #cannotTouch(node: number, face: number, gap: number): boolean {
    const { corners, elements } = this.surface;
    // A node that touches came from the front, and was paired on its way.
    const isBehind = (depth: number): boolean => gap < -depth && !this.#touching.has(node);
    if (isBehind(MOST_DEPTH / 2)) return true;
    if (this.#bodyOf[node] !== this.#bodyOf[corners[face * this.#each]]) return false;
    const { dim, mesh } = this.model;
    const ofElement = elements[face] << dim;
    if (mesh.corners.subarray(ofElement, ofElement + 2 ** dim).includes(node)) return true;
    const { centres, normals } = this.#restPose;
    const d = this.#offset;
    for (let k = 0; k < 3; k++) d[k] = this.#rest[3 * node + k] - centres[3 * face + k];
    const isNeighbour = dotAt(d, 0, d, 0) < WALL.far ** 2;
    return isNeighbour && (dotAt(d, 0, normals, 3 * face) < -WALL.behind || isBehind(WALL.behind));
  }
}
