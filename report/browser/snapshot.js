/** Saves a viewer's panels and their legend as a PNG of any width. */

import { contextOf, element } from "./dom.js";
import { drawLegend } from "./legend.js";

const WIDTH = { min: 100, max: 12000, value: 2400 };
/** A legend needs this many of the page's pixels. */
const NARROWEST = 280;

/**
 * @typedef {object} Subject
 * @property {() => { name: string, figure: Element, canvas: Element, draw: (context: CanvasRenderingContext2D) => void }[]} panels
 * @property {() => import("../../picture/types.ts").Colouring} colouring
 */

/** @type {(subject: Subject, pixels: number) => HTMLCanvasElement} The panels keep the places that they have on the page. */
function pictureOf({ panels, colouring }, pixels) {
  const all = panels().map((panel) => ({ ...panel, box: panel.canvas.getBoundingClientRect() }));
  const least = (side) => Math.min(...all.map(({ box }) => box[side]));
  const most = (side) => Math.max(...all.map(({ box }) => box[side]));
  const width = Math.max(most("right") - least("left"), NARROWEST);
  const left = (least("left") + most("right") - width) / 2;
  const top = least("top") - (all.length > 1 ? 24 : 0);
  const canvas = element("canvas");
  const legend = drawLegend(contextOf(canvas, 1, 1), colouring(), width);
  const height = most("bottom") - top + legend + 4;
  const context = contextOf(canvas, width, height, pixels / width);
  context.fillStyle = "white";
  context.fillRect(0, 0, width + 1, height + 1);
  for (const { name, box, draw } of all) {
    context.save();
    context.translate(box.left - left, box.top - top);
    draw(context);
    Object.assign(context, {
      font: "600 13px system-ui, sans-serif",
      fillStyle: "#1f2937",
      textAlign: "center",
      textBaseline: "middle",
    });
    if (all.length > 1) context.fillText(name, box.width / 2, -11, box.width);
    context.restore();
  }
  context.translate(0, most("bottom") - top);
  drawLegend(context, colouring(), width);
  return canvas;
}

/** @type {(subject: Subject) => Element} */
export function snapshotForm(subject) {
  const width = element("input", {
    type: "number",
    required: true,
    ariaLabel: "Width in pixels",
    ...WIDTH,
    oninput: () => width.setCustomValidity(""),
  });
  const save = (blob) => {
    if (!blob) {
      width.setCustomValidity(
        "This browser cannot make so large a picture. Choose a smaller width.",
      );
      return width.reportValidity();
    }
    const href = URL.createObjectURL(blob);
    element("a", { href, download: "pliant.png" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  const onsubmit = (event) => {
    event.preventDefault();
    pictureOf(subject, width.valueAsNumber).toBlob(save);
  };
  return element(
    "form",
    { onsubmit },
    element("button", { className: "plain" }, "Save PNG"),
    width,
    "px wide",
  );
}
