/** The scale of colours under an exported picture. */

import { paletteOf, rgb, SHADES } from "../../picture/shared/shading.js";
import type { Colouring } from "../../picture/types.ts";
import type { Writer } from "./lettering.ts";
import { blank, blend, type Image } from "./raster.ts";

/** The room that a legend needs, in pixels of a picture of the usual size. So are the sizes below. */
export const LEGEND = { width: 280, height: 60 };
const BAR = { width: 200, top: 24, bottom: 34 };
const TEXT = { size: 14, label: 17, ticks: 50, ink: rgb("#374151") };

/** A band of some `width`. `zoom` multiplies all sizes. */
export function legendOf(colouring: Colouring, width: number, zoom: number, write: Writer): Image {
  const band = blank(width, Math.round(zoom * LEGEND.height));
  const palette = paletteOf(colouring);
  const length = Math.round(zoom * BAR.width);
  const left = Math.round((width - length) / 2);
  for (let y = Math.round(zoom * BAR.top); y < zoom * BAR.bottom; y++) {
    for (let x = 0; x < length; x++) {
      blend(band, y * width + left + x, palette[Math.round((SHADES - 1) * x / (length - 1))]);
    }
  }
  const line = (text: string, share: number, baseline: number): void =>
    write(band, text, [left + share * length, zoom * baseline], zoom * TEXT.size, TEXT.ink);
  line(colouring.label, 0.5, TEXT.label);
  colouring.ticks.forEach((tick, k, { length }) => line(tick, k / (length - 1), TEXT.ticks));
  return band;
}

/** One image over another that is as wide. */
export function stacked(top: Image, bottom: Image): Image {
  const both = blank(top.width, top.height + bottom.height);
  both.data.set(top.data);
  both.data.set(bottom.data, top.data.length);
  return both;
}
