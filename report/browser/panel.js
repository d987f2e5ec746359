/** Draws one clip of a film: its axes, its robot and its marks. */

import {
  axesOf,
  coveredBy,
  fittedCamera,
  following,
  FRONT,
  heldPoints,
  project,
} from "../../picture/shared/camera.js";
import { strokesOf } from "../../picture/shared/strokes.js";
import { AXIS_ROOM, axisEdges, drawFlatAxes, drawSolidAxes } from "./axes.js";

/**
 * @typedef {import("../../picture/shared/camera.js").Camera} Camera
 * @typedef {{ width: number, height: number }} Size
 *
 * @typedef {object} Shown What a panel shows at one moment.
 * @property {import("../../picture/types.ts").Film} film
 * @property {import("../../picture/types.ts").Clip} clip
 * @property {import("../../picture/types.ts").Pose} pose
 * @property {import("../../picture/types.ts").Colouring} colouring
 * @property {Uint32Array} shown The faces that the cut leaves.
 *
 * @typedef {object} Viewpoint What the user has made of the camera.
 * @property {import("../../picture/types.ts").CameraAngles} angles
 * @property {number} zoom
 * @property {number[]} pan In pixels.
 *
 * @typedef {(context: CanvasRenderingContext2D, camera: Camera, shown: Shown, size: Size, panel: object) => void} Painter
 */

/** @type {(film: Shown["film"], angles: Viewpoint["angles"]) => number[][]} */
function axesFor({ dim }, angles) {
  return axesOf(dim === 2 ? FRONT : angles);
}

/** @type {WeakMap<object, { key: string, covered: any }>} By film: what it covered when it was last drawn. */
const latest = new WeakMap();

/** @type {(film: Shown["film"], axes: number[][]) => import("../../picture/shared/camera.js").Rectangle} With its axes. */
function coveredByFilm(film, axes) {
  if (latest.get(film)?.key !== String(axes)) {
    const edges = axisEdges(axes, film.view).flatMap(({ corner, end }) => [corner, end]);
    latest.set(film, {
      key: String(axes),
      covered: coveredBy(axes, [...heldPoints(film), ...edges]),
    });
  }
  return latest.get(film).covered;
}

/** @type {(film: Shown["film"], angles: Viewpoint["angles"]) => number} The width over the height of a film's picture. */
export function aspectOf(film, angles) {
  const { left, right, top, bottom } = coveredByFilm(film, axesFor(film, angles));
  return (right - left) / (bottom - top);
}

/** @type {(shown: Shown, viewpoint: Viewpoint, size: Size) => { camera: Camera, frame: any }} `frame` is where the whole view is at first. */
export function framingOf({ film, pose }, { angles, zoom, pan }, { width, height }) {
  const axes = axesFor(film, angles);
  const room = AXIS_ROOM[film.dim];
  const covered = coveredByFilm(film, axes);
  const whole = fittedCamera(axes, covered, {
    ...room,
    right: Math.max(width - room.right, room.left + 1),
    bottom: Math.max(height - room.bottom, room.top + 1),
  });
  const { scale, x, y } = whole;
  const zoomed = {
    axes,
    scale: zoom * scale,
    x: width / 2 + zoom * (x - width / 2) + pan[0],
    y: height / 2 + zoom * (y - height / 2) + pan[1],
  };
  const frame = {
    left: x + scale * covered.left,
    right: x + scale * covered.right,
    top: y + scale * covered.top,
    bottom: y + scale * covered.bottom,
  };
  return { camera: following(zoomed, pose), frame };
}

/** @type {(context: CanvasRenderingContext2D, camera: Camera, marks: import("../../picture/types.ts").Mark[]) => void} */
function drawMarks(context, camera, marks) {
  for (const { ends, colour, width } of strokesOf(marks, camera, 1)) {
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.beginPath();
    for (const [x, y, toX, toY] of ends) {
      context.moveTo(x, y);
      // A stroke with no length is not drawn.
      context.lineTo(toX + 0.01, toY);
    }
    context.stroke();
  }
  Object.assign(context, {
    strokeStyle: "#ffffffcc",
    lineWidth: 3,
    fillStyle: "#111827",
    textAlign: "left",
    textBaseline: "bottom",
  });
  for (const { label, points } of marks.filter(({ label }) => label)) {
    const [x, y] = project(camera, points);
    context.strokeText(label, x + 5, y - 3);
    context.fillText(label, x + 5, y - 3);
  }
}

/** @type {(context: CanvasRenderingContext2D, paint: Painter, shown: Shown, viewpoint: Viewpoint, size: Size, panel: object) => void} */
export function drawPanel(context, paint, shown, viewpoint, size, panel) {
  const { film: { dim, view, length }, clip, pose } = shown;
  const { camera, frame } = framingOf(shown, viewpoint, size);
  const moved = (corner) => corner.map((x, axis) => x + pose.follow[axis]);
  const kept = dim === 2 ? frame : { left: 0, top: 0, right: size.width, bottom: size.height };
  context.save();
  context.beginPath();
  context.rect(kept.left, kept.top, kept.right - kept.left, kept.bottom - kept.top);
  context.clip();
  paint(context, camera, shown, size, panel);
  if (dim === 3) {
    drawSolidAxes(context, camera, { min: moved(view.min), max: moved(view.max) }, length);
  }
  drawMarks(context, camera, [...clip.marks, ...pose.marks]);
  context.restore();
  if (dim === 2) drawFlatAxes(context, camera, frame, length);
}

/** @type {(shown: Shown, camera: Camera, x: number, y: number) => { face: number, corner: number } | undefined} The nearest face at a pixel, and its nearest corner. */
export function faceAt({ clip: { skin }, pose, shown }, camera, x, y) {
  const seen = project(camera, pose.points);
  const at = (face, corner) => 3 * skin.faces[4 * face + corner % 4];
  const holds = (face) => {
    let turns = 0;
    for (let corner = 0; corner < 4; corner++) {
      const [a, b] = [at(face, corner), at(face, corner + 1)];
      turns += Math.sign((seen[a] - x) * (seen[b + 1] - y) - (seen[a + 1] - y) * (seen[b] - x));
    }
    return Math.abs(turns) >= 3;
  };
  const [face] = [...shown.filter(holds)].sort((a, b) => seen[at(a, 0) + 2] - seen[at(b, 0) + 2]);
  if (face === undefined) return undefined;
  const gaps = [0, 1, 2, 3].map((corner) =>
    Math.hypot(seen[at(face, corner)] - x, seen[at(face, corner) + 1] - y)
  );
  return { face, corner: gaps.indexOf(Math.min(...gaps)) };
}
