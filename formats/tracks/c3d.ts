/** Reads the points of a C3D file, as c3d.org specifies it. npm has no reader of the format. */

import { count } from "../../common/errors.ts";
import { withDistinctNames } from "../names.ts";
import { tableError } from "../tables/rows.ts";
import { unitSize } from "../tables/table.ts";
import { decodeText } from "../text.ts";
import type { TrackOptions } from "./options.ts";
import type { Samples, TrackSource } from "./source.ts";

/** A file may be this large, since forces and other analog channels take most of it. */
export const MOST_C3D_BYTES = 200e6;
const MOST_SAMPLES = 5_000_000;
const BLOCK = 512;
/** The processors whose forms of numbers a file may use. */
const PROCESSORS = { intel: 84, dec: 85, mips: 86 };

export function isC3d(bytes: Uint8Array): boolean {
  const processor = bytes[(bytes[0] - 1) * BLOCK + 3];
  return bytes[1] === 0x50 && bytes[0] >= 2 && bytes.subarray(0, BLOCK).includes(0) &&
    Object.values(PROCESSORS).includes(processor);
}

/** Reads numbers in one processor's form. A place outside the file throws a `RangeError`. */
class Numbers {
  #view: DataView;
  #swapped = new DataView(new ArrayBuffer(4));

  constructor(bytes: Uint8Array, private readonly processor: number) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  byte(at: number): number {
    return this.#view.getInt8(at);
  }

  integer(at: number): number {
    return this.#view.getInt16(at, this.processor !== PROCESSORS.mips);
  }

  count(at: number): number {
    return this.integer(at) & 0xffff;
  }

  real(at: number): number {
    if (this.processor !== PROCESSORS.dec) {
      return this.#view.getFloat32(at, this.processor === PROCESSORS.intel);
    }
    // DEC's form has its two halves the other way round, and an exponent that is greater by two.
    this.#swapped.setUint16(0, this.count(at));
    this.#swapped.setUint16(2, this.count(at + 2));
    return this.#swapped.getFloat32(0) / 4;
  }
}

/** A parameter's values. `type` is −1 for text, 1 or 2 for integers of so many bytes, and 4 for reals. */
function valuesAt(bytes: Uint8Array, numbers: Numbers, at: number): (string | number)[] {
  const type = numbers.byte(at);
  const sizes = [...bytes.subarray(at + 2, at + 2 + bytes[at + 1])];
  const start = at + 2 + sizes.length;
  const each = type < 0 ? sizes.shift() ?? 1 : type;
  const length = each > 0 ? sizes.reduce((a, b) => a * b, 1) : 0;
  if (start + length * each > bytes.length) throw new RangeError();
  return Array.from({ length }, (_, k) => {
    const from = start + k * each;
    if (type < 0) {
      return decodeText(bytes.subarray(from, from + each).map((byte) => byte || 32)).trim();
    }
    return type === 4 ? numbers.real(from) : type === 2 ? numbers.count(from) : bytes[from];
  });
}

/** Gives the values of a parameter by its full name, such as "POINT:LABELS". */
function parametersOf(bytes: Uint8Array, numbers: Numbers): (name: string) => (string | number)[] {
  const first = (bytes[0] - 1) * BLOCK;
  const groups = new Map<string, number>();
  const places = new Map<string, number>();
  // Each entry has the length of its name, its group, its name, and the way on to the next.
  for (let at = first + 4; bytes[at] !== 0 && at < first + 255 * BLOCK;) {
    const group = numbers.byte(at + 1);
    const link = at + 2 + Math.abs(numbers.byte(at));
    const name = String.fromCharCode(...bytes.subarray(at + 2, link)).toUpperCase();
    if (group < 0) groups.set(name, -group);
    else places.set(`${group} ${name}`, link + 2);
    if (numbers.count(link) === 0) break;
    at = link + numbers.count(link);
  }
  return (full) => {
    const [group, name] = full.split(":");
    const at = places.get(`${groups.get(group)} ${name}`);
    return at === undefined ? [] : valuesAt(bytes, numbers, at);
  };
}

