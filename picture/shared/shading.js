// @ts-check
/** The colours, the normals and the light of a surface. Pages and exported pictures both use this. */

/**
 * @typedef {import("../types.ts").Skin} Skin
 * @typedef {import("../types.ts").Pose} Pose
 * @typedef {import("../types.ts").Colouring} Colouring
 */

/** The entries of a palette. It is odd, so that a scale has a middle. */
export const SHADES = 255;
/** Faces that meet at a sharper angle than this cosine's have an edge between them. */
const SMOOTH = 0.64;

/** The brightness of each light. The key light casts shadows, and the fill is at the camera. */
export const LIGHTS = { sky: 0.5, ground: 0.16, key: 0.5, fill: 0.17 };
/** How colliders look. The ground is a chequer, with so many tiles along the view. */
export const SCENERY = {
  colour: "#8c7d5f",
  opacity: 0.24,
  border: "#7d725c",
  tiles: ["#efede8", "#e4e1d9"],
  count: 12,
};
/** The borders of parts in 2D, and creases in 3D. */
export const BORDER = { colour: "#1f2937", opacity: 0.55, width: 1 };

/** @type {(view: { min: number[], max: number[] }) => number} */
export function tileSizeOf({ min, max }) {
  return Math.max(...max.map((high, axis) => high - min[axis])) / SCENERY.count;
}

/** @type {(axes: number[][]) => number[]} The direction to the key light: above the camera, and to its left. */
export function keyLight([[x, , z]]) {
  return [-0.34 * x - 0.34 * z, 0.877, -0.34 * z + 0.34 * x];
}

/** @type {(hex: string) => number[]} */
export function rgb(hex) {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

/** @type {(colouring: Colouring) => number[][]} Gives [shade][red, green, blue]. */
export function paletteOf({ colours, names }) {
  const stops = colours.map(rgb);
  return Array.from({ length: SHADES }, (_, shade) => {
    if (names) return stops[shade % stops.length];
    const place = shade / (SHADES - 1) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    return stops[below].map((from, k) =>
      Math.round(from + (stops[below + 1][k] - from) * (place - below))
    );
  });
}

/** @type {(skin: Skin, cut?: string) => Uint32Array} The faces of the whole robot, or of one cut across an axis. */
export function shownFaces({ shownIn }, cut) {
  const bit = cut ? 2 << "xyz".indexOf(cut) : 1;
  return Uint32Array.from(shownIn.keys()).filter((face) => shownIn[face] & bit);
}

/** @type {(skin: Skin, pose: Pose, colouring: Colouring) => (face: number, corner: number) => number} */
export function valuesOf(skin, pose, { by }) {
  if (by === "part") return (face) => skin.parts[face];
  if (by === "stiffness") return (face) => skin.values[face];
  if (by === "actuation") return (face) => pose.actuation[skin.drivers[face]];
  const field = pose[by] ?? [];
  return (face, corner) => field[skin.faces[4 * face + corner]];
}

/** @type {(skin: Skin, shown: Uint32Array, pose: Pose, colouring: Colouring) => Float32Array} Gives [shown face][corner]. */
export function shadesOf(skin, shown, pose, colouring) {
  const valueAt = valuesOf(skin, pose, colouring);
  const level = colouring.log ? Math.log : Number;
  const low = level(colouring.low);
  const range = level(colouring.high) - low;
  return new Float32Array(4 * shown.length).map((_, k) => {
    const value = valueAt(shown[k >> 2], k & 3);
    if (colouring.names) return value % SHADES;
    return (SHADES - 1) * Math.min(Math.max((level(value) - low) / range, 0), 1);
  });
}

/** @type {(skin: Skin, shown: Uint32Array, points: ArrayLike<number>) => Float32Array} Gives [shown face][corner][axis]. */
export function cornerPoints({ faces }, shown, points) {
  const corners = new Float32Array(12 * shown.length);
  for (let k = 0; k < 4 * shown.length; k++) {
    const point = faces[4 * shown[k >> 2] + (k & 3)];
    for (let axis = 0; axis < 3; axis++) corners[3 * k + axis] = points[3 * point + axis];
  }
  return corners;
}

/** @type {(vectors: Float32Array) => Float32Array} Scales each to a length of 1, in place. */
function normalised(vectors) {
  for (let at = 0; at < vectors.length; at += 3) {
    const length = Math.sqrt(vectors[at] ** 2 + vectors[at + 1] ** 2 + vectors[at + 2] ** 2) || 1;
    for (let axis = 0; axis < 3; axis++) vectors[at + axis] /= length;
  }
  return vectors;
}

/** @type {(corners: Float32Array) => Float32Array} Each face's normal, across its diagonals. */
function faceNormals(corners) {
  const normals = new Float32Array(corners.length / 4);
  for (let face = 0; face < normals.length / 3; face++) {
    const at = 12 * face;
    for (let axis = 0; axis < 3; axis++) {
      const u = at + (axis + 1) % 3;
      const v = at + (axis + 2) % 3;
      normals[3 * face + axis] = (corners[u + 6] - corners[u]) * (corners[v + 9] - corners[v + 3]) -
        (corners[v + 6] - corners[v]) * (corners[u + 9] - corners[u + 3]);
    }
  }
  return normalised(normals);
}

/**
 * `normals` is [shown face][corner][axis]: the mean normal of the faces that run smoothly into each
 * corner. `creases` is [edge][end][axis]: the edges between faces that do not.
 *
 * @type {(skin: Skin, shown: Uint32Array, corners: Float32Array) => { normals: Float32Array, creases: Float32Array }}
 */
export function reliefOf({ faces }, shown, corners) {
  const own = faceNormals(corners);
  /** @type {(corner: number) => number} */
  const pointOf = (corner) => faces[4 * shown[corner >> 2] + (corner & 3)];
  /** @type {(corner: number, by: number) => number} */
  const turned = (corner, by) => corner & ~3 | corner + by & 3;
  // The corners at each point make a linked list.
  const heads = new Int32Array(faces.length).fill(-1);
  const nexts = new Int32Array(4 * shown.length);
  for (let k = 0; k < nexts.length; k++) {
    nexts[k] = heads[pointOf(k)];
    heads[pointOf(k)] = k;
  }
  const normals = new Float32Array(corners.length);
  /** @type {number[]} */
  const ends = [];
  for (let k = 0; k < nexts.length; k++) {
    const a = 3 * (k >> 2);
    for (let other = heads[pointOf(k)]; other >= 0; other = nexts[other]) {
      const b = 3 * (other >> 2);
      if (own[a] * own[b] + own[a + 1] * own[b + 1] + own[a + 2] * own[b + 2] >= SMOOTH) {
        for (let axis = 0; axis < 3; axis++) normals[3 * k + axis] += own[b + axis];
      } else if (a < b && pointOf(turned(k, 1)) === pointOf(turned(other, -1))) {
        ends.push(k, turned(k, 1));
      }
    }
  }
  const creases = new Float32Array(3 * ends.length).map((_, k) =>
    corners[3 * ends[Math.floor(k / 3)] + k % 3]
  );
  return { normals: normalised(normals), creases };
}

/** @type {(faces: number) => Uint32Array} The two triangles of each face, by the numbers of their corners. */
export function trianglesOf(faces) {
  const corners = [0, 1, 2, 0, 2, 3];
  return new Uint32Array(6 * faces).map((_, k) => 4 * Math.floor(k / 6) + corners[k % 6]);
}
