/** Sums up the facets around a node as the few planes that it should lie on. */

import { dot, minus, sum, times, unit } from "../../common/vectors.ts";
import type { Vector } from "../../scene/types.ts";
import type { Facet } from "./borders.ts";
import type { BlockBoundary } from "./welding.ts";

/** The points whose product with the unit vector `normal` is `offset`. */
export interface Tangent {
  normal: Vector;
  offset: number;
}

/** Facets are of one smooth surface if the product of their normals is above this: 35 degrees. */
const SMOOTH = 0.82;

function mean(vectors: Vector[]): number[] {
  return vectors[0].map((_, k) => vectors.reduce((all, each) => all + each[k], 0) / vectors.length);
}

/** The plane that touches a smooth surface in the middle of some of its facets. */
function tangentTo(facets: Facet[]): Tangent {
  const normals = facets.map(({ normal }) =>
    dot(normal, facets[0].normal) < 0 ? times(normal, -1) : normal
  );
  const normal = unit(mean(normals));
  const middle = mean(facets.map(({ point }) => point));
  // A curved surface passes halfway between its chord and the meeting of its tangents.
  const rises = facets.map(({ point }, k) => dot(normals[k], minus(point, middle)));
  return { normal, offset: dot(normal, middle) + sum(rises) / facets.length / 2 };
}

/** One plane for each smooth surface among some facets: two at an edge, and three at a corner. */
function planesAmong(facets: Facet[] = []): Tangent[] {
  const surfaces: Facet[][] = [];
  for (const facet of facets) {
    const same = surfaces.find(([first]) => Math.abs(dot(first.normal, facet.normal)) > SMOOTH);
    if (same) same.push(facet);
    else surfaces.push([facet]);
  }
  return surfaces.map(tangentTo);
}

/** The planes of each node that has any. An interface gives way to a surface that runs along it. */
export function targetsOf({ surfaces, interfaces }: BlockBoundary): Map<number, Tangent[]> {
  const targets = new Map<number, Tangent[]>();
  for (const node of new Set([...surfaces.keys(), ...interfaces.keys()])) {
    const outer = planesAmong(surfaces.get(node));
    const inner = planesAmong(interfaces.get(node)).filter(({ normal }) =>
      outer.every((plane) => Math.abs(dot(plane.normal, normal)) <= SMOOTH)
    );
    targets.set(node, [...outer, ...inner]);
  }
  return targets;
}

/** How far a point is from the farthest of some planes. */
export function misfitOf(point: ArrayLike<number>, targets: Tangent[] = []): number {
  let misfit = 0;
  for (const { normal, offset } of targets) {
    misfit = Math.max(misfit, Math.abs(dot(normal, point) - offset));
  }
  return misfit;
}
