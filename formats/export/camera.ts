/**
 * The orthographic camera of exported pictures. It looks from the front in 2D, and in 3D from where
 * a report's camera starts.
 */

import { basis, unit } from "../../common/vectors.ts";
import { boundsOf, padded, sides } from "../../report/bounds.ts";
import { EYE } from "../../report/view.ts";
import type { Vector } from "../../scene/types.ts";
import { SAMPLES } from "./raster.ts";

export interface Camera {
  /** The picture's width, in samples: a pixel is `SAMPLES` of them across. */
  width: number;
  /** The picture's height, in samples. */
  height: number;
  /** Samples in a unit of length. */
  scale: number;
  /** Turns flat [point][axis] positions into [point][right, down, depth], in samples. */
  project(points: ArrayLike<number>): Float64Array;
}

/**
 * A camera that holds flat lists of points with a `margin` around them, in a picture whose longer
 * side is `size` pixels.
 */
export function cameraOf(
  dim: number,
  lists: readonly ArrayLike<number>[],
  margin: number,
  size: number,
): Camera {
  const [x, y, z] = unit(EYE);
  const axes: Vector[] = dim === 2
    ? [basis(2, 0), [0, -1], [0, 0]]
    : [unit([z, 0, -x]), unit([x * y, y * y - 1, z * y]), [-x, -y, -z]];
  const along = (points: ArrayLike<number>, from: Vector, scale: number): Float64Array => {
    const seen = new Float64Array(points.length / dim * 3);
    for (let p = 0; p < points.length / dim; p++) {
      for (let k = 0; k < 3; k++) {
        let total = -from[k];
        for (let a = 0; a < dim; a++) total += axes[k][a] * points[dim * p + a];
        seen[3 * p + k] = total * scale;
      }
    }
    return seen;
  };
  const boxes = lists.filter(({ length }) => length).map((points) =>
    boundsOf(3, [along(points, [0, 0, 0], 1)])
  );
  const frame = padded(boundsOf(3, boxes.flatMap(({ min, max }) => [min, max])), margin);
  const lengths = sides(frame).slice(0, 2);
  const scale = SAMPLES * size / Math.max(...lengths);
  const [width, height] = lengths.map((length) =>
    SAMPLES * Math.max(1, Math.round(length * scale / SAMPLES))
  );
  return { width, height, scale, project: (points) => along(points, frame.min, scale) };
}
