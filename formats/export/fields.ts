/** What VTK and NumPy files hold for each particle in a frame, and how they compress it. */

import { PliantError } from "../../common/errors.ts";
import { vonMisesOf } from "../../simulator/measures.ts";
import type { Recording } from "../../simulator/recording.ts";

export function loadFflate(): Promise<typeof import("npm:fflate@0.8.4")> {
  return import("npm:fflate@0.8.4");
}

/** The bytes behind an array. They are little-endian wherever Deno and browsers run. */
export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** From corners numbered by bits to the order of VTK and most meshers: around each face in turn. */
const AROUND_FACES = [0, 1, 3, 2, 4, 5, 7, 6];

/** [element][corner]: the nodes of each quadrilateral or hexahedron, in that order. */
export function connectivityOf(corners: Int32Array, dim: number): Int32Array {
  const each = 2 ** dim;
  return corners.map((_, k) => corners[k - k % each + AROUND_FACES[k % each]]);
}

/** Pads flat vectors (rank 1) or matrices (rank 2) to three dimensions, with zeros for z. */
export function inSpace(values: Float64Array, dim: number, rank: 1 | 2): Float32Array {
  const [from, to] = [dim ** rank, 3 ** rank];
  const wide = new Float32Array(values.length / from * to);
  for (let i = 0; i < values.length; i++) {
    const entry = i % from;
    wide[(i - entry) / from * to + Math.floor(entry / dim) * 3 + entry % dim] = values[i];
  }
  return wide;
}

/** A frame's velocities, stresses and von Mises stresses. In 2D, stress along z is taken as 0. */
export function fieldsOf(
  { velocities, stress }: Recording["frames"][number],
  dim: number,
): { velocities: Float64Array; stress: Float64Array; vonMises: Float32Array } {
  if (!velocities || !stress) {
    throw new PliantError("The recording has no stress. Record it with { fields: true }.");
  }
  return { velocities, stress, vonMises: vonMisesOf(stress, dim) };
}