/** The first frame's number and the count of frames. The header's words hold only up to 65,535. */
function framesOf(numbers: Numbers, parameter: ReturnType<typeof parametersOf>): [number, number] {
  const first = numbers.count(6);
  const last = numbers.count(8);
  if (last < 0xffff) return [first, last - first + 1];
  const [start, end] = ["START", "END"].map((which) => {
    const [low, high = 0] = parameter(`TRIAL:ACTUAL_${which}_FIELD`).map(Number);
    return low + 0x10000 * high;
  });
  if (end > start) return [start, end - start + 1];
  const [frames = last - first + 1] = [
    ...parameter("POINT:LONG_FRAMES"),
    ...parameter("POINT:FRAMES"),
  ];
  return [first, Number(frames)];
}

function sourceOf(bytes: Uint8Array, file: string, options: TrackOptions): TrackSource {
  const refuse = (problem: string): never => {
    throw tableError(file, `${problem}. Export it again`);
  };
  const numbers = new Numbers(bytes, bytes[(bytes[0] - 1) * BLOCK + 3]);
  const parameter = parametersOf(bytes, numbers);
  const points = numbers.count(2);
  const step = numbers.real(12);
  const rate = numbers.real(20);
  const dataBlock = numbers.count(16);
  // The parameters repeat the header, so damage to either shows.
  for (
    const [name, value] of Object.entries({
      USED: points,
      RATE: rate,
      SCALE: step,
      DATA_START: dataBlock,
    })
  ) {
    const [repeated = value] = parameter(`POINT:${name}`).map(Number);
    const agrees = name === "SCALE" && step < 0
      ? repeated < 0
      : Math.abs(repeated - value) <= 1e-4 * value;
    if (!agrees) refuse(`its header and its POINT:${name} disagree, so it is damaged`);
  }
  const [firstFrame, frames] = framesOf(numbers, parameter);
  if (points === 0 || !(frames > 0 && rate > 0) || step === 0) refuse("it has no points in time");
  const size = step < 0 ? 4 : 2;
  const frameBytes = size * (4 * points + numbers.count(4));
  const start = (dataBlock - 1) * BLOCK;
  if (start < BLOCK || start + frames * frameBytes > bytes.length) {
    refuse(`the file is truncated: it lacks some of its ${count(frames)} frames`);
  }

  const labels = ["", "2", "3", "4", "5", "6", "7", "8"].flatMap((k) =>
    parameter(`POINT:LABELS${k}`)
  );
  if (labels.length === 0) refuse("its points have no labels");
  // A model's angles and forces are stored as points too.
  const derived = new Set(
    ["ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS"].flatMap((name) =>
      parameter(`POINT:${name}`)
    ),
  );
  const unit = String(parameter("POINT:UNITS")[0] ?? "");
  const scale = unitSize(
    { file, shown: "its points", unit },
    "length",
    "lengthUnit",
    options.lengthUnit,
  );
  if (!scale) {
    throw tableError(file, "it states no unit of length. Give it as the option lengthUnit");
  }
  const value = (at: number): number => size === 4 ? numbers.real(at) : step * numbers.integer(at);
  let samples = 0;
  const read = (point: number): Samples => {
    if ((samples += frames) > MOST_SAMPLES) {
      const problem = `it has over ${count(MOST_SAMPLES)} samples`;
      throw tableError(file, `${problem}. Choose some markers with the option markers`);
    }
    const each = (of: (frame: number) => number): Float64Array =>
      new Float64Array(frames).map((_, k) => of(k));
    const at = (frame: number, word: number): number =>
      start + frame * frameBytes + size * (4 * point + word);
    return {
      times: each((frame) => (Math.max(firstFrame - 1, 0) + frame) / (options.frameRate ?? rate)),
      // The fourth word is negative where the point was not seen.
      axes: [0, 1, 2].map((axis) =>
        each((frame) => value(at(frame, 3)) < 0 ? NaN : value(at(frame, axis)))
      ),
      scales: [scale, scale, scale],
    };
  };
  const markers = Array.from({ length: points }, (_, point) => ({
    name: String(labels[point] || `*${point}`),
    read: () => read(point),
  }));
  return {
    markers: withDistinctNames(markers.filter(({ name }) => !derived.has(name))),
    isCapture: true,
  };
}

export function readC3d(bytes: Uint8Array, file: string, options: TrackOptions): TrackSource {
  try {
    return sourceOf(bytes, file, options);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw tableError(file, "its parameters are truncated or damaged. Export it again");
  }
}
