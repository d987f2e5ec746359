/**
 * The one description of a scene. It checks scenes, gives the units of scene files, and is what
 * `deno task generate` writes scene/types.ts and scene.schema.json from.
 *
 * A checked scene has its keys in the order in which they are described, and stored checkpoints
 * hold a hash of it. So never reorder fields, here or in the other files of this folder.
 */

import {
  byName,
  choice,
  either,
  flag,
  list,
  nonNegative,
  number,
  object,
  oneOrList,
  positive,
  whole,
} from "../../common/checks.ts";
import {
  field,
  isFields,
  optionalField,
  perDimension,
  publicType,
  type z,
} from "../../common/description.ts";
import { DISPLAY_UNITS } from "../../common/display_units.ts";
import { LIMITS } from "../../common/limits.ts";
import { describeCellFields } from "./cells.ts";
import { describeActuator, describeController } from "./control.ts";
import { describeLoad, describeTendon } from "./loads.ts";
import { describeLaw, describeMaterial, someByName } from "./materials.ts";
import { describeObstacles, describeSurface } from "./obstacles.ts";
import { describeReadout } from "./readouts.ts";
import { describeShapes } from "./shapes.ts";
import { describeClamp, describeContact, describeMirrors } from "./supports.ts";
import { name, perAxis, sceneVersion, vector } from "./values.ts";
import { describeWater } from "./water.ts";

function describePart(dim: number, material: z.ZodType): z.ZodObject {
  const { filled, subtracted } = describeShapes(dim);
  return publicType(
    "Part",
    "A named piece of a robot. Parts that touch are joined.",
    object({
      shape: field(filled, "Where it is. Where solids overlap, the part written later wins."),
      subtract: optionalField(
        list(subtracted, LIMITS.subtracted),
        "Shapes cut out of this part. They stay empty unless another part fills them.",
      ),
      material: optionalField(material, "What differs from the scene's material."),
      pinned: optionalField(
        flag,
        "Holds the part still, as the scene's `pinned` does. With MPM it must be a box, a ball or " +
          "cells. Default false.",
      ),
      velocity: optionalField(vector(dim), "The velocity at the start. Default: at rest.", "speed"),
      actuator: optionalField(
        oneOrList(describeActuator(dim), LIMITS.actuatorsPerPart),
        "What drives the part: one actuator, or a list. Default: nothing.",
      ),
      body: optionalField(
        name,
        'Parts that touch are joined only if this is the same. It needs the solver `"fem"`. Default: none.',
      ),
      rigid: optionalField(
        flag,
        'Keeps its shape, and takes only a density from its material. It needs the solver `"fem"`. Default false.',
      ),
      ...describeCellFields(dim),
    }),
  );
}

function describeGrid(dim: number): z.ZodObject {
  return publicType(
    "Grid",
    "The background grid. Node i sits at `origin` + i × `dx`.",
    object({
      dx: optionalField(
        positive,
        "The size of a cell. Default: twice the particles' spacing.",
        "length",
      ),
      origin: optionalField(
        vector(dim),
        "Where the first node is. Default: zero if `nodes` is given, otherwise chosen.",
        "length",
      ),
      nodes: optionalField(
        perAxis(dim, whole(3, LIMITS.nodes), "counts"),
        "The number of nodes along each axis. Default: room to fall and to travel.",
      ),
    }),
  );
}

function describeMesh(dim: number): z.ZodObject {
  const most = 2 ** dim * LIMITS.particles;
  return object({
    nodes: field(
      list(vector(dim), most).min(1, { error: "at least one node" }),
      "Where each node is at rest. Nodes are counted from 0.",
      "length",
    ),
    pinned: optionalField(list(whole(0, most - 1), most), "The nodes that are held still."),
    spacing: optionalField(
      positive,
      "The usual side of an element. Default: that of a square or cube of the mean volume.",
      "length",
    ),
    clamps: optionalField(
      byName(list(whole(0, most - 1), most), "lists of nodes"),
      "The nodes that each of the scene's `clamps` holds.",
    ),
  });
}

function describeMorph(dim: number): z.ZodObject {
  return publicType(
    "Morph",
    "A coarse lattice whose points move the robot's shape at rest smoothly, cavities included.",
    object({
      lattice: field(
        perAxis(dim, whole(1, LIMITS.morphPoints), "counts"),
        "The number of points along each axis.",
      ),
      min: optionalField(
        vector(dim),
        "The lattice's lowest corner. Default: that of the material which is not held.",
        "length",
      ),
      max: optionalField(vector(dim), "The highest corner, with a like default.", "length"),
      shifts: optionalField(
        list(vector(dim), LIMITS.morphPoints),
        "How far each point is moved, with the last axis counted fastest. Default: not at all.",
        "length",
      ),
    }),
  );
}

