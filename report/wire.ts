/** Writes data for a page: JSON, and after it the bytes of its typed arrays. browser/wire.js reads it. */

import type { Clip, Film, Pose } from "../picture/types.ts";
import { boundsOf, sides } from "../picture/bounds.ts";
import { largest } from "../common/vectors.ts";

export function encoded(data: unknown): Uint8Array<ArrayBuffer> {
  const arrays: Uint8Array[] = [];
  let length = 0;
  const json = JSON.stringify(data, (_, value) => {
    if (!ArrayBuffer.isView(value)) return value;
    arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    return { typedArray: value.constructor.name, from: length, to: length += value.byteLength };
  });
  // JSON has no raw line break, so one can end it.
  const head = new TextEncoder().encode(`${json}\n`);
  const bytes = new Uint8Array(head.length + length);
  let at = 0;
  for (const array of [head, ...arrays]) bytes.set(array, (at += array.length) - array.length);
  return bytes;
}

/** The same, compressed and in base64. It has no character that could end an element. */
export async function compressed(data: unknown): Promise<string> {
  const stream = new Blob([encoded(data)]).stream().pipeThrough(new CompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer()).toBase64();
}

/** Arrays of one length, in 16 bits each. A value is `origin[axis]` + its code × `step`. */
export interface Packed {
  origin: number[];
  step: number;
  /**
   * Each code less that of the array before, and then less that of the point before, which leaves
   * small numbers that compress well. All their low bytes come first, and then the high ones.
   */
  bytes: Uint8Array;
}

function packed(arrays: readonly Float32Array[], origin: number[], step: number): Packed {
  const { length } = arrays[0];
  const total = length * arrays.length;
  const bytes = new Uint8Array(2 * total);
  const latest = new Int32Array(length);
  let at = 0;
  for (const values of arrays) {
    origin.forEach((low, axis) => {
      let before = 0;
      for (let i = axis; i < length; i += origin.length) {
        const code = Math.round((values[i] - low) / step);
        const change = code - latest[i];
        // With 128 added, a small number of either sign has a high byte of zero.
        const word = change - before + 128;
        bytes[at] = word;
        bytes[total + at++] = word >> 8;
        latest[i] = code;
        before = change;
      }
    });
  }
  return { origin, step, bytes };
}

const CODES = 0xffff;
/** The steps of a position along the robot, which are too small for its shading to show. */
const POSITION_STEPS = 8192;
/** The steps of a field along its scale of colours. */
const FIELD_STEPS = 128;

/** A clip whose poses' points and fields have been taken out and packed. */
export type PackedClip = Omit<Clip, "poses"> & {
  poses: Omit<Pose, "points">[];
  packed: Partial<Record<"points" | "stress" | "strain", Packed>>;
};

function packedClip({ poses, ...clip }: Clip, { colourings }: Film): PackedClip {
  const all = poses.map(({ points }) => points);
  const swept = boundsOf(3, all);
  const step = Math.max(
    largest(sides(swept)) / CODES,
    largest(sides(boundsOf(3, [all[0]]))) / POSITION_STEPS,
  );
  const fields = colourings.flatMap(({ by, high }) => {
    if (by !== "stress" && by !== "strain") return [];
    const arrays = poses.map((pose) => pose[by]!);
    return [[
      by,
      packed(arrays, [0], Math.max(high / FIELD_STEPS, largest(arrays.map(largest)) / CODES)),
    ]];
  });
  return {
    ...clip,
    poses: poses.map(({ points: _points, stress: _stress, strain: _strain, ...rest }) => rest),
    packed: { points: packed(all, swept.min, step), ...Object.fromEntries(fields) },
  };
}

export function packedFilm(film: Film): Omit<Film, "clips"> & { clips: PackedClip[] } {
  return { ...film, clips: film.clips.map((clip) => packedClip(clip, film)) };
}
