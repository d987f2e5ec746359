/** Paints a 3D pose, with the lights and the shadow that a page gives it. */

import { cross, dot, minus, pointAt, times, unit } from "../../common/vectors.ts";
import { coveredBy, fittedCamera, project } from "../../picture/shared/camera.js";
import {
  keyLight,
  LIGHTS,
  normalsOf,
  rgb,
  SCENERY,
  trianglesOf,
} from "../../picture/shared/shading.js";
import { type Canvas, fillTriangles, seenOfProp } from "./canvas.ts";
import { blend, type Colour } from "./raster.ts";

/** The side of the map of what the key light sees. */
const SHADOW_SIDE = 768;
/** A point is tested this many of that map's pixels above its surface, so that it cannot shade itself. */
const SHADOW_LIFT = 2.5;
/** Screens are not linear: light is raised to this power. */
const GAMMA = 1 / 2.2;

/** The nearest surface at each pixel. */
interface FrontSurface {
  depths: Float32Array;
  /** [pixel][axis] */
  normals: Float32Array;
}

/** Makes a function that says what share of the key light reaches a point with a normal. */
function sunlight(
  { camera, corners }: Canvas,
  triangles: Uint32Array,
): (point: Float64Array, normal: Float64Array) => number {
  const toward = keyLight(camera.axes);
  const right = unit(cross([0, 1, 0], toward));
  const axes = [right, cross(toward, right), toward];
  const pixels = { left: 2, top: 2, right: SHADOW_SIDE - 3, bottom: SHADOW_SIDE - 3 };
  const light = fittedCamera(axes, coveredBy(axes, [corners]), pixels);
  const seen = project(light, corners);
  const depths = new Float32Array(SHADOW_SIDE ** 2).fill(Infinity);
  fillTriangles(
    { width: SHADOW_SIDE, height: SHADOW_SIDE },
    seen,
    triangles,
    (pixel, a, b, c, wa, wb, wc) => {
      depths[pixel] = Math.min(
        depths[pixel],
        wa * seen[3 * a + 2] + wb * seen[3 * b + 2] + wc * seen[3 * c + 2],
      );
    },
  );
  return (point, normal) => {
    const along = (axis: number): number =>
      light.scale * dot(axes[axis], point) + SHADOW_LIFT * dot(axes[axis], normal);
    const x = Math.round(light.x + along(0));
    const y = Math.round(light.y - along(1));
    if (Math.min(x, y) < 1 || Math.max(x, y) > SHADOW_SIDE - 2) return 1;
    const depth = -along(2) - SHADOW_LIFT;
    let lit = 0;
    for (let j = y - 1; j <= y + 1; j++) {
      for (let i = x - 1; i <= x + 1; i++) lit += +(depths[j * SHADOW_SIDE + i] >= depth);
    }
    return lit / 9;
  };
}

/** Paints the robot's own colours. */
function paintRobot(
  canvas: Canvas,
  triangles: Uint32Array,
  { depths, normals }: FrontSurface,
): void {
  const { image, camera, clip, shown, corners, shades, palette } = canvas;
  const seen = project(camera, corners);
  const own = normalsOf(clip.skin, shown, corners);
  fillTriangles(image, seen, triangles, (pixel, a, b, c, wa, wb, wc) => {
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
  visit: (pixel: number, normal: number[], tile: number) => void,
  tileSize: number,
): void {
  canvas.clip.props.forEach(({ points, triangles, isGround }, prop) => {
    if (isGround !== wantsGround) return;
    const seen = seenOfProp(canvas, prop, points);
    for (let at = 0; at < triangles.length; at += 3) {
      const own = triangles.subarray(at, at + 3);
      const [p, q, r] = Array.from(own, (point) => pointAt(points, point, 3));
      const either = unit(cross(minus(q, p), minus(r, p)));
      const normal = times(either, Math.sign(dot(either, canvas.camera.axes[2])));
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

/** `tileSize` is that of the ground's chequer. */
export function paint3d(canvas: Canvas, tileSize: number): void {
  const { image, camera, camera: { axes: [right, up, back] } } = canvas;
  const area = image.width * image.height;
  const nearest = {
    depths: new Float32Array(area).fill(Infinity),
    normals: new Float32Array(3 * area),
  };
  const { depths, normals } = nearest;
  const triangles = trianglesOf(canvas.shown.length);
  paintRobot(canvas, triangles, nearest);
  const tiles: Colour[] = SCENERY.tiles.map(rgb);
  fillProps(canvas, true, depths, (pixel, normal, tile) => {
    normals.set(normal, 3 * pixel);
    blend(image, pixel, tiles[tile]);
  }, tileSize);

  const toward = keyLight(camera.axes);
  const brightness = (normal: ArrayLike<number>, sun: number): number => {
    const sky = LIGHTS.ground + (LIGHTS.sky - LIGHTS.ground) * (1 + normal[1]) / 2;
    return (sky + sun * LIGHTS.key * Math.max(dot(normal, toward), 0) +
      LIGHTS.fill * Math.max(dot(normal, back), 0)) ** GAMMA;
  };
  const sunAt = sunlight(canvas, triangles);
  const point = new Float64Array(3);
  const normal = new Float64Array(3);
  for (let pixel = 0; pixel < area; pixel++) {
    if (depths[pixel] === Infinity) continue;
    const x = pixel % image.width - camera.x;
    const y = camera.y - Math.floor(pixel / image.width);
    for (let k = 0; k < 3; k++) {
      point[k] = (x * right[k] + y * up[k] - depths[pixel] * back[k]) / camera.scale;
      normal[k] = normals[3 * pixel + k];
    }
    const light = brightness(normal, sunAt(point, normal));
    for (let k = 0; k < 3; k++) image.data[4 * pixel + k] *= light;
  }

  const glass = new Float32Array(area);
  fillProps(
    canvas,
    false,
    depths,
    (pixel, normal) => glass[pixel] = brightness(normal, 1),
    tileSize,
  );
  const colour = rgb(SCENERY.colour);
  glass.forEach((light, pixel) => light > 0 && blend(image, pixel, colour, SCENERY.opacity, light));
}
