/** Describes the shapes that parts fill, and those of colliders. */

import { list, number, oneOf, oneOrList, positive, variant } from "../../common/checks.ts";
import {
  annotate,
  field,
  optionalField,
  perDimension,
  publicType,
  z,
} from "../../common/description.ts";
import { count } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { COLLIDERS } from "../../laws/catalogue.ts";
import { parameterValueFields } from "./materials.ts";
import { parameterFields, vector } from "./values.ts";

/** The colliders that mod.ts exports a type for. Any other is written out where it is used. */
const EXPORTED_COLLIDERS = ["ball", "box", "plane"];

/** A variant with a public type, whose name is `type` with a capital letter. */
function shape(type: string, about: string, fields: z.ZodRawShape): z.ZodObject {
  const name = type[0].toUpperCase() + type.slice(1);
  return publicType(name, about, variant(type, about, fields));
}

/** Numbers in groups of `width`. There may be millions, which a list's schema is too slow for. */
function flatList(width: number, groups: number): z.ZodType {
  const schema = z.unknown().superRefine((input, context) => {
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
  return annotate(schema, { forms: [list(number)] });
}

/** The values that a shape may give for each of its particles or elements, which `one` names. */
function listedValueFields(dim: number, one: string): z.ZodRawShape {
  const { builtIn, parameters } = parameterValueFields(
    oneOrList,
    (about) => `${about} It takes the place of the material's.`,
  );
  return {
    mass: optionalField(
      oneOrList(positive),
      `The mass of one ${one}. Default: the material's density times the volume.`,
      "mass",
    ),
    ...builtIn,
    velocities: optionalField(
      list(vector(dim)),
      `One velocity for each ${one}, at the start. Default: the part's.`,
      "speed",
    ),
    parameters,
  };
}

function describeParticles(dim: number): z.ZodObject {
  return shape(
    "particles",
    "Particles given one by one. Each property is one value for all, or a list with one for each.",
    {
      positions: field(
        list(vector(dim), LIMITS.particles).min(1, { error: "at least one position" }),
        "Where each particle starts.",
        "length",
      ),
      volume: field(
        oneOrList(positive),
        "The volume that a particle stands for (an area in 2D).",
        "volume",
      ),
      ...listedValueFields(dim, "particle"),
    },
  );
}

/** The shapes that are made of the nodes of the scene's `mesh`. */
function describeMeshed(dim: number): z.ZodObject[] {
  const elements = variant(
    "elements",
    "Finite elements given one by one, between the nodes of the scene's `mesh`. Each property is " +
      "one value for all, or a list with one for each.",
    {
      corners: field(
        flatList(2 ** dim, LIMITS.particles),
        "Four nodes for each element in 2D, and eight in 3D, in one flat list. They run along the " +
          "element's first axis, then its second, then its third, and the axes are right-handed.",
      ),
      positions: optionalField(
        list(vector(dim)),
        "Where each element's centroid starts, if it is displaced. Default: where it is at rest.",
        "length",
      ),
      ...listedValueFields(dim, "element"),
    },
  );
  const cavity = variant(
    "cavity",
    "A cavity among elements that are given one by one. Its part needs a fluid's actuator.",
    {
      walls: field(
        flatList(2 ** (dim - 1), 2 * dim * LIMITS.particles),
        "The faces of elements that bound it, in one flat list. In 2D each has two nodes, with " +
          "the cavity on its left. In 3D each has four, in the order of an element's corners, " +
          "and the cross product of its two axes points out of the cavity.",
      ),
    },
  );
  return [elements, cavity];
}

function describeSolids(dim: number): z.ZodObject[] {
  const cylinder = shape("cylinder", "A cylinder with flat ends; in 2D, a bar at any angle.", {
    from: field(vector(dim), "The middle of one end.", "length"),
    to: field(vector(dim), "The middle of the other end.", "length"),
    radius: field(positive, "The distance from the axis to the surface.", "length"),
  });
  const mesh = shape(
    "mesh",
    "What a surface of triangles encloses, in 3D. `readMesh` makes one from a file.",
    {
      vertices: field(
        flatList(3, 3 * LIMITS.triangles),
        "The x, y and z of each vertex, in one flat list.",
      ),
      triangles: field(
        flatList(3, LIMITS.triangles),
        "Three vertices for each triangle, in one flat list. They are counted from 0, and run " +
          "anticlockwise as seen from outside.",
      ),
    },
  );
  const cells = shape(
    "cells",
    "Squares or cubes of a lattice. `readDrawing` makes them from a file.",
    {
      origin: field(vector(dim), "The lowest corner of the cell whose indices are 0.", "length"),
      cell: field(positive, "The side of one cell.", "length"),
      indices: field(
        flatList(dim, LIMITS.cells),
        "One whole number for each axis of each filled cell, in one flat list.",
      ),
    },
  );
  return [cylinder, mesh, cells];
}

/** The shapes that a part may fill, that may be cut out of a part, and that a collider may have. */
export const describeShapes = perDimension((dim) => {
  const colliders = new Map<string, z.ZodObject>();
  for (const [type, { about, parameters }] of Object.entries(COLLIDERS)) {
    const fields = parameterFields(parameters, dim);
    const describe = EXPORTED_COLLIDERS.includes(type) ? shape : variant;
    colliders.set(type, describe(type, about, fields));
  }
  const solids = [colliders.get("box")!, colliders.get("ball")!, ...describeSolids(dim)];
  const filled = oneOf([...solids, describeParticles(dim), ...describeMeshed(dim)]);
  return {
    filled: publicType("Shape", "The region that a part fills.", filled),
    subtracted: oneOf(solids),
    collider: oneOf([...colliders.values()]),
  };
});