/** The description of a scene, with the pieces of it that other descriptions build on. */
export const describeScene = perDimension((dim) => {
  const material = describeMaterial(dim);
  const part = describePart(dim, material);
  const surface = describeSurface();
  const law = describeLaw();
  const scene = object({
    version: sceneVersion,
    parts: field(someByName(part, "parts", 1, LIMITS.parts), "The robot's pieces, by name."),
    material: optionalField(material, "The material of every part that does not give its own."),
    duration: optionalField(positive, "The time to simulate. Give this or `steps`.", "time"),
    steps: optionalField(whole(1, LIMITS.steps), "The number of steps to take."),
    dt: optionalField(
      positive,
      "The time step, which is the interval of control and observation. Finite elements divide it " +
        "into substeps. Default for MPM: a stable one, with room for four times the stiffness.",
      "time",
    ),
    spacing: optionalField(
      positive,
      "The distance between particles. Default: half a cell, or what resolves the thinnest part.",
      "length",
    ),
    grid: optionalField(
      describeGrid(dim),
      "MPM's background grid, which finite elements ignore. Default: one that suits the parts.",
    ),
    gravity: optionalField(
      vector(dim),
      "An acceleration. The second axis points up. Default: none.",
      "acceleration",
    ),
    damping: optionalField(
      nonNegative,
      "The rate at which velocity decays, per unit of time. Default 0.",
      "rate",
    ),
    ...describeObstacles(dim, surface),
    markers: optionalField(
      byName(vector(dim), "points"),
      "Named points that ride on the robot, each given where it is at the start. A marker's name " +
        "stands wherever a part's does in `centre`, `velocity` and the objectives.",
      "length",
    ),
    controller: optionalField(
      describeController(),
      "What sets the signals. Default: a schedule with one row for each step.",
    ),
    target: optionalField(
      vector(dim),
      "A point that feedback controllers see and objectives may aim for. Default: the origin.",
      "length",
    ),
    laws: optionalField(
      someByName(law, "laws", 0, LIMITS.laws),
      "Materials of your own, under the names that `material.model` gives. One that has the name " +
        "of a built-in law takes its place.",
    ),
    solver: optionalField(
      choice("mpm", "fem"),
      'The method: `"mpm"` (default), the material point method of the paper, or `"fem"`, finite ' +
        "elements, for robots that must match real rubber. docs/solvers.md compares them.",
    ),
    internalDamping: optionalField(
      nonNegative,
      "The rate at which vibration decays, per unit of time. Unlike `damping`, it does not slow a " +
        "free body's fall or spin. Default 0.",
      "rate",
    ),
    substeps: optionalField(
      whole(1, LIMITS.substeps),
      'The fewest substeps that a step is divided into. It needs the solver `"fem"`. Default: as ' +
        "many as are stable.",
    ),
    mesh: optionalField(
      describeMesh(dim),
      "The nodes of finite elements that are given one by one, as in a saved design. Every part " +
        'then has a shape of type `"elements"` or `"cavity"`. It needs the solver `"fem"`.',
    ),
    loads: optionalField(
      someByName(describeLoad(dim), "loads", 0, LIMITS.loads),
      'Forces and added masses, by name. They need the solver `"fem"`.',
    ),
    tendons: optionalField(
      someByName(describeTendon(dim), "tendons", 0, LIMITS.tendons),
      'Tendons, by name. They need the solver `"fem"`.',
    ),
    clamps: optionalField(
      someByName(describeClamp(dim), "clamps", 0, LIMITS.clamps),
      'Clamps by name, which may move or hold along only some axes. They need the solver `"fem"`.',
    ),
    mirrors: optionalField(
      describeMirrors(dim),
      "Planes of symmetry, each of which halves the elements. Forces, masses and read-outs stay " +
        'those of the whole robot. They need the solver `"fem"`.',
    ),
    energyCorrection: optionalField(
      flag,
      "Softens the elements along sharp inner edges and along the rims of clamps, where a mesh is " +
        'too stiff, so that a coarser one will do. It needs the solver `"fem"`. Default false.',
    ),
    readouts: optionalField(
      someByName(describeReadout(dim), "read-outs", 0, LIMITS.readouts),
      "What to measure at every step, by name, such as a force or an angle.",
    ),
    analysis: optionalField(
      choice("dynamic", "static"),
      '`"dynamic"` (default) follows the motion. With `"static"`, each step is a load level, and ' +
        'ends in equilibrium under its signals. That needs the solver `"fem"`.',
    ),
    tolerance: optionalField(
      positive.min(1e-12, { error: "1e-12 or more" }).max(0.01, { error: "0.01 or less" }),
      "An equilibrium is found once no node is further from it than this share of the largest " +
        "displacement. Default 1e-8.",
    ),
    startInEquilibrium: optionalField(
      either(flag, byName(number, "signals"), isFields),
      "Starts the motion from equilibrium under gravity and the steady loads, and under the " +
        'signals of any channels that it names. It needs the solver `"fem"`. Default false.',
    ),
    morph: optionalField(
      describeMorph(dim),
      'Makes the shape an input, which the variable `shape` varies. It needs the solver `"fem"`.',
    ),
    contact: optionalField(
      describeContact(),
      'How bodies touch each other and themselves, with the solver `"fem"`. With `false` they pass through. Default: they touch, without friction.',
    ),
    water: optionalField(
      describeWater(),
      'The water that the robot is in. It needs the solver `"fem"`. Default: none.',
    ),
    displayUnits: optionalField(
      DISPLAY_UNITS,
      'The units in which the commands show results, such as `{ "length": "mm" }`. The scene is then in SI units. Default: those that a scene file uses most.',
    ),
  });
  return { scene: publicType("Scene", "A robot and its world.", scene), part, surface, law };
});
