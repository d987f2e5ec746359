/** The size limits of exports, which are built whole in memory. */

import { count, PliantError } from "../../common/errors.ts";

export const EXPORT_LIMITS = {
  /** Frames × particles, in VTK and NumPy files. */
  particleFrames: 10_000_000,
  /** Rows × columns of the observations. */
  cells: 20_000_000,
  /** Pixels along a side of a picture. */
  side: 4096,
  /** Frames × pixels of a GIF. */
  pixels: 200_000_000,
  /** Nodes of the grid on which an STL's surface is found. */
  nodes: 32_000_000,
  /** Triangles of an STL. */
  triangles: 5_000_000,
} as const;

/** Throws if `size` is above `most`. `what` names the things counted, and `cure` is advice. */
export function checkSize(what: string, size: number, most: number, cure: string): void {
  if (size <= most) return;
  throw new PliantError(
    `Cannot export ${count(size)} ${what}: the limit is ${count(most)}. ${cure}.`,
  );
}
