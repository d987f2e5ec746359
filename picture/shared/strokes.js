// @ts-check
/** Marks as strokes with round ends. Pages and exported pictures both use this. */

import { project } from "./camera.js";

/**
 * @typedef {import("../types.ts").Mark} Mark
 * @typedef {import("./camera.js").Camera} Camera
 * @typedef {{ ends: number[][], colour: string, width: number }} Strokes Each of `ends` is [x, y, x, y].
 */

/** The arms of a cross and of an arrow's head, in widths of their strokes. */
const ARM = { cross: 2.4, arrow: 4.5 };
/** A white rim of this many pixels sets a mark off from any colour. */
const RIM = 1;

/** @type {(shape: Mark["shape"], points: number[][], width: number) => number[][]} */
function endsOf(shape, points, width) {
  if (shape === "dots") return points.map((point) => [...point, ...point]);
  if (shape === "cross") {
    const arm = ARM.cross * width;
    return points.flatMap(([x, y]) =>
      [arm, -arm].map((rise) => [x - arm, y - rise, x + arm, y + rise])
    );
  }
  const line = points.slice(1).map((point, k) => [...points[k], ...point]);
  if (shape === "line") return line;
  const [[fromX, fromY, x, y]] = line;
  const back = Math.atan2(fromY - y, fromX - x);
  const arm = ARM.arrow * width;
  return [
    ...line,
    ...[back - 0.45, back + 0.45].map((
      angle,
    ) => [x, y, x + arm * Math.cos(angle), y + arm * Math.sin(angle)]),
  ];
}

/** @type {(marks: Mark[], camera: Camera, weight: number) => Strokes[]} `weight` multiplies the widths. */
export function strokesOf(marks, camera, weight) {
  return marks.flatMap(({ shape, points, colour, width }) => {
    const seen = project(camera, points);
    const pixels = Array.from(
      { length: seen.length / 3 },
      (_, k) => [seen[3 * k], seen[3 * k + 1]],
    );
    const ends = endsOf(shape, pixels, weight * width);
    return [{ ends, colour: "#ffffff", width: weight * (width + 2 * RIM) }, {
      ends,
      colour,
      width: weight * width,
    }];
  });
}
