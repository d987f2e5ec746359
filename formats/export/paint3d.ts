/** Paints a 3D pose, with the lights and the shadow that a page gives it. */

import { cross, dot, minus, plus, pointAt, times, unit } from "../../common/vectors.ts";
import { project } from "../../picture/shared/camera.js";
import { BORDER, reliefOf, rgb, SCENERY, trianglesOf } from "../../picture/shared/shading.js";
import { type Canvas, fillTriangles, seenOfProp } from "./canvas.ts";
import { lightingOf, sunlight } from "./lighting.ts";
import { blend, type Colour, drawStrokes } from "./raster.ts";

/** A crease is tested for being hidden once in so many pixels. */
const CREASE_PIECE = 3;

/** The nearest surface at each pixel. */
interface FrontSurface {
  depths: Float32Array;
  /** [pixel][axis] */
  normals: Float32Array;
}

/** Paints the robot's colours, unlit. `own` is the normal at each of its corners. */
function paintRobot(
  canvas: Canvas,
  triangles: Uint32Array,
  own: Float32Array,
  { depths, normals }: FrontSurface,
): void {
  const { image, camera, corners, shades, palette } = canvas;
  const seen = project(camera, corners);
  // A skin is closed, so what faces away is hidden.
  const facing = triangles.filter((_, k) => {
    const [a, b, c] = [0, 1, 2].map((corner) => 3 * triangles[k - k % 3 + corner]);
    return (seen[b] - seen[a]) * (seen[c + 1] - seen[a + 1]) <
      (seen[b + 1] - seen[a + 1]) * (seen[c] - seen[a]);
  });
  fillTriangles(image, seen, facing, (pixel, a, b, c, wa, wb, wc) => {
    const depth = wa * seen[3 * a + 2] + wb * seen[3 * b + 2] + wc * seen[3 * c + 2];
    if (depth >= depths[pixel]) return;
    depths[pixel] = depth;
    for (let k = 0; k < 3; k++) {
      normals[3 * pixel + k] = wa * own[3 * a + k] + wb * own[3 * b + k] + wc * own[3 * c + k];
    }
    blend(image, pixel, palette[Math.round(wa * shades[a] + wb * shades[b] + wc * shades[c])]);
  });
}

/** Visits the pixels of the ground, or else of the other props, that are in front of `depths`. */
function fillProps(
  canvas: Canvas,
  wantsGround: boolean,
  depths: Float32Array,
  visit: (pixel: number, normal: Float32Array, tile: number) => void,
  tileSize: number,
): void {
  canvas.clip.props.forEach(({ points, triangles, isGround }, prop) => {
    if (isGround !== wantsGround) return;
    const seen = seenOfProp(canvas, prop, points);
    for (let at = 0; at < triangles.length; at += 3) {
      const own = triangles.subarray(at, at + 3);
      const [p, q, r] = Array.from(own, (point) => pointAt(points, point, 3));
      const either = unit(cross(minus(q, p), minus(r, p)));
      const normal = Float32Array.from(
        times(either, Math.sign(dot(either, canvas.camera.axes[2]))),
      );
      fillTriangles(canvas.image, seen, own, (pixel, a, b, c, wa, wb, wc) => {
        const depth = wa * seen[3 * a + 2] + wb * seen[3 * b + 2] + wc * seen[3 * c + 2];
        if (!(depth < depths[pixel])) return;
        depths[pixel] = depth;
        // The small offset keeps an upright face from flickering between two tiles.
        const x = Math.floor((wa * p[0] + wb * q[0] + wc * r[0]) / tileSize + 1e-4);
        const z = Math.floor((wa * p[2] + wb * q[2] + wc * r[2]) / tileSize + 1e-4);
        visit(pixel, normal, x + z & 1);
      });
    }
  });
}

/** Draws the creases in short pieces, each of which is hidden or not. */
function drawCreases(
  { image, camera, weight }: Canvas,
  creases: Float32Array,
  depths: Float32Array,
): void {
  const seen = project(camera, creases);
  const pieces: number[][] = [];
  for (let edge = 0; edge < seen.length / 6; edge++) {
    const from = pointAt(seen, 2 * edge, 3);
    const along = minus(pointAt(seen, 2 * edge + 1, 3), from);
    const count = Math.ceil(Math.hypot(along[0], along[1]) / CREASE_PIECE);
    const at = (piece: number): number[] => plus(from, times(along, piece / count));
    for (let piece = 0; piece < count; piece++) {
      const [x, y, depth] = at(piece + 0.5);
      const pixel = Math.floor(y) * image.width + Math.floor(x);
      const furthest = Math.max(
        ...[0, 1, image.width, image.width + 1].map((step) => depths[pixel + step]),
      );
      if (depth <= furthest + 1) {
        pieces.push([...at(piece).slice(0, 2), ...at(piece + 1).slice(0, 2)]);
      }
    }
  }
  drawStrokes(image, pieces, weight * BORDER.width * 0.7, rgb(BORDER.colour), BORDER.opacity);
}

/** `tileSize` is that of the ground's chequer. */
export function paint3d(canvas: Canvas, tileSize: number): void {
  const { image, camera } = canvas;
  const area = image.width * image.height;
  const nearest = {
    depths: new Float32Array(area).fill(Infinity),
    normals: new Float32Array(3 * area),
  };
  const { depths, normals } = nearest;
  const triangles = trianglesOf(canvas.shown.length);
  const relief = reliefOf(canvas.clip.skin, canvas.shown, canvas.corners);
  paintRobot(canvas, triangles, relief.normals, nearest);
  const tiles: Colour[] = SCENERY.tiles.map(rgb);
  fillProps(canvas, true, depths, (pixel, normal, tile) => {
    normals.set(normal, 3 * pixel);
    blend(image, pixel, tiles[tile]);
  }, tileSize);

  const brightness = lightingOf(camera);
  const sunAt = sunlight(canvas, triangles);
  for (let pixel = 0; pixel < area; pixel++) {
    if (depths[pixel] === Infinity) continue;
    const sun = sunAt(
      pixel % image.width,
      Math.floor(pixel / image.width),
      depths[pixel],
      normals,
      3 * pixel,
    );
    const light = brightness(normals, 3 * pixel, sun);
    for (let k = 0; k < 3; k++) image.data[4 * pixel + k] *= light;
  }

  drawCreases(canvas, relief.creases, depths);

  const glass = new Float32Array(area);
  fillProps(
    canvas,
    false,
    depths,
    (pixel, normal) => glass[pixel] = brightness(normal, 0, 1),
    tileSize,
  );
  const colour = rgb(SCENERY.colour);
  for (let pixel = 0; pixel < area; pixel++) {
    if (glass[pixel] > 0) blend(image, pixel, colour, SCENERY.opacity, glass[pixel]);
  }
}
