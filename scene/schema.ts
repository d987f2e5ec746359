/** Checks that a value has the form of a scene. What depends on sampling is checked later. */

import {
  choice,
  flag,
  list,
  nonNegative,
  number,
  object,
  oneOrList,
  parse,
  positive,
  variants,
  whole,
  wrongField,
  z,
} from "../common/checks.ts";
import { count } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import type { Scene } from "./types.ts";

const ratioWanted = { error: "a ratio above -1 and below 0.5 (for rubber, try 0.45)" };
export const poissonRatio = number.gt(-1, ratioWanted).lt(0.5, ratioWanted);

/** Numbers in groups of `width`. There may be millions, which a list's schema is too slow for. */
function flatList(width: number, groups: number): z.ZodType {
  return z.unknown().superRefine((input, context) => {
    if (!Array.isArray(input) || !input.length || input.length % width > 0) {
      const message = `a flat list of numbers, ${width} for each entry`;
      return context.addIssue({ code: "custom", message, input });
    }
    if (input.length > width * groups) {
      const message = `at most ${count(width * groups)} numbers`;
      return context.addIssue({ code: "custom", message, input: input.length });
    }
    const at = input.findIndex((x) => !Number.isFinite(x));
    if (at < 0) return;
    context.addIssue({ code: "custom", message: "a finite number", path: [at], input: input[at] });
  });
}

const version = z.literal(1, { error: "1, the newest version that this Pliant reads" }).optional();

export function sceneSchema(dim: number): z.ZodObject {
  const perAxis = <T extends z.ZodType>(item: T, noun: string): z.ZodArray<T> => {
    const wanted = { error: `${dim} ${noun}, as the first part is ${dim}D` };
    return z.array(item, wanted).length(dim, wanted);
  };
  const vector = perAxis(number, "numbers");
  const direction = vector.refine((v) => v.some((x) => x !== 0), "a direction that is not zero");
  const box = { min: vector, max: vector };
  const ball = { centre: vector, radius: positive };
  const region = variants({ plane: { point: vector, normal: direction }, ball, box });
  const surface = { friction: nonNegative.optional(), sticky: flag.optional() };
  const material = object({
    model: choice("corotated", "neo-hookean"),
    youngsModulus: positive,
    poissonRatio,
    density: positive,
  }).partial();
  const channel = z.string({ error: "a name" }).optional();
  const actuator = variants({
    stress: { channel, stress: perAxis(vector, "rows") },
    muscle: { channel, fibre: direction, strength: number, relative: flag.optional() },
    pneumatic: { channel, pressure: number },
    hydraulic: { channel, bulkModulus: positive, expansion: number },
    cable: { channel, direction, tension: number, section: positive },
  });
  const solids = {
    box,
    ball,
    cylinder: { from: vector, to: vector, radius: positive },
    mesh: { vertices: flatList(3, 3 * LIMITS.triangles), triangles: flatList(3, LIMITS.triangles) },
    cells: { origin: vector, cell: positive, indices: flatList(dim, LIMITS.cells) },
  };
  const part = object({
    shape: variants({
      ...solids,
      particles: {
        positions: list(vector, LIMITS.particles).min(1, { error: "at least one position" }),
        volume: oneOrList(positive),
        mass: oneOrList(positive).optional(),
        youngsModulus: oneOrList(positive).optional(),
        poissonRatio: oneOrList(poissonRatio).optional(),
        velocities: list(vector).optional(),
      },
    }),
    subtract: list(variants(solids), LIMITS.subtracted).optional(),
    material: material.extend({ relativeStiffness: positive.optional() }).optional(),
    pinned: flag.optional(),
    velocity: vector.optional(),
    actuator: oneOrList(actuator, LIMITS.actuatorsPerPart).optional(),
  });
  const names = list(z.string({ error: "a name" })).optional();
  const control = {
    version,
    parts: names,
    channels: names,
    period: whole(1, LIMITS.steps).optional(),
    parameters: list(number).optional(),
  };
  return object({
    version,
    parts: z.record(z.string(), part, { error: "an object that maps names to parts" }).refine(
      (parts) => Object.keys(parts).length >= 1 && Object.keys(parts).length <= LIMITS.parts,
      `from 1 to ${LIMITS.parts} parts`,
    ),
    material: material.optional(),
    duration: positive.optional(),
    steps: whole(1, LIMITS.steps).optional(),
    dt: positive.optional(),
    spacing: positive.optional(),
    grid: object({
      dx: positive,
      origin: vector,
      nodes: perAxis(whole(3, LIMITS.nodes), "counts"),
    }).partial().optional(),
    gravity: vector.optional(),
    damping: nonNegative.optional(),
    floor: object({ ...surface, height: number.optional() }).optional(),
    colliders: list(object({ shape: region, ...surface })).optional(),
    pinned: list(region).optional(),
    markers: z.record(z.string(), vector, { error: "an object that maps names to points" })
      .optional(),
    controller: variants({
      schedule: control,
      sine: { ...control, frequencies: list(positive) },
      feedback: {
        ...control,
        hidden: list(whole(1, LIMITS.layerWidth), LIMITS.layers).optional(),
        clock: list(positive).optional(),
        seed: whole(0, 2 ** 32 - 1).optional(),
      },
    }).optional(),
    target: vector.optional(),
  });
}

/** The scene's dimension: that of the first point of its first part. */
export function dimensionOf(scene: unknown): 2 | 3 {
  type Loose = { parts?: Record<string, { shape?: Record<string, unknown[] | undefined> }> };
  const shape = Object.values((scene as Loose | null)?.parts ?? {})[0]?.shape;
  if (shape?.vertices) return 3;
  const point = shape?.min ?? shape?.centre ?? shape?.from ?? shape?.origin ??
    shape?.positions?.[0];
  return Array.isArray(point) && point.length >= 3 ? 3 : 2;
}

const schemas: Partial<Record<2 | 3, z.ZodType>> = {};

/** Returns a checked copy of the scene, or throws naming the first few fields that are wrong. */
export function parseScene(value: unknown): Scene {
  const dim = dimensionOf(value);
  const scene = parse("scene", schemas[dim] ??= sceneSchema(dim), value);
  // The parser drops this one key without a word.
  if (Object.hasOwn((value as Scene).parts, "__proto__")) {
    throw wrongField(["parts", "__proto__"], "JavaScript reserves this name; choose another");
  }
  return structuredClone(scene) as Scene;
}
