/** Paints a 2D pose on a canvas, which needs no WebGL. */

import { displaced, project } from "../../picture/shared/camera.js";
import { BORDER, paletteOf, SCENERY, shadesOf } from "../../picture/shared/shading.js";

/** @type {(path: Path2D, seen: Float64Array, points: Iterable<number>) => Path2D} Adds a closed polygon. */
function trace(path, seen, [first, ...rest]) {
  path.moveTo(seen[3 * first], seen[3 * first + 1]);
  for (const point of [...rest, first]) path.lineTo(seen[3 * point], seen[3 * point + 1]);
  return path;
}

/** @type {import("./panel.js").Painter} */
export function paintFlat(context, camera, { clip: { skin, props }, pose, colouring, shown }) {
  const seen = project(camera, pose.points);
  const shades = shadesOf(skin, shown, pose, colouring);
  const palette = paletteOf(colouring);
  const paths = new Map();
  shown.forEach((face, k) => {
    const shade = Math.round(
      (shades[4 * k] + shades[4 * k + 1] + shades[4 * k + 2] + shades[4 * k + 3]) / 4,
    );
    if (!paths.has(shade)) paths.set(shade, new Path2D());
    trace(paths.get(shade), seen, skin.faces.subarray(4 * face, 4 * face + 4));
  });
  // Faces of two colours would show a seam, if their edges were not drawn too.
  context.lineWidth = 0.6;
  for (const [shade, path] of paths) {
    context.fillStyle = context.strokeStyle = `rgb(${palette[shade]})`;
    context.fill(path);
    context.stroke(path);
  }
  const borders = new Path2D();
  for (let k = 0; k < skin.borders.length; k += 2) {
    trace(borders, seen, skin.borders.subarray(k, k + 2));
  }
  Object.assign(context, {
    strokeStyle: BORDER.colour,
    globalAlpha: BORDER.opacity,
    lineWidth: BORDER.width,
  });
  context.stroke(borders);

  const outlines = props.flatMap(({ border }, k) =>
    border.length === 0 ? [] : trace(
      new Path2D(),
      project(displaced(camera, pose.shifts[k]), border),
      Array(border.length / 3).keys(),
    )
  );
  Object.assign(context, { fillStyle: SCENERY.colour, globalAlpha: SCENERY.opacity });
  for (const path of outlines) context.fill(path);
  Object.assign(context, { strokeStyle: SCENERY.border, globalAlpha: 1 });
  for (const path of outlines) context.stroke(path);
}
