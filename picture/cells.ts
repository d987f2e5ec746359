/** A robot as quadrilaterals or hexahedra, whichever solver moves it. Its skin is made of these. */

import type { Mirror } from "../geometry/mirrors.ts";
import { faceKey, turnedOver } from "../model/element_faces.ts";
import type { ModelMesh } from "../model/mesh.ts";
import { detailsOf, type Snapshot } from "../simulator/recording.ts";

export interface DrawnCells {
  nodes: number;
  /** [cell][corner], numbered as those of an element. */
  corners: Int32Array;
  /** [cell]: the particle whose part and fields it shows. */
  particles: Int32Array;
  /** [cell][axis]: its middle, at the start. */
  centres: Float64Array;
  /** Makes a function that gives some nodes' positions in a snapshot, with three coordinates each. */
  follow(nodes: readonly number[]): (snapshot: Snapshot) => Float32Array;
  /** The part of the cavity that a face is a wall of, if any. Its nodes are in the order of `FACES`. */
  cavityAt?(face: number[]): number | undefined;
}

/** A node this near a mirror, in spacings, is its own image. */
const ON_MIRROR = 1e-6;

/** Some of a mesh's elements, with their images in its mirrors. */
export function elementCells(
  mesh: ModelMesh,
  dim: number,
  spacing: number,
  kept: readonly number[],
): DrawnCells {
  const each = 2 ** dim;
  // Each node is one of the mesh's own, as seen in the mirrors of a set of bits.
  const sources = Array.from(mesh.pinned.keys());
  const images = sources.map(() => 0);
  let particles = [...kept];
  let corners = kept.flatMap((
    element,
  ) => [...mesh.corners.subarray(each * element, each * (element + 1))]);
  let centres = kept.flatMap((
    element,
  ) => [...mesh.shapes.centroid.subarray(dim * element, dim * (element + 1))]);
  for (const [bit, { axis, at }] of mesh.mirrors.entries()) {
    const imageOf = sources.slice().map((source, node) => {
      if (Math.abs(mesh.nodes[dim * source + axis] - at) <= ON_MIRROR * spacing) return node;
      images.push(images[node] | 1 << bit);
      return sources.push(source) - 1;
    });
    // Swapping the ends of one axis keeps an image right-handed.
    corners = corners.concat(corners.map((_, k) => imageOf[corners[k ^ 1]]));
    centres = centres.concat(centres.map((x, k) => k % dim === axis ? 2 * at - x : x));
    particles = particles.concat(particles);
  }
  const walls = new Map<string, number>();
  mesh.cavities.forEach((cavity, part) => {
    for (const { nodes, isLid } of cavity?.faces ?? []) {
      if (!isLid) walls.set(faceKey(nodes), part).set(faceKey(turnedOver(nodes)), part);
    }
  });
  const reflect = (points: Float32Array, first: number, { axis, at }: Mirror): void => {
    points[first + axis] = 2 * at - points[first + axis];
  };
  return {
    nodes: sources.length,
    corners: Int32Array.from(corners),
    particles: Int32Array.from(particles),
    centres: Float64Array.from(centres),
    cavityAt: walls.size > 0
      ? (face) => walls.get(faceKey(face.map((node) => sources[node])))
      : undefined,
    follow: (wanted) => (snapshot) => {
      const own = detailsOf(snapshot)!.nodes!;
      const points = new Float32Array(3 * wanted.length);
      wanted.forEach((node, k) => {
        for (let axis = 0; axis < dim; axis++) {
          points[3 * k + axis] = own[dim * sources[node] + axis];
        }
        if (images[node] === 0) return;
        mesh.mirrors.forEach((mirror, bit) =>
          images[node] >> bit & 1 && reflect(points, 3 * k, mirror)
        );
      });
      return points;
    },
  };
}
