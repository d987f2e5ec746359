/**
 * A surface in patches: small groups of faces that point about the same way. Most pairs of patches
 * are plainly apart or alike in direction, and then their faces need no look. All vectors here have
 * three components, in 2D too, and lengths are in cells.
 */

import type { MeshSurface } from "../../../model/surface.ts";

/** The width of the slabs whose faces make patches, at rest. */
const PATCH_SIDE = 4;
/** Two patches may face each other if some of their normals are over this many radians apart. */
const OPPOSED = 1.75;

/** Where a surface's faces are, and which way they point. */
export class SurfacePose {
  /** [face][3] */
  readonly centres: Float64Array;
  /** [face][3]: outward, and of length 1. */
  readonly normals: Float64Array;
  /** [face][2][3]: from the centre to the middles of two edges. In 2D the second is along z. */
  readonly tangents: Float64Array;

  constructor(private readonly surface: MeshSurface, private readonly each: number) {
    const faces = surface.elements.length;
    [this.centres, this.normals, this.tangents] = [3, 3, 6].map((width) =>
      new Float64Array(width * faces)
    );
  }

  /** `x` is [node][3]. */
  moveTo(x: Float64Array): this {
    const { centres, normals, tangents: t, each, surface: { corners } } = this;
    for (let face = 0; face < corners.length / each; face++) {
      const first = face * each;
      const at = 6 * face;
      for (let k = 0; k < 3; k++) {
        const a = x[3 * corners[first] + k];
        const b = x[3 * corners[first + 1] + k];
        // A segment is taken as a square of which it is the middle.
        const c = each === 2 ? a : x[3 * corners[first + 2] + k];
        const d = each === 2 ? b : x[3 * corners[first + 3] + k];
        centres[3 * face + k] = (a + b + c + d) / 4;
        t[at + k] = (b - a + d - c) / 4;
        t[at + 3 + k] = each === 2 ? Number(k === 2) : (c - a + d - b) / 4;
      }
      const nx = t[at + 4] * t[at + 2] - t[at + 5] * t[at + 1];
      const ny = t[at + 5] * t[at] - t[at + 3] * t[at + 2];
      const nz = t[at + 3] * t[at + 1] - t[at + 4] * t[at];
      const scale = 1 / (Math.sqrt(nx * nx + ny * ny + nz * nz) || 1);
      normals[3 * face] = scale * nx;
      normals[3 * face + 1] = scale * ny;
      normals[3 * face + 2] = scale * nz;
    }
    return this;
  }
}

export function dotAt(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return a[i] * b[j] + a[i + 1] * b[j + 1] + a[i + 2] * b[j + 2];
}

export class SurfacePatch {
  /** The box around its nodes. */
  readonly min = new Float64Array(3);
  readonly max = new Float64Array(3);
  /**
   * Its mean normal, the greatest angle of a face's from that, and how far its lowest node is along
   * it.
   */
  readonly normal = new Float64Array(3);
  spread = 0;
  floor = 0;

  constructor(readonly faces: Int32Array, readonly nodes: Int32Array) {}

  moveTo(x: Float64Array, { normals }: SurfacePose): void {
    const { faces, nodes, min, max, normal } = this;
    for (let k = 0; k < 3; k++) {
      let [low, high, total] = [Infinity, -Infinity, 0];
      for (let i = 0; i < nodes.length; i++) {
        low = Math.min(low, x[3 * nodes[i] + k]);
        high = Math.max(high, x[3 * nodes[i] + k]);
      }
      for (let i = 0; i < faces.length; i++) total += normals[3 * faces[i] + k];
      [min[k], max[k], normal[k]] = [low, high, total];
    }
    const length = Math.sqrt(dotAt(normal, 0, normal, 0)) || 1;
    for (let k = 0; k < 3; k++) normal[k] /= length;
    let least = 1;
    for (let i = 0; i < faces.length; i++) {
      least = Math.min(least, dotAt(normals, 3 * faces[i], normal, 0));
    }
    this.spread = Math.acos(Math.max(least, -1));
    this.floor = Infinity;
    for (let i = 0; i < nodes.length; i++) {
      this.floor = Math.min(this.floor, dotAt(x, 3 * nodes[i], normal, 0));
    }
  }

  mayFace(other: SurfacePatch, reach: number): boolean {
    for (let k = 0; k < 3; k++) {
      if (this.min[k] > other.max[k] + reach || other.min[k] > this.max[k] + reach) return false;
    }
    const slack = this.spread + other.spread;
    return slack >= OPPOSED || dotAt(this.normal, 0, other.normal, 0) < Math.cos(OPPOSED - slack);
  }
}

/** `bodyOf` gives a node's body. */
export function patchesOf(
  { corners, elements }: MeshSurface,
  rest: SurfacePose,
  bodyOf: ArrayLike<number>,
): SurfacePatch[] {
  const each = corners.length / elements.length;
  const keyOf = (face: number): string => {
    const normal = [...rest.normals.subarray(3 * face, 3 * face + 3)];
    const ways = [...normal, ...normal.map((x) => -x)];
    const way = ways.indexOf(Math.max(...ways));
    // Faces that lie one behind another belong to different patches.
    const slab = rest.centres.slice(3 * face, 3 * face + 3).map((x, k) =>
      Math.floor(k === way % 3 ? x / 2 + 0.25 : x / PATCH_SIDE)
    );
    return `${bodyOf[corners[face * each]]} ${way} ${slab}`;
  };
  return Array.from(Map.groupBy(elements.keys(), keyOf).values(), (faces) => {
    const nodes = new Set(
      faces.flatMap((face) => [...corners.subarray(face * each, (face + 1) * each)]),
    );
    return new SurfacePatch(Int32Array.from(faces), Int32Array.from(nodes));
  });
}

/** With no more patches than this, trying every pair is quicker than sorting them into cells. */
const FEW_PATCHES = 96;

/**
 * Calls `visit` once with each pair of patches that may face each other, a patch and itself
 * included.
 */
export function forEachFacingPair(
  patches: readonly SurfacePatch[],
  reach: number,
  visit: (a: SurfacePatch, b: SurfacePatch) => void,
): void {
  if (patches.length <= FEW_PATCHES) {
    for (let i = 0; i < patches.length; i++) {
      for (let j = 0; j <= i; j++) {
        if (patches[i].mayFace(patches[j], reach)) visit(patches[i], patches[j]);
      }
    }
    return;
  }
  // Each box, grown by half the reach, goes into every cell that it meets.
  const cellOf = (x: number): number => Math.floor(x / (2 * PATCH_SIDE + reach));
  const cells = new Map<number, number[]>();
  const lastSeenBy = new Int32Array(patches.length).fill(-1);
  patches.forEach((patch, i) => {
    const [low, high] = [
      patch.min.map((x) => cellOf(x - reach / 2)),
      patch.max.map((x) => cellOf(x + reach / 2)),
    ];
    for (let a = low[0]; a <= high[0]; a++) {
      for (let b = low[1]; b <= high[1]; b++) {
        for (let c = low[2]; c <= high[2]; c++) {
          const key = (a * 1009 + b) * 1013 + c | 0;
          const cell = cells.get(key) ?? cells.set(key, []).get(key)!;
          cell.push(i);
          for (const j of cell) {
            if (lastSeenBy[j] !== i && patch.mayFace(patches[j], reach)) visit(patch, patches[j]);
            lastSeenBy[j] = i;
          }
        }
      }
    }
  });
}
