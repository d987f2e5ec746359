/**
 * Finds the walls that CAD programs leave inside a solid, joined to its skin. Around each edge, the
 * triangles divide space into wedges. Joining the sides that face one wedge gives the rooms that the
 * surface makes, and a wall is a triangle with no side in the room outside.
 */

import { cross, dot, minus, pointAt, unit } from "../common/vectors.ts";
import type { TriangleMesh } from "./crossings.ts";
import { connectedGroups, edgesOf, nextHalfEdge } from "./edges.ts";

/** Pairs of sides that face the same wedge. A triangle's front is the side 2t, and its back 2t + 1. */
function facingSides({ vertices, triangles }: TriangleMesh): number[] {
  const { first } = edgesOf(triangles);
  const point = (h: number): number[] => pointAt(vertices, triangles[h], 3);
  const pairs: number[] = [];
  for (const [edge, halves] of Map.groupBy(first.keys(), (h) => first[h])) {
    if (halves.length > 2) {
      const origin = point(edge);
      const axis = unit(minus(point(nextHalfEdge(edge)), origin));
      const outward = (h: number): number[] =>
        cross(axis, minus(point(nextHalfEdge(nextHalfEdge(h))), origin));
      const zero = outward(edge);
      const angle = (h: number): number =>
        Math.atan2(dot(cross(zero, outward(h)), axis), dot(zero, outward(h)));
      halves.sort((a, b) => angle(a) - angle(b));
    }
    // The front of a triangle that runs along the edge faces the greater angles.
    const ahead = (h: number): number =>
      2 * Math.floor(h / 3) + +(triangles[h] !== triangles[edge]);
    halves.forEach((h, k) => pairs.push(ahead(h), ahead(halves[(k + 1) % halves.length]) ^ 1));
  }
  return pairs;
}

/** [triangle]: 1 if it is a wall inside the piece of the surface that it belongs to. */
export function innerWalls(mesh: TriangleMesh): Uint8Array {
  const { vertices, triangles } = mesh;
  const total = triangles.length / 3;
  const pairs = facingSides(mesh);
  const roomOf = new Int32Array(2 * total);
  connectedGroups(pairs, 2, 2 * total).forEach((room, k) => {
    roomOf[pairs[2 * k]] = roomOf[pairs[2 * k + 1]] = room;
  });
  const pieceOf = connectedGroups(roomOf, 2, 2 * total);
  const volumes = new Float64Array(2 * total);
  const base = pointAt(vertices, triangles[0], 3);
  for (let t = 0; t < total; t++) {
    const [a, b, c] = pointAt(triangles, t, 3).map((vertex) =>
      minus(pointAt(vertices, vertex, 3), base)
    );
    volumes[roomOf[2 * t]] -= dot(a, cross(b, c));
    volumes[roomOf[2 * t + 1]] += dot(a, cross(b, c));
  }
  // Only the room outside a piece has a negative volume.
  const outside: number[] = [];
  roomOf.forEach((room, side) => {
    const piece = pieceOf[side >> 1];
    if (!(volumes[outside[piece]] <= volumes[room])) outside[piece] = room;
  });
  return new Uint8Array(total).map((_, t) =>
    +![0, 1].some((side) => roomOf[2 * t + side] === outside[pieceOf[t]])
  );
}
