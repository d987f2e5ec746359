/** Draws what a colouring's colours mean. */

import { paletteOf } from "../../picture/shared/shading.js";

const BAR = { width: 200, height: 10 };
const ROW = 20;
/** A legend of parts has no more rows than this. */
const MOST_ROWS = 4;

/** @type {(context: CanvasRenderingContext2D, colouring: any, width: number) => number} */
function drawParts(context, { names, colours }, width) {
  const rows = [[]];
  const widthOf = (row) => row.reduce((total, entry) => total + entry.width, 0);
  names.forEach((name, part) => {
    const entry = { name, colour: colours[part], width: context.measureText(name).width + 30 };
    if (!name) return;
    if (widthOf(rows.at(-1)) + entry.width > width) rows.push([]);
    rows.at(-1).push(entry);
  });
  context.textAlign = "left";
  rows.slice(0, MOST_ROWS).forEach((row, k) => {
    let x = (width - widthOf(row)) / 2 + 7;
    for (const entry of row) {
      context.fillStyle = entry.colour;
      context.fillRect(x, k * ROW + 4, 12, 12);
      context.fillStyle = "#4b5563";
      context.fillText(entry.name, x + 16, k * ROW + 10.5);
      x += entry.width;
    }
  });
  return ROW * Math.min(rows.length, MOST_ROWS);
}

/** @type {(context: CanvasRenderingContext2D, colouring: any, width: number) => number} */
function drawScale(context, colouring, width) {
  const { label, ticks } = colouring;
  const left = (width - BAR.width) / 2;
  const palette = paletteOf(colouring);
  const ramp = context.createLinearGradient(left, 0, left + BAR.width, 0);
  palette.forEach((colour, shade) =>
    ramp.addColorStop(shade / (palette.length - 1), `rgb(${colour})`)
  );
  context.fillStyle = ramp;
  context.fillRect(left, ROW, BAR.width, BAR.height);
  Object.assign(context, { fillStyle: "#4b5563", textAlign: "center" });
  context.fillText(label, width / 2, 10, width);
  ticks.forEach((tick, k) =>
    context.fillText(tick, left + BAR.width * k / (ticks.length - 1), ROW + BAR.height + 10)
  );
  return 2 * ROW + BAR.height;
}

/**
 * Draws it in the middle of a `width`, and returns its height.
 *
 * @type {(context: CanvasRenderingContext2D, colouring: import("../../picture/types.ts").Colouring, width: number) => number}
 */
export function drawLegend(context, colouring, width) {
  context.textBaseline = "middle";
  return (colouring.names ? drawParts : drawScale)(context, colouring, width);
}
