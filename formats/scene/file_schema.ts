/** Describes a scene file: a scene, and the fields that only a file has. */

import {
  byName,
  choice,
  either,
  list,
  number,
  object,
  optional,
  positive,
  text,
  whole,
} from "../../common/checks.ts";
import {
  annotate,
  field,
  isFields,
  meaningOf,
  optionalField,
  perDimension,
  unwrapped,
  z,
} from "../../common/description.ts";
import { LIMITS } from "../../common/limits.ts";
import { describeScene } from "../../scene/description/scene.ts";
import { describeShapes } from "../../scene/description/shapes.ts";
import { describeHeightMap } from "../../scene/description/terrain.ts";
import { BODY, HOLLOW } from "../geometry/mesh.ts";
import { SIGNALS } from "./keyframes.ts";
import { describeProblem } from "./problem_schema.ts";

function numbers(length: number): z.ZodArray<z.ZodNumber> {
  return list(number).length(length, { error: `${length} numbers` });
}

/** A file of geometry, and where it goes. */
const PLACED_FILE = {
  file: field(text, "The path of the mesh, from the folder of the scene file."),
  unit: optionalField(
    text,
    'The unit of length that the file is in, such as "mm". STEP and 3MF state their own.',
  ),
  scale: optionalField(positive, "Enlarges the mesh about its origin. Default 1."),
  rotate: optionalField(
    annotate(numbers(3), { inDegrees: true }),
    "Turns the mesh about its origin, by degrees about x, then y, then z.",
    "angle",
  ),
  translate: optionalField(numbers(3), "Moves the mesh, after it is scaled and turned.", "length"),
};

export const MESH_FILE = object({
  type: optionalField(
    z.literal("mesh", { error: '"mesh", as the shape is a file' }),
    "What a surface of triangles in a file encloses.",
  ),
  ...PLACED_FILE,
  body: optionalField(
    BODY,
    "Takes one body of a file that has several: by its name, or its number from 1.",
  ),
  hollow: optionalField(
    HOLLOW,
    "Takes the sealed hollows in place of the solid: all of them, or one by its number from 1.",
  ),
});

/** Whether a shape is meant to name a file, even if it has mistakes. */
export function isMeshFile(shape: unknown): boolean {
  if (!isFields(shape) || "vertices" in shape) return false;
  return "file" in shape || shape.type === "mesh" || shape.type === undefined && "unit" in shape;
}

export const describeHeightsFile = perDimension((dim) => {
  const { heights: _heights, type, ...placement } = describeHeightMap(dim).shape;
  return object({
    type,
    file: field(
      text,
      "The path of a grey PNG or a table of heights, from the folder of the scene file.",
    ),
    height: optionalField(number, "The height of white in a PNG. Black is 0.", "length"),
    unit: optionalField(text, 'The unit of length that a table is in, such as "mm".'),
    ...placement,
  });
});

/** Whether a collider's shape is meant to name a file of heights, even if it has mistakes. */
export function isHeightsFile(shape: unknown): boolean {
  if (!isFields(shape) || !("file" in shape)) return false;
  return shape.type === "heightmap" || shape.type === undefined && "cell" in shape;
}

/** The scene's colliders, whose shapes may name files. */
function collidersInFile(scene: z.ZodObject, dim: number): z.ZodType {
  const collider = (unwrapped(scene.shape.colliders) as z.ZodArray<z.ZodObject>).element;
  const file = either(MESH_FILE, describeHeightsFile(dim), isHeightsFile);
  const shape = either(collider.shape.shape, file, isMeshFile);
  return list(collider.extend({ shape: replaced(collider, "shape", shape) })).optional();
}

/** The fields of a part that a drawing's legend may give. */
type LegendFields = Record<
  "material" | "velocity" | "actuator" | "pinned" | "friction",
  z.ZodOptional<z.ZodType>
>;

