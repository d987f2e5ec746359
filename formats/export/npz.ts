/** Writes a run as NumPy's `.npz` archive of arrays, none of which needs pickle. */

import { occupancies, partIndices } from "../../picture/solid.ts";
import type { Recording } from "../../simulator/recording.ts";
import { bytesOf, connectivityOf, fieldsOf, loadFflate } from "./fields.ts";
import type { Observations } from "./observations.ts";

const VERSION = 1;

/** A `.npy` file of the elements in `chunks`, end to end. */
function npy(type: string, shape: number[], chunks: readonly ArrayBufferView[]): Uint8Array {
  const sizes = shape.map((size) => `${size},`).join(" ");
  const text = `{'descr': '<${type}', 'fortran_order': False, 'shape': (${sizes})}`;
  // The header ends in a line break, and the data start at a multiple of 64.
  let at = Math.ceil((text.length + 11) / 64) * 64;
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.byteLength, at));
  bytes.set([0x93, ...new TextEncoder().encode("NUMPY"), 1, 0, (at - 10) & 255, (at - 10) >> 8]);
  bytes.set(new TextEncoder().encode(`${text.padEnd(at - 11)}\n`), 10);
  for (const chunk of chunks) {
    bytes.set(bytesOf(chunk), at);
    at += chunk.byteLength;
  }
  return bytes;
}

/** A `.npy` file of strings, padded to one width in UTF-32. */
function strings(texts: readonly string[]): Uint8Array {
  const codes = texts.map((text) => Array.from(text, (letter) => letter.codePointAt(0)!));
  const width = codes.reduce((most, { length }) => Math.max(most, length), 1);
  const padded = codes.map((code) => new Uint32Array(width).map((_, i) => code[i] ?? 0));
  return npy(`U${width}`, [texts.length], padded);
}

/** The arrays of a mesh of finite elements, if the recording has one. */
function meshArrays({ dim, corners, frames }: Recording): Record<string, Uint8Array> {
  if (!corners) return {};
  const nodes = frames.map((frame) => frame.nodes!);
  return {
    node_position: npy("f8", [frames.length, nodes[0].length / dim, dim], nodes),
    element_nodes: npy("i4", [corners.length >> dim, 2 ** dim], [connectivityOf(corners, dim)]),
  };
}

export async function npzOf(recording: Recording, observed: Observations): Promise<Uint8Array> {
  const { dim, frames, parts, youngsModulus, mass, volumes } = recording;
  const part = partIndices(recording);
  const each = [frames.length, part.length];
  const fields = frames.map((frame) => fieldsOf(frame, dim));
  const rows = observed.times.length;
  const readings = [rows, observed.names.length, dim];
  const arrays: Record<string, Uint8Array | undefined> = {
    version: npy("i4", [], [Int32Array.of(VERSION)]),
    time: npy("f8", [frames.length], [Float64Array.from(frames, ({ time }) => time)]),
    position: npy("f8", [...each, dim], frames.map(({ positions }) => positions)),
    velocity: npy("f4", [...each, dim], fields.map((f) => new Float32Array(f.velocities))),
    stress: npy("f4", [...each, dim, dim], fields.map((f) => new Float32Array(f.stress))),
    von_mises: npy("f4", each, fields.map(({ vonMises }) => vonMises)),
    actuation: npy("f8", [frames.length, parts.length], frames.map(({ actuation }) => actuation)),
    youngs_modulus: youngsModulus && npy("f8", [part.length], [youngsModulus]),
    mass: mass && npy("f8", [part.length], [mass]),
    volume: volumes && npy("f8", [part.length], [volumes]),
    occupancy: npy("f8", [part.length], [occupancies(recording)]),
    part: npy("i4", [part.length], [part]),
    part_names: strings(parts.map(({ name }) => name)),
    observed_names: strings(observed.names),
    observed_time: npy("f8", [rows], [observed.times]),
    observed_centre: npy("f8", readings, [observed.centres]),
    observed_velocity: npy("f8", readings, [observed.velocities]),
    channel_names: strings(observed.channels),
    signal: npy("f8", [rows, observed.channels.length], [observed.signals]),
    ...meshArrays(recording),
    ...observed.readoutNames.length > 0 && {
      readout_names: strings(observed.readoutNames),
      readout: npy("f8", [rows, observed.readoutNames.length], [observed.readouts]),
    },
  };
  const entries = Object.entries(arrays).filter(([, bytes]) => bytes);
  const { zipSync } = await loadFflate();
  // Floats hardly compress. With a fixed date, the same run gives the same bytes.
  return zipSync(Object.fromEntries(entries.map(([name, bytes]) => [`${name}.npy`, bytes!])), {
    level: 0,
    mtime: new Date(2000, 0, 1),
  });
}
