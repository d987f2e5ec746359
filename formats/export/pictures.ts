/** A recording as an animated GIF, or one frame of it as a PNG. No browser is needed. */

import type { DisplayUnits } from "../../common/display_units.ts";
import { actuationColouring } from "../../picture/colourings.ts";
import { type FilmedRun, filmOf, skinOfRun } from "../../picture/film.ts";
import { paletteOf, rgb, SHADES } from "../../picture/shared/shading.js";
import type { Film, Look, Pose } from "../../picture/types.ts";
import { type Recording, withFrames } from "../../simulator/recording.ts";
import { loadPng } from "../geometry/png.ts";
import { loadWriter } from "./lettering.ts";
import { painterOf } from "./painter.ts";
import type { Image } from "./raster.ts";

/** How long each frame of a GIF is shown. */
const FRAME_MILLISECONDS = 40;
/** The palette's last entry, for pixels that are as they were in the frame before. */
const UNCHANGED = 255;

export type PictureOptions = Look & Pick<FilmedRun, "target" | "without"> & {
  size?: number;
  units?: DisplayUnits;
};

/** What is used of gifenc, which has no types. */
interface Gifenc {
  quantize(rgba: Uint8Array, colours: number): number[][];
  nearestColorIndex(palette: number[][], colour: number[]): number;
  GIFEncoder(): {
    writeFrame(indices: Uint8Array, width: number, height: number, options: object): void;
    finish(): void;
    bytes(): Uint8Array;
  };
}

/** A picture that is asked to show a quantity has its scale under it. */
async function painterFor(film: Film, options: PictureOptions): Promise<(pose: Pose) => Image> {
  const hasScale = options.colour && options.colour !== "part";
  return painterOf(film, options, hasScale ? await loadWriter() : undefined);
}

/** Draws frames in a view that holds or follows them. */
async function renderer(
  recording: Recording,
  options: PictureOptions,
): Promise<(frame: number) => Image> {
  const { target, without, units } = options;
  const film = filmOf([{ name: "", recording, target, without }], { units });
  const paint = await painterFor(film, options);
  return (frame) => paint(film.clips[0].poses[frame]);
}

/** Draws one frame, by default the first. A negative `frame` counts from the end. */
export async function pngOf(
  recording: Recording,
  options: PictureOptions & { frame?: number } = {},
): Promise<Uint8Array> {
  const { target, without, units, frame = 0 } = options;
  const snapshot = recording.frames.at(frame)!;
  // The skin is made where the particles start.
  const skin = skinOfRun({
    name: "",
    recording: withFrames(recording, [recording.frames[0], snapshot]),
    without,
  });
  const film = filmOf([{ name: "", recording: withFrames(recording, [snapshot]), target, skin }], {
    units,
  });
  const paint = await painterFor(film, options);
  const { encode } = await loadPng();
  return encode(paint(film.clips[0].poses[0]));
}

/** Draws every frame, in a loop. All share one palette, and each stores only what has changed. */
export async function gifOf(
  recording: Recording,
  options: PictureOptions = {},
): Promise<Uint8Array> {
  // Deno gets gifenc's CommonJS build, whose names are all under `default`; a bundler may not.
  const loaded = await import("npm:gifenc@1.0.3");
  const { quantize, nearestColorIndex, GIFEncoder }: Gifenc = loaded.quantize
    ? loaded
    : loaded.default;
  const draw = await renderer(recording, options);
  const { length } = recording.frames;
  const samples = new Map<number, Image>();
  for (let i = 0; i < 8; i++) {
    const frame = Math.round(i * (length - 1) / 7);
    if (!samples.has(frame)) samples.set(frame, draw(frame));
  }
  const area = samples.get(0)!.data.length;
  const sampled = new Uint8Array(samples.size * area);
  [...samples.values()].forEach(({ data }, i) => sampled.set(data, i * area));
  // The scale's own colours are added for signals that peak between the samples.
  const scale = paletteOf(actuationColouring(1));
  const fixed = [
    rgb("#ffffff"),
    ...Array.from({ length: 33 }, (_, i) => scale[Math.round(i * (SHADES - 1) / 32)]),
  ];
  const palette = [...fixed, ...quantize(sampled, UNCHANGED - fixed.length)];
  const table = Array.from({ length: 256 }, (_, index) => palette[index] ?? palette[0]);

  // gifenc's own mapping rounds to 16 bits, differently in each frame, which flickers.
  const known = new Uint8Array(1 << 24).fill(UNCHANGED);
  const gif = GIFEncoder();
  let shown: Uint8Array | undefined;
  for (let frame = 0; frame < length; frame++) {
    const { width, height, data } = samples.get(frame) ?? draw(frame);
    const indices = new Uint8Array(width * height);
    shown ??= new Uint8Array(indices.length).fill(UNCHANGED);
    for (let pixel = 0; pixel < indices.length; pixel++) {
      const r = data[4 * pixel];
      const g = data[4 * pixel + 1];
      const b = data[4 * pixel + 2];
      const key = r << 16 | g << 8 | b;
      if (known[key] === UNCHANGED) known[key] = nearestColorIndex(palette, [r, g, b]);
      indices[pixel] = known[key] === shown[pixel] ? UNCHANGED : known[key];
      shown[pixel] = known[key];
    }
    gif.writeFrame(indices, width, height, {
      palette: frame === 0 ? table : undefined,
      delay: FRAME_MILLISECONDS,
      transparent: frame > 0,
      transparentIndex: UNCHANGED,
      dispose: 1,
    });
  }
  gif.finish();
  return gif.bytes();
}
