/** Finds where a point lies on an element, so that it can move with the element's corners. */

import { dot, minus, type Vector } from "../../common/vectors.ts";
import { modeSign } from "../../model/element_shapes.ts";
import type { MeshedModel } from "../../model/model.ts";

/** Each iteration gains about a digit, unless the element is badly warped. */
const ITERATIONS = 30;

/**
 * The weights of the corners whose blend is the element's nearest point to `arm`, which is taken from
 * its centroid, and the `stalk` that leads on from there. The stalk is zero for a point inside.
 */
export function pointOnElement(
  { dim, mesh: { nodes, corners, shapes } }: MeshedModel,
  element: number,
  arm: Vector,
): { weights: number[]; stalk: number[] } {
  const each = 2 ** dim;
  const own = [...corners.subarray(element * each, (element + 1) * each)];
  const offsets = arm.map((_, axis) =>
    own.map((node) => nodes[node * dim + axis] - shapes.centroid[element * dim + axis])
  );
  let local = arm.map(() => 0);
  for (let iteration = 0;; iteration++) {
    const weights = own.map((_, k) =>
      local.reduce((weight, xi, j) => weight * (1 + modeSign(1 << j, k) * xi) / 2, 1)
    );
    const stalk = minus(arm, offsets.map((along) => dot(along, weights)));
    if (iteration === ITERATIONS) return { weights, stalk };
    local = local.map((xi, j) => {
      const row = shapes.inverse.subarray((element * dim + j) * dim, (element * dim + j + 1) * dim);
      return Math.min(Math.max(xi + each * dot(row, stalk), -1), 1);
    });
  }
}
