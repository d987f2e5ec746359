/** Writes short lines of Latin text on an image, in a typeface that comes with three.js. */

import { extent, minus, plus, times } from "../../common/vectors.ts";
import { blend, type Colour, type Image } from "./raster.ts";

/** Writes a line whose baseline has its middle at the pixel `at`. `size` is the font's, in pixels. */
export type Writer = (image: Image, text: string, at: number[], size: number, ink: Colour) => void;

/** What is used of a glyph's shape in three.js, which has no types. */
interface Glyph {
  extractPoints(pieces: number): { shape: Iterable<number>[]; holes: Iterable<number>[][] };
}

/** Each curve of a glyph is drawn in so many pieces, and each row of pixels in so many lines. */
const PIECES = 4;
const LINES = 4;
/** The size of a font in three.js's terms, for each pixel of its size in a page. */
const EM = 0.72;
/** What stands for the signs that the typeface lacks. */
const STAND_INS: Record<string, string> = { "−": "–", "≥": ">", "²": "^2", "³": "^3" };

/** Where the edges of some closed outlines cross a level line, from left to right. */
function crossingsAt(outlines: number[][][], y: number): number[] {
  const crossings = outlines.flatMap((points) =>
    points.flatMap(([fromX, fromY], k) => {
      const [toX, toY] = points[(k + 1) % points.length];
      return fromY > y === toY > y ? [] : fromX + (toX - fromX) * (y - fromY) / (toY - fromY);
    })
  );
  return crossings.sort((a, b) => a - b);
}

/** Inks each pixel by the share of it that is inside an odd number of the outlines. */
function fillOutlines(image: Image, outlines: number[][][], ink: Colour): void {
  const { width, height } = image;
  for (let row = 0; row < height; row++) {
    const covers = new Float32Array(width);
    for (let line = 0; line < LINES; line++) {
      const crossings = crossingsAt(outlines, row + (line + 0.5) / LINES);
      for (let k = 0; k < crossings.length; k += 2) {
        const [from, to] = crossings.slice(k, k + 2);
        for (let x = Math.floor(from); x < to; x++) {
          covers[x] += (Math.min(to, x + 1) - Math.max(from, x)) / LINES;
        }
      }
    }
    covers.forEach((cover, x) => cover > 0 && blend(image, row * width + x, ink, cover));
  }
}

export async function loadWriter(): Promise<Writer> {
  const { Font } = await import("npm:three@0.187.0/addons/loaders/FontLoader.js");
  // Later releases have no typefaces.
  const typeface = await import(
    "npm:three@0.170.0/examples/fonts/helvetiker_regular.typeface.json",
    { with: { type: "json" } }
  );
  const font = new Font(typeface.default);
  return (image, text, at, size, ink) => {
    const plain = Array.from(text, (letter) => STAND_INS[letter] ?? letter).join("");
    const shapes: Glyph[] = font.generateShapes(plain, EM * size);
    const upright = shapes.map((each) => each.extractPoints(PIECES))
      .flatMap(({ shape, holes }) => [shape, ...holes])
      .map((points) => points.map(([x, y]) => [x, -y]));
    const { min, max } = extent(upright.flat(2), 2);
    const [middle] = times(plus(min, max), 0.5);
    const shift = minus(at, [middle, 0]);
    fillOutlines(image, upright.map((points) => points.map((point) => plus(point, shift))), ink);
  };
}
