/** A small software rasteriser: it fills triangles, blends colours and smooths edges. */

/** Red, green and blue, from 0 to 255. */
export type Colour = readonly number[];

/** Rows of RGBA pixels, from the top. */
export interface Image {
  width: number;
  height: number;
  data: Uint8ClampedArray;
}

/** Pictures are drawn this many times as wide and as high, then averaged down. */
export const SAMPLES = 2;

export function blank(width: number, height: number): Image {
  return { width, height, data: new Uint8ClampedArray(4 * width * height).fill(255) };
}

/** Lays a colour, times `light`, over a pixel. */
export function blend(
  { data }: Image,
  pixel: number,
  colour: Colour,
  opacity: number = 1,
  light: number = 1,
): void {
  for (let c = 0; c < 3; c++) {
    data[4 * pixel + c] += opacity * (light * colour[c] - data[4 * pixel + c]);
  }
}

/**
 * Visits each pixel in the triangle between vertices `a`, `b` and `c` of `points`, with the weights
 * of its corners. `points` is [vertex][right, down, depth], in pixels.
 */
export function fillTriangle(
  { width, height }: Pick<Image, "width" | "height">,
  points: ArrayLike<number>,
  a: number,
  b: number,
  c: number,
  visit: (pixel: number, wa: number, wb: number, wc: number) => void,
): void {
  const x = points[3 * a];
  const bx = points[3 * b] - x;
  const cx = points[3 * c] - x;
  const y = points[3 * a + 1];
  const by = points[3 * b + 1] - y;
  const cy = points[3 * c + 1] - y;
  const area = bx * cy - by * cx;
  const right = Math.min(width - 1, x + Math.max(0, bx, cx));
  const bottom = Math.min(height - 1, y + Math.max(0, by, cy));
  for (let j = Math.max(0, Math.ceil(y + Math.min(0, by, cy))); j <= bottom; j++) {
    for (let i = Math.max(0, Math.ceil(x + Math.min(0, bx, cx))); i <= right; i++) {
      const wb = ((i - x) * cy - (j - y) * cx) / area;
      const wc = (bx * (j - y) - by * (i - x)) / area;
      if (wb >= -1e-9 && wc >= -1e-9 && wb + wc <= 1 + 1e-9) {
        visit(j * width + i, 1 - wb - wc, wb, wc);
      }
    }
  }
}

/** Draws strokes with round ends. Where they overlap, a pixel is covered only once. */
export function drawStrokes(
  image: Image,
  ends: number[][],
  width: number,
  colour: Colour,
  opacity: number = 1,
): void {
  const reach = width / 2 + 0.5;
  const covers = new Map<number, number>();
  for (const [x, y, toX, toY] of ends) {
    const [dx, dy] = [toX - x, toY - y];
    const bottom = Math.min(Math.max(y, toY) + reach, image.height - 1);
    const right = Math.min(Math.max(x, toX) + reach, image.width - 1);
    for (let j = Math.max(Math.ceil(Math.min(y, toY) - reach), 0); j <= bottom; j++) {
      for (let i = Math.max(Math.ceil(Math.min(x, toX) - reach), 0); i <= right; i++) {
        const along = Math.min(
          Math.max(((i - x) * dx + (j - y) * dy) / (dx * dx + dy * dy) || 0, 0),
          1,
        );
        const cover = reach - Math.sqrt((i - x - along * dx) ** 2 + (j - y - along * dy) ** 2);
        const pixel = j * image.width + i;
        if (cover > 0) covers.set(pixel, Math.max(covers.get(pixel) ?? 0, Math.min(cover, 1)));
      }
    }
  }
  for (const [pixel, cover] of covers) blend(image, pixel, colour, opacity * cover);
}

/** Averages each two-by-two square of samples into a pixel. */
export function reduced({ width, height, data }: Image): Image {
  const small = blank(width / SAMPLES, height / SAMPLES);
  const pixels = small.data;
  const row = 4 * width;
  for (let y = 0, to = 0; y < height; y += SAMPLES) {
    for (let from = y * row, end = from + row; from < end; from += 4 * SAMPLES, to += 4) {
      for (let c = 0, at = from; c < 3; c++, at++) {
        pixels[to + c] = data[at] + data[at + 4] + data[at + row] + data[at + row + 4] + 2 >> 2;
      }
    }
  }
  return small;
}
