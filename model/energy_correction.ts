/**
 * The energy correction of Egger, Rüde and Wohlmuth (SIAM J. Numer. Anal. 52, 2014). The strain is
 * singular along a sharp inner edge, and where a clamp meets a free face. A mesh is too stiff there,
 * so that the error of the whole robot falls only as the spacing does. That error is gone if the
 * elements along such an edge keep just the right share of their energy. In 2D an edge is a node.
 */

import { dot, minus, plus, pointAt, times, unit, zeros } from "../common/vectors.ts";
import { FACES } from "./element_faces.ts";
import { isSoft, perParticle } from "./materials.ts";
import type { ModelMesh } from "./mesh.ts";
import type { Body, SceneInputs } from "./model.ts";
import { liesOnMirror } from "./supports.ts";
import { neighboursOf } from "./surface.ts";

/** The material around an edge: its angle in degrees, and the faces that bound it. */
interface Wedge {
  angle: number;
  free: number;
  held: number;
  mirror: number;
  elements: number[];
}

/** What is beyond a face of an element. It is nothing for more of the same soft material. */
type Bound = "free" | "held" | "mirror" | undefined;

/** The Poisson's ratios at which the shares are known. */
const RATIOS = [0, 0.3, 0.45, 0.5];

/**
 * The wedges that are corrected. Each share is that at which the errors of squares in plane strain
 * fall fourfold as their side is halved. It depends on neither the loads nor the rest of the shape.
 */
export const SINGULAR = [
  { angle: 270, free: 2, held: 0, shares: [0.87, 0.835, 0.77, 0.71] },
  { angle: 90, free: 1, held: 1, shares: [1, 1, 0.785, 0.69] },
];

/** A wedge may be so many degrees off. */
const ANGLE_TOLERANCE = 20;

/** Interpolates between the values at `RATIOS`. */
function atRatio(values: readonly number[], ratio: number): number {
  const above = RATIOS.findIndex((known) => known > ratio);
  if (above <= 0) return values.at(above)!;
  const along = (ratio - RATIOS[above - 1]) / (RATIOS[above] - RATIOS[above - 1]);
  return values[above - 1] + along * (values[above] - values[above - 1]);
}

/** Each edge of an element: the two faces that meet there, and the corners that they share. */
function edgesOfElement(dim: number): { sides: number[]; ends: number[] }[] {
  return FACES[dim].flatMap((face, side) =>
    FACES[dim].slice(0, side).map((other, otherSide) => ({
      sides: [side, otherSide],
      ends: face.filter((corner) => other.includes(corner)),
    }))
  ).filter(({ ends }) => ends.length > 0);
}

/** The angle in degrees between two faces, at the edge that they share. All are lists of nodes. */
function angleBetween(faces: number[][], edge: number[], nodes: Float64Array, dim: number): number {
  const middle = (list: number[]): number[] =>
    times(list.map((node) => pointAt(nodes, node, dim)).reduce(plus), 1 / list.length);
  const along = dim === 2 ? zeros(dim) : unit(minus(middle(edge), pointAt(nodes, edge[0], dim)));
  const [first, second] = faces.map((face) => {
    const outward = minus(middle(face), middle(edge));
    return unit(minus(outward, times(along, dot(outward, along))));
  });
  return Math.acos(dot(first, second)) * 180 / Math.PI;
}

/** The wedges along the bounds of the material that can deform. `isFirm` flags the elements that cannot. */
function wedgesOf(mesh: ModelMesh, isFirm: Uint8Array, dim: number): Wedge[] {
  const { corners, pinned, nodes } = mesh;
  const neighbours = neighboursOf(corners, pinned.length, dim);
  const nodesOf = (element: number, own: number[]): number[] =>
    own.map((corner) => corners[(element << dim) + corner]);
  function boundOf(element: number, side: number): Bound {
    const beyond = neighbours[element * 2 * dim + side];
    if (beyond >= 0) return isFirm[beyond] ? "held" : undefined;
    const face = nodesOf(element, FACES[dim][side]);
    if (face.every((node) => pinned[node])) return "held";
    return liesOnMirror(mesh, face, dim) ? "mirror" : "free";
  }

  const isOnFreeFace = new Uint8Array(pinned.length);
  isFirm.forEach((firm, element) =>
    FACES[dim].forEach((face, side) => {
      if (firm || boundOf(element, side) !== "free") return;
      for (const node of nodesOf(element, face)) isOnFreeFace[node] = 1;
    })
  );
  const wedges = new Map<number, Wedge>();
  const edges = edgesOfElement(dim);
  isFirm.forEach((firm, element) => {
    for (const { sides, ends } of firm ? [] : edges) {
      const edge = nodesOf(element, ends);
      if (!edge.every((node) => isOnFreeFace[node])) continue;
      const key = Math.min(...edge) * pinned.length + Math.max(...edge);
      const wedge = wedges.get(key) ?? { angle: 0, free: 0, held: 0, mirror: 0, elements: [] };
      wedges.set(key, wedge);
      const faces = sides.map((side) => nodesOf(element, FACES[dim][side]));
      wedge.angle += angleBetween(faces, edge, nodes, dim);
      wedge.elements.push(element);
      for (const bound of sides.map((side) => boundOf(element, side))) if (bound) wedge[bound]++;
    }
  });
  return [...wedges.values()];
}

/**
 * [element]: the share of its energy that it keeps. The shares follow from the scene's own shape
 * and materials, so that no gradient passes through them.
 */
export function energyShares(
  { dim, parts, stiffness }: Body,
  mesh: ModelMesh,
  inputs: SceneInputs,
): Float64Array {
  const ratios = new Float64Array(inputs.mass.length);
  const isFirm = new Uint8Array(ratios.length).fill(1);
  for (const part of parts.filter(isSoft)) {
    const restOf = perParticle(part, inputs, stiffness.get(part.material)!.derived!);
    for (let e = part.start; e < part.start + part.count; e++) {
      const { lambda, shearModulus } = restOf(e);
      ratios[e] = lambda / (2 * (lambda + shearModulus));
      isFirm[e] = Number(pointAt(mesh.corners, e, 2 ** dim).every((node) => mesh.pinned[node]));
    }
  }
  const kept = new Float64Array(ratios.length).fill(1);
  for (const wedge of wedgesOf(mesh, isFirm, dim)) {
    // A wedge that ends on a mirror goes on in its image.
    const copies = 1 + wedge.mirror;
    const kind = SINGULAR.find(({ angle, free, held }) =>
      copies * wedge.free === free && copies * wedge.held === held &&
      Math.abs(copies * wedge.angle - angle) <= ANGLE_TOLERANCE
    );
    if (!kind) continue;
    // An element on several edges is softened once. A product would leave thin walls far too soft.
    for (const e of wedge.elements) kept[e] = Math.min(kept[e], atRatio(kind.shares, ratios[e]));
  }
  return kept;
}
