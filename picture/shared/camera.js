// @ts-check
/** A camera with no perspective. Pages and exported pictures both use this. */

/**
 * @typedef {import("../types.ts").CameraAngles} CameraAngles
 * @typedef {{ left: number, right: number, top: number, bottom: number }} Rectangle
 *
 * @typedef {object} Camera
 * @property {number[][]} axes The directions to the right, upward, and toward the camera.
 * @property {number} scale Pixels in a unit of length.
 * @property {number} x The pixel at which the scene's origin is seen, from the left.
 * @property {number} y Likewise, from the top.
 */

/** @type {CameraAngles} */
export const USUAL_CAMERA = { azimuth: 25, elevation: 22 };
/** @type {CameraAngles} */
export const FRONT = { azimuth: 0, elevation: 0 };

/** @type {(angles: CameraAngles) => number[][]} */
export function axesOf({ azimuth, elevation }) {
  const [a, e] = [azimuth, elevation].map((degrees) => degrees * Math.PI / 180);
  return [
    [Math.cos(a), 0, -Math.sin(a)],
    [-Math.sin(a) * Math.sin(e), Math.cos(e), -Math.cos(a) * Math.sin(e)],
    [Math.sin(a) * Math.cos(e), Math.sin(e), Math.cos(a) * Math.cos(e)],
  ];
}

/** @type {(camera: Camera, points: ArrayLike<number>) => Float64Array} Gives [point][x, y, depth]. */
export function project({ axes: [right, up, back], scale, x, y }, points) {
  const seen = new Float64Array(points.length);
  for (let at = 0; at < points.length; at += 3) {
    const a = scale * points[at];
    const b = scale * points[at + 1];
    const c = scale * points[at + 2];
    seen[at] = x + a * right[0] + b * right[1] + c * right[2];
    seen[at + 1] = y - a * up[0] - b * up[1] - c * up[2];
    seen[at + 2] = -a * back[0] - b * back[1] - c * back[2];
  }
  return seen;
}

/** @type {(box: { min: number[], max: number[] }) => number[]} Bit k of a corner's number picks its k-th coordinate. */
export function cornersOf({ min, max }) {
  return [0, 1, 2, 3, 4, 5, 6, 7].flatMap((corner) =>
    min.map((low, axis) => corner >> axis & 1 ? max[axis] : low)
  );
}

/** @type {(axes: number[][], lists: ArrayLike<number>[]) => Rectangle} What some points cover, at a scale of 1. */
export function coveredBy(axes, lists) {
  const covered = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
  for (const points of lists) {
    const seen = project({ axes, scale: 1, x: 0, y: 0 }, points);
    for (let at = 0; at < seen.length; at += 3) {
      covered.left = Math.min(covered.left, seen[at]);
      covered.right = Math.max(covered.right, seen[at]);
      covered.top = Math.min(covered.top, seen[at + 1]);
      covered.bottom = Math.max(covered.bottom, seen[at + 1]);
    }
  }
  return covered;
}

/** @type {(axes: number[][], covered: Rectangle, pixels: Rectangle) => Camera} Fits the one in the middle of the other. */
export function fittedCamera(axes, covered, pixels) {
  const scale = Math.min(
    (pixels.right - pixels.left) / (covered.right - covered.left),
    (pixels.bottom - pixels.top) / (covered.bottom - covered.top),
  );
  return {
    axes,
    scale,
    x: (pixels.left + pixels.right - scale * (covered.left + covered.right)) / 2,
    y: (pixels.top + pixels.bottom - scale * (covered.top + covered.bottom)) / 2,
  };
}

/** @type {(camera: Camera, shift: number[]) => Camera} The camera that sees all things displaced. */
export function displaced(camera, shift) {
  const [x, y] = project(camera, shift);
  return { ...camera, x, y };
}

/** @type {(camera: Camera, pose: { follow: number[] }) => Camera} */
export function following(camera, { follow }) {
  return displaced(camera, follow.map((x) => -x));
}

/**
 * What a picture of a film must hold. In 3D, the empty corners of a view that stays still are cropped.
 *
 * @type {(film: import("../types.ts").Film) => ArrayLike<number>[]}
 */
export function heldPoints({ dim, view, follows, clips }) {
  if (dim === 2 || follows) return [cornersOf(view)];
  /** @type {(points: Float32Array) => Float32Array} */
  const clamped = (points) =>
    points.map((x, k) => Math.min(Math.max(x, view.min[k % 3]), view.max[k % 3]));
  return clips.flatMap(({ poses, marks, props }) => [
    ...[...poses, ...poses.flatMap((pose) => pose.marks), ...marks].map(({ points }) => points),
    ...props.map(({ points }) => clamped(points)),
  ]);
}
