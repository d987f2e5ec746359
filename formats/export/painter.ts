/** Paints the poses of a film's first clip, with no browser. */

import { PliantError, quoted } from "../../common/errors.ts";
import {
  axesOf,
  coveredBy,
  fittedCamera,
  following,
  FRONT,
  heldPoints,
  USUAL_CAMERA,
} from "../../picture/shared/camera.js";
import {
  cornerPoints,
  paletteOf,
  rgb,
  shadesOf,
  shownFaces,
  tileSizeOf,
} from "../../picture/shared/shading.js";
import { strokesOf } from "../../picture/shared/strokes.js";
import type { Film, Look, Pose } from "../../picture/types.ts";
import { LEGEND, legendOf, stacked } from "./legend.ts";
import type { Writer } from "./lettering.ts";
import { paint2d } from "./paint2d.ts";
import { paint3d } from "./paint3d.ts";
import { blank, drawStrokes, type Image, reduced, SAMPLES } from "./raster.ts";

/** The longer side of a picture, in pixels, unless another is asked for. */
export const DEFAULT_SIZE = 640;
/** The white around a 3D picture, as a share of its longer side. */
const MARGIN = 0.025;

/** Unless `colour` is given, it shows signals or else the parts. With `write`, it has a legend. */
export function painterOf(
  film: Film,
  { size = DEFAULT_SIZE, colour, cut, camera: angles = USUAL_CAMERA }: Look & { size?: number },
  write?: Writer,
): (pose: Pose) => Image {
  const { dim, clips: [clip], colourings } = film;
  const wanted = colour ?? (colourings[0].by === "actuation" ? "actuation" : "part");
  const colouring = colourings.find(({ by }) => by === wanted);
  if (!colouring) {
    throw new PliantError(`This run has no ${quoted([wanted])} to show. Choose another colour.`);
  }
  const axes = axesOf(dim === 2 ? FRONT : angles);
  const covered = coveredBy(axes, heldPoints(film));
  const lengths = [covered.right - covered.left, covered.bottom - covered.top];
  const margin = dim === 2 ? 0 : MARGIN * size;
  const zoom = size / DEFAULT_SIZE;
  const room = [size, size - (write ? Math.round(zoom * LEGEND.height) : 0)];
  const least = [write ? zoom * LEGEND.width : 1, 1];
  const scale = Math.min(...room.map((side, k) => (side - 2 * margin) / lengths[k]));
  const [width, height] = lengths.map((length, k) =>
    SAMPLES * Math.round(Math.max(least[k], 2 * margin + scale * length))
  );
  const legend = write && legendOf(colouring, width / SAMPLES, zoom, write);
  const edge = SAMPLES * margin;
  const still = fittedCamera(axes, covered, {
    left: edge,
    top: edge,
    right: width - edge,
    bottom: height - edge,
  });
  const shown = shownFaces(clip.skin, dim === 3 ? cut : undefined);
  const palette = paletteOf(colouring);
  const weight = SAMPLES * zoom;
  return (pose) => {
    const image = blank(width, height);
    const camera = following(still, pose);
    const corners = cornerPoints(clip.skin, shown, pose.points);
    const shades = shadesOf(clip.skin, shown, pose, colouring);
    const canvas = { image, camera, clip, pose, shown, corners, shades, palette, weight };
    if (dim === 2) paint2d(canvas);
    else paint3d(canvas, tileSizeOf(film.view));
    for (const strokes of strokesOf([...clip.marks, ...pose.marks], camera, weight)) {
      drawStrokes(image, strokes.ends, strokes.width, rgb(strokes.colour));
    }
    return legend ? stacked(reduced(image), legend) : reduced(image);
  };
}
