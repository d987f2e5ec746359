/** The light that falls on each pixel of a 3D picture. Normals are read at an offset in a flat list. */

import { cross, dot, unit } from "../../common/vectors.ts";
import { type Camera, coveredBy, fittedCamera, project } from "../../picture/shared/camera.js";
import { keyLight, LIGHTS } from "../../picture/shared/shading.js";
import { type Canvas, fillTriangles } from "./canvas.ts";

/** The side of the map of what the key light sees. */
const SIDE = 512;
/** A point is tested this many of that map's pixels above its surface, so that it cannot shade itself. */
const LIFT = 2.5;
/** Screens are not linear: light is raised to this power. */
const GAMMA = 1 / 2.2;

function along(normals: Float32Array, at: number, direction: number[]): number {
  return normals[at] * direction[0] + normals[at + 1] * direction[1] +
    normals[at + 2] * direction[2];
}

/** Makes a function that gives the brightness at a normal, where `sun` of the key light gets there. */
export function lightingOf(
  { axes }: Camera,
): (normals: Float32Array, at: number, sun: number) => number {
  const toward = keyLight(axes);
  return (normals, at, sun) => {
    const sky = LIGHTS.ground + (LIGHTS.sky - LIGHTS.ground) * (1 + normals[at + 1]) / 2;
    const key = sun * LIGHTS.key * Math.max(along(normals, at, toward), 0);
    const fill = LIGHTS.fill * Math.max(along(normals, at, axes[2]), 0);
    return (sky + key + fill) ** GAMMA;
  };
}

/** Makes a function that says what share of the key light reaches the surface at a pixel and a depth. */
export function sunlight(
  { camera, corners }: Canvas,
  triangles: Uint32Array,
): (x: number, y: number, depth: number, normals: Float32Array, at: number) => number {
  const toward = keyLight(camera.axes);
  const right = unit(cross([0, 1, 0], toward));
  const axes = [right, cross(toward, right), toward];
  const pixels = { left: 2, top: 2, right: SIDE - 3, bottom: SIDE - 3 };
  const light = fittedCamera(axes, coveredBy(axes, [corners]), pixels);
  const seen = project(light, corners);
  const depths = new Float32Array(SIDE ** 2).fill(Infinity);
  fillTriangles({ width: SIDE, height: SIDE }, seen, triangles, (pixel, a, b, c, wa, wb, wc) => {
    depths[pixel] = Math.min(
      depths[pixel],
      wa * seen[3 * a + 2] + wb * seen[3 * b + 2] + wc * seen[3 * c + 2],
    );
  });
  // [axis of the light][axis of the camera]: from the camera's pixels to the light's.
  const turn = axes.map((axis) =>
    camera.axes.map((own) => dot(axis, own) * light.scale / camera.scale)
  );
  return (x, y, depth, normals, at) => {
    const coordinate = (axis: number): number =>
      turn[axis][0] * (x - camera.x) + turn[axis][1] * (camera.y - y) - turn[axis][2] * depth +
      LIFT * along(normals, at, axes[axis]);
    const column = Math.round(light.x + coordinate(0));
    const row = Math.round(light.y - coordinate(1));
    if (Math.min(column, row) < 1 || Math.max(column, row) > SIDE - 2) return 1;
    const own = -coordinate(2) - LIFT;
    let lit = 0;
    for (let j = row - 1; j <= row + 1; j++) {
      for (let i = column - 1; i <= column + 1; i++) if (depths[j * SIDE + i] >= own) lit++;
    }
    return lit / 9;
  };
}
