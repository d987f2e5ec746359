/** Reads a reference case from a file, and checks that its arrays agree in size. */

import { choice, flag, list, number, parse, whole, z } from "../common/checks.ts";
import { PliantError, quoted } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import { decodeText } from "../formats/text.ts";
import type { ReferenceCase } from "./reference.ts";

const MOST_BYTES = 256e6;

function record<T extends z.ZodRawShape>(fields: T): z.ZodObject<T> {
  return z.object(fields, { error: "an object" });
}

function sized(item: z.ZodType, ...lengths: number[]): z.ZodType {
  return lengths.reduceRight(
    (inner, length) => list(inner).length(length, { error: `${length} entries` }),
    item,
  );
}

/** The fields that say how large the others are. */
const SIZES = record({
  dim: whole(2, 3),
  steps: whole(1, LIMITS.steps),
  group: list(whole(0, LIMITS.parts - 1)),
  planes: list(record({ sticky: flag })),
  actuators: list(record({ group: whole(0, LIMITS.parts - 1) })),
  inputs: record({ schedule: z.unknown().optional() }),
});

function checkCase(value: unknown): ReferenceCase {
  const { dim, steps, group, planes, actuators, inputs } = parse("case", SIZES, value) as z.infer<
    typeof SIZES
  >;
  const each = sized(number, group.length);
  const vectors = sized(number, group.length, dim);
  const vector = sized(number, dim);
  const channels = actuators.length;
  const driven = number.refine((g) => group.includes(g), "a group that has particles");
  const sensors = dim * (1 + 2 * new Set(group).size);
  const control: z.ZodRawShape = inputs.schedule
    ? { schedule: sized(number, steps, channels) }
    : { W: sized(number, channels, sensors), b: sized(number, channels) };
  const schema = record({
    nodes: vector,
    dx: number,
    dt: number,
    damping: number,
    material: choice("corotated", "neo-hookean"),
    planes: list(record({ point: vector, normal: vector })),
    actuators: list(record({ group: driven, stress: sized(number, dim, dim) })),
    target: inputs.schedule ? vector.optional() : vector,
    volume: each,
    inputs: record({
      x: vectors,
      v: vectors,
      mass: each,
      youngsModulus: each,
      poissonRatio: each,
      gravity: vector,
      friction: sized(number, planes.length),
      ...control,
    }),
    lossWeights: record({ x: vectors, v: vectors, F: sized(number, group.length, dim, dim) }),
  });
  parse("case", schema, value);
  return value as ReferenceCase;
}

export async function readCase(path: string): Promise<ReferenceCase> {
  let value: unknown;
  try {
    if ((await Deno.stat(path)).size > MOST_BYTES) {
      throw new Error(`it is larger than ${MOST_BYTES / 1e6} MB`);
    }
    value = JSON.parse(decodeText(await Deno.readFile(path)));
  } catch (error) {
    const cause = (error as Error).message;
    throw new PliantError(`Could not read ${quoted([path])} as a JSON reference case: ${cause}.`);
  }
  return checkCase(value);
}
