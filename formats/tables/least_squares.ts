/** Linear least squares in a few unknowns. */

import { dot } from "../../common/vectors.ts";

/** The weights of the `columns` whose sum is nearest to `target`, by modified Gram–Schmidt. */
export function leastSquares(columns: readonly Float64Array[], target: Float64Array): number[] {
  if (columns.length === 0) return [];
  const [first, ...others] = columns;
  const shareOf = (values: Float64Array): number => dot(first, values) / dot(first, first);
  const across = (values: Float64Array): Float64Array => {
    const share = shareOf(values);
    return values.map((value, i) => value - share * first[i]);
  };
  const weights = leastSquares(others.map(across), across(target));
  return [shareOf(target) - dot(weights, others.map(shareOf)), ...weights];
}
