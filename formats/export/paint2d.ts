/** Paints a 2D pose: flat colours, with a line around each part. */

import { project } from "../../picture/shared/camera.js";
import { BORDER, rgb, SCENERY, trianglesOf } from "../../picture/shared/shading.js";
import { type Canvas, fillTriangles, seenOfProp } from "./canvas.ts";
import { blend, drawStrokes } from "./raster.ts";

export function paint2d(canvas: Canvas): void {
  const { image, camera, clip: { skin, props }, pose, shown, corners, shades, palette, weight } =
    canvas;
  fillTriangles(
    image,
    project(camera, corners),
    trianglesOf(shown.length),
    (pixel, a, b, c, wa, wb, wc) =>
      blend(image, pixel, palette[Math.round(wa * shades[a] + wb * shades[b] + wc * shades[c])]),
  );
  const between = (
    seen: Float64Array,
    from: number,
    to: number,
  ): number[] => [seen[3 * from], seen[3 * from + 1], seen[3 * to], seen[3 * to + 1]];
  const seen = project(camera, pose.points);
  const borders = Array.from(
    { length: skin.borders.length / 2 },
    (_, k) => between(seen, skin.borders[2 * k], skin.borders[2 * k + 1]),
  );
  drawStrokes(image, borders, weight * BORDER.width, rgb(BORDER.colour), BORDER.opacity);

  const colour = rgb(SCENERY.colour);
  const isCovered = new Uint8Array(image.width * image.height);
  props.forEach(({ points, triangles, border }, prop) => {
    fillTriangles(image, seenOfProp(canvas, prop, points), triangles, (pixel) => {
      if (!isCovered[pixel]) blend(image, pixel, colour, SCENERY.opacity);
      isCovered[pixel] = 1;
    });
    const around = seenOfProp(canvas, prop, border);
    const length = around.length / 3;
    drawStrokes(
      image,
      Array.from({ length }, (_, k) => between(around, k, (k + 1) % length)),
      weight,
      rgb(SCENERY.border),
    );
  });
}
