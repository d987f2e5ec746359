/** The directions, at each particle, between which wound fibres lie. */

import { basis, cross, dot, minus, times, unit, type Vector } from "../common/vectors.ts";
import { fibreNames } from "../laws/additions/fibres.ts";
import type { Fibres } from "../scene/types.ts";

/** The unit vector from the axis to a point. On the axis itself, any that is across it will do. */
function outward(offset: Vector, axis?: Vector): number[] {
  const across = (v: Vector): number[] => axis ? minus(v, times(axis, dot(v, axis))) : [...v];
  const radial = across(offset);
  if (Math.hypot(...radial) > 1e-9 * Math.hypot(...offset)) return unit(radial);
  return unit(across(basis(offset.length, axis && Math.abs(axis[0]) > 0.5 ? 1 : 0)));
}

/** The direction from which the angle is measured, and then the hoop's. `axis` is for 3D. */
function frameAt(offset: Vector, axis?: Vector): number[] {
  const radial = outward(offset, axis);
  return axis ? [...axis, ...cross(axis, radial)] : [...radial, -radial[1], radial[0]];
}

/** Each wound family's directions by the names of their parameters, for [particle][axis] at rest. */
export function windingValues(
  families: readonly Fibres[],
  position: ArrayLike<number>,
  dim: number,
): Record<string, Float64Array> {
  const values: Record<string, Float64Array> = {};
  const particles = position.length / dim;
  for (const [index, { around, direction }] of families.entries()) {
    if (!around) continue;
    const { along, hoop } = fibreNames(index + 1, dim);
    const columns = [...along, ...hoop].map((name) => values[name] = new Float64Array(particles));
    const axis = direction && unit(direction);
    for (let p = 0; p < particles; p++) {
      const offset = around.map((centre, k) => position[p * dim + k] - centre);
      frameAt(offset, axis).forEach((component, k) => columns[k][p] = component);
    }
  }
  return values;
}
