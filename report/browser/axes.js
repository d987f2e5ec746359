/** Draws the axes of a view, with their ticks and their unit. */

import { project } from "../../picture/shared/camera.js";
import { brief } from "./dom.js";

/**
 * @typedef {import("../../picture/shared/camera.js").Camera} Camera
 * @typedef {import("../../picture/shared/camera.js").Rectangle} Rectangle
 * @typedef {{ min: number[], max: number[] }} Box
 * @typedef {import("../../common/display_units.ts").ShownUnit} ShownUnit
 */

/** The pixels that axes take around a view, by dimension. */
export const AXIS_ROOM = {
  2: { left: 56, right: 12, top: 6, bottom: 40 },
  3: { left: 58, right: 58, top: 10, bottom: 42 },
};
/** Ticks are about this many pixels apart, and an axis that looks shorter than `least` is left out. */
const TICKS = { apart: 48, least: 16, length: 4 };

/** @type {(low: number, high: number, pixels: number) => number[]} Round numbers within a range. */
function ticksWithin(low, high, pixels) {
  const rough = (high - low) / Math.max(pixels / TICKS.apart, 1.2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough);
  const first = Math.ceil(low / step - 1e-3);
  return Array.from(
    { length: Math.floor(high / step + 1e-3) - first + 1 },
    (_, k) => (first + k) * step,
  );
}

/**
 * Draws one edge of a box, which runs from `corner` to `end` along an axis. Its text goes `outward`.
 *
 * @type {(context: CanvasRenderingContext2D, camera: Camera, corner: number[], axis: number, end: number, outward: number[], unit: ShownUnit) => void}
 */
function drawAxis(context, camera, corner, axis, end, [dx, dy], { symbol, size }) {
  const pixelOf = (coordinate) => project(camera, corner.with(axis, coordinate));
  const [from, to] = [corner[axis], end].map(pixelOf);
  const pixels = Math.hypot(to[0] - from[0], to[1] - from[1]);
  if (!(pixels >= TICKS.least)) return;
  /** How far some text reaches from its middle, outward. */
  const reach = (width, height) => (Math.abs(dx) * width + Math.abs(dy) * height) / 2;
  let used = 0;
  context.beginPath();
  context.moveTo(from[0], from[1]);
  context.lineTo(to[0], to[1]);
  for (const tick of ticksWithin(corner[axis] / size, end / size, pixels)) {
    const [x, y] = pixelOf(tick * size);
    // The z axis meets another at one of its ends, where their numbers would run together.
    const isAtEnd = [from, to].some((end) => Math.hypot(end[0] - x, end[1] - y) < TICKS.least);
    const text = axis === 2 && isAtEnd ? "" : brief(tick, 8);
    const half = reach(context.measureText(text).width, 12);
    context.moveTo(x, y);
    context.lineTo(x + TICKS.length * dx, y + TICKS.length * dy);
    context.fillText(text, x + (7 + half) * dx, y + (7 + half) * dy);
    used = Math.max(used, 7 + 2 * half);
  }
  context.stroke();
  context.save();
  context.translate(
    (from[0] + to[0]) / 2 + (used + 11) * dx,
    (from[1] + to[1]) / 2 + (used + 11) * dy,
  );
  if (symbol) context.rotate(Math.abs(dy) < 1e-3 ? -Math.PI / 2 : Math.atan(-dx / dy));
  context.fillText("xyz"[axis] + (symbol && ` (${symbol})`), 0, 0);
  context.restore();
}

/** @type {(context: CanvasRenderingContext2D) => void} */
function setStyle(context) {
  Object.assign(context, {
    strokeStyle: "#aab0bb",
    fillStyle: "#4b5563",
    lineWidth: 1,
    textAlign: "center",
    textBaseline: "middle",
  });
}

/** @type {(context: CanvasRenderingContext2D, camera: Camera, frame: Rectangle, unit: ShownUnit) => void} */
export function drawFlatAxes(context, camera, { left, right, top, bottom }, unit) {
  const { x, y, scale } = camera;
  const corner = [(left - x) / scale, (y - bottom) / scale, 0];
  setStyle(context);
  context.strokeRect(left, top, right - left, bottom - top);
  drawAxis(context, camera, corner, 0, (right - x) / scale, [0, 1], unit);
  drawAxis(context, camera, corner, 1, (y - top) / scale, [-1, 0], unit);
}

/**
 * The axes of a 3D view are edges of its box that lie on its outline, so that they never cross the
 * robot. Each starts at `corner`, and has its text `outward`.
 *
 * @type {(axes: number[][], box: Box) => { corner: number[], end: number[], outward: number[] }[]}
 */
export function axisEdges([right, up], { min, max }) {
  return [0, 1, 2].map((axis) => {
    const length = Math.hypot(right[axis], up[axis]) || 1;
    const across = [up[axis] / length, right[axis] / length];
    // Text goes below an edge, or to the left of one that is upright.
    const side = Math.abs(across[1]) > 1e-3 ? Math.sign(across[1]) : -Math.sign(across[0]);
    const outward = across.map((part) => side * part);
    const isHigh = (k) => k !== axis && outward[0] * right[k] - outward[1] * up[k] > 1e-9;
    const corner = min.map((low, k) => isHigh(k) ? max[k] : low);
    return { corner, end: corner.with(axis, max[axis]), outward };
  });
}

/** @type {(context: CanvasRenderingContext2D, camera: Camera, box: Box, unit: ShownUnit) => void} */
export function drawSolidAxes(context, camera, box, unit) {
  setStyle(context);
  axisEdges(camera.axes, box).forEach(({ corner, end, outward }, axis) =>
    drawAxis(context, camera, corner, axis, end[axis], outward, unit)
  );
}
