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

export function rgb(hex: string): Colour {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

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
  { width, height }: Image,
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

/** Darkens the pixels that have a greater label than a neighbour, which outlines each region. */
export function outline(image: Image, labels: Int32Array, light: number): void {
  const { width, data } = image;
  for (let pixel = width; pixel < labels.length - width; pixel++) {
    const label = labels[pixel];
    if (label === 0) continue;
    const least = Math.min(
      labels[pixel - 1],
      labels[pixel + 1],
      labels[pixel - width],
      labels[pixel + width],
    );
    if (least < label) { for (let c = 0; c < 3; c++) data[4 * pixel + c] *= light; }
  }
}

/** Draws a diagonal cross with arms of `arm` pixels. */
export function drawCross(
  image: Image,
  [x, y]: readonly number[],
  arm: number,
  colour: Colour,
): void {
  for (let j = -arm; j <= arm; j++) {
    for (let i = -arm; i <= arm; i++) {
      const [u, v] = [Math.round(x) + i, Math.round(y) + j];
      const inside = u >= 0 && u < image.width && v >= 0 && v < image.height;
      const stroke = Math.abs(Math.abs(i) - Math.abs(j)) <= arm / 4 &&
        Math.abs(i) + Math.abs(j) <= 1.75 * arm;
      if (inside && stroke) blend(image, v * image.width + u, colour);
    }
  }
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