function describeDrawing({ material, velocity, actuator, pinned, friction }: LegendFields) {
  const name = optionalField(text, "The name of the part. Default: its key in the legend.");
  const entry = object({ name, material, velocity, actuator, pinned, friction });
  const index = whole(-LIMITS.cells, LIMITS.cells);
  const added = object({
    file: field(text, "The path of its EvoGym JSON, from the folder of the scene file."),
    at: field(
      list(index).length(2, { error: "a column and a row" }),
      "The column and the row of the world in which its lower left corner goes.",
    ),
  });
  return object({
    file: optionalField(text, "The path of the drawing, from the folder of the scene file."),
    rows: optionalField(
      list(text),
      "A grid of letters, top row first. Each letter is a part; dots and spaces are empty.",
    ),
    cell: optionalField(positive, "The side of one pixel, letter or voxel.", "length"),
    origin: optionalField(numbers(2), "The lowest corner.", "length"),
    legend: optionalField(
      byName(entry.nullable(), "parts"),
      'What each letter, "#rrggbb" colour or EvoGym kind is. null leaves it out.',
    ),
    channels: optionalField(
      choice("voxel", "kind"),
      'For EvoGym JSON: a channel for each actuator "voxel" (default), or one for each "kind".',
    ),
    add: optionalField(
      byName(added, "objects"),
      "Objects to put into an EvoGym world, such as a robot, by name. Each is a file of one object.",
    ),
  });
}

/** `entry` has the fields of a part, of which all but the shape may be given to a body. */
function describeAssembly(entry: z.ZodRawShape) {
  const name = optionalField(text, "The name of the part. Default: that of the body.");
  return object({
    ...PLACED_FILE,
    bodies: optionalField(
      byName(object({ name, ...entry }).nullable(), "parts"),
      "What each body is made of and driven by, by its name in the file. null leaves it out.",
    ),
  });
}

const later = optional.optional();

/** Checks an assembly, but not what it says of parts, which is checked with the scene. */
export function assemblyInFile(): ReturnType<typeof describeAssembly> {
  const fields = Object.keys(describeScene(3).part.omit({ shape: true }).shape);
  return describeAssembly(Object.fromEntries(fields.map((field) => [field, later])));
}

/** Checks a drawing, but not what its legend says of parts, which is checked with the scene. */
export const DRAWING = describeDrawing({
  material: later,
  velocity: later,
  actuator: later,
  pinned: later,
  friction: later,
});

/** The field `key` of `owner`, with the same meaning but another schema. */
function replaced(owner: z.ZodObject, key: string, schema: z.ZodType): z.ZodType {
  const { about } = meaningOf(owner.shape[key]);
  return annotate(schema, { about });
}

/**
 * All that a scene file may hold, for its units and its JSON Schema. A file is checked piece by
 * piece instead, as the files that it names are read.
 */
export const describeFile = perDimension((dim): z.ZodObject => {
  const { scene, part, law } = describeScene(dim);
  const { filled, subtracted } = describeShapes(dim);
  const hole = either(subtracted, MESH_FILE, isMeshFile);
  const partInFile = part.extend({
    shape: replaced(part, "shape", either(filled, MESH_FILE, isMeshFile)),
    subtract: replaced(part, "subtract", list(hole, LIMITS.subtracted).optional()),
  });
  const lawInFile = law.extend({
    wgsl: law.shape.wgsl.optional(),
    file: optionalField(
      text,
      "Instead of `wgsl`: the path of a file that holds it, from the folder of the scene file.",
    ),
  });
  return object({
    $schema: optionalField(text, "The JSON Schema from which an editor completes this file."),
    ...scene.shape,
    parts: replaced(scene, "parts", byName(partInFile, "parts").optional()),
    colliders: replaced(scene, "colliders", collidersInFile(scene, dim)),
    laws: replaced(scene, "laws", byName(lawInFile, "laws").optional()),
    drawing: optionalField(
      describeDrawing(part.shape as LegendFields),
      "A robot drawn as a PNG, a grid of letters or EvoGym JSON.",
    ),
    assembly: optionalField(
      describeAssembly(partInFile.omit({ shape: true }).shape),
      "A STEP, 3MF or Gmsh file, each of whose bodies becomes a part.",
    ),
    signals: optionalField(
      SIGNALS,
      "For each channel, a constant signal, or [time, signal] pairs with ramps between.",
    ),
    optimize: optionalField(describeProblem(dim), 'The problem that "pliant optimize" solves.'),
  });
});
