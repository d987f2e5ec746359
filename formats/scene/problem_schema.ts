/** Describes a scene file's `optimize` section, and the types that follow from that. */

import {
  byName,
  flag,
  list,
  nonNegative,
  number,
  object,
  oneOf,
  oneOrList,
  positive,
  text,
  variant,
  whole,
} from "../../common/checks.ts";
import {
  field,
  type FieldSite,
  isFields,
  optionalField,
  perDimension,
  type z,
} from "../../common/description.ts";
import type { Quantity } from "../../common/units.ts";
import { batchSize, namedCases, SOLVER_OPTIONS } from "../../optim/options.ts";
import { VARIABLE_OPTIONS } from "../../optim/variable_options.ts";
import { READOUT_UNITS } from "../../scene/description/readouts.ts";
import { name, vector } from "../../scene/description/values.ts";
import { trackOptionsInFile } from "../tracks/options.ts";
import { SIGNALS } from "./keyframes.ts";

/** The most variables, terms or constraints in one list. */
const MOST_ENTRIES = 256;

function describeVariable() {
  const describe = <Type extends keyof typeof VARIABLE_OPTIONS>(type: Type, about: string) =>
    variant(type, about, VARIABLE_OPTIONS[type]);
  return oneOf([
    describe("control", "The controller's parameters."),
    describe("stiffness", "Young's modulus, by default for each particle."),
    describe("density", "Density, by default for each part."),
    describe("poissonRatio", "Poisson's ratio, by default for each part."),
    describe("parameter", "Any parameter of a material, such as one of the scene's own `laws`."),
    describe("initialVelocity", "The velocity at the start, by default for each part."),
    describe("friction", "The friction of the floor and the colliders."),
    describe("occupancy", "Shape: how full of material each particle is."),
    describe("shape", "Shape: the shifts of the points of the scene's `morph`."),
  ]);
}

function describeTrack(dim: number) {
  const position = list(number, dim).min(2, { error: `${dim} numbers, as the scene is ${dim}D` });
  return object({
    name: field(name, "The name of the marker or the part."),
    times: field(list(number), "When each position was measured.", "time"),
    positions: field(list(position), "Where it was at each time.", "length"),
  }).refine(
    ({ times, positions }) => times.length === positions.length && times.length > 0,
    "one position for each time",
  );
}

/** Any term, with the fields in `extra` as well as its own. */
function describeTerm<Extra extends z.ZodRawShape>(dim: number, extra: Extra) {
  const timing = {
    time: optionalField(nonNegative, "When the term is measured. Default: at the end.", "time"),
    meanOverTime: optionalField(
      whole(1, 1e5),
      "Instead of `time`: the number of evenly spaced times to average over.",
    ),
  };
  const reading = { part: field(name, "The name of a part or a marker."), ...timing };
  const squared = optionalField(flag, "Squares the term, which makes a distance smooth at zero.");
  return oneOf([
    variant("distanceTo", "The distance from a part or a marker to a point.", {
      ...reading,
      point: optionalField(vector(dim), "The point. Default: the scene's target.", "length"),
      squared,
      ...extra,
    }),
    variant("travel", "How far a part or a marker has moved in one direction.", {
      ...reading,
      direction: field(vector(dim), "The direction. Its length does not matter."),
      squared,
      ...extra,
    }),
    variant("rmsSpeed", "The root mean square of the particles' last speeds.", {
      squared,
      ...extra,
    }),
    variant("actuationCost", "The effort that the signals take.", { squared, ...extra }),
    variant("tracks", "The mean squared distance from measured tracks.", {
      file: optionalField(text, "The path of a table, from the folder of the scene file."),
      options: optionalField(
        object(trackOptionsInFile()),
        "What the table leaves unsaid, and which part of it to read.",
      ),
      tracks: optionalField(
        list(describeTrack(dim)).min(1, { error: "at least one track" }),
        "Instead of `file`: the times and positions of each marker.",
      ),
      robust: optionalField(
        positive,
        "Samples that are missed by many times this distance hardly count, as outliers.",
        "length",
      ),
      squared,
      ...extra,
    }),
    variant("readout", "One of the scene's `readouts`, such as a force or an angle.", {
      name: field(name, "The name of the read-out."),
      ...timing,
      squared,
      ...extra,
    }),
  ]);
}

/** What a term measures, if that has a unit. The bounds of a constraint measure the same. */
export function unitOfTerm(
  { owner: { type, squared, name }, readouts }: Pick<FieldSite, "owner" | "readouts">,
): Quantity | undefined {
  if (type === "distanceTo" || type === "travel") return squared ? "area" : "length";
  if (squared) return undefined;
  if (type === "tracks") return "area";
  if (type === "readout") {
    const stated = isFields(readouts) ? readouts[String(name)] : undefined;
    const kind = isFields(stated) ? stated.type : name;
    return Object.entries(READOUT_UNITS).find(([each]) => each === kind)?.[1];
  }
  return type === "rmsSpeed" ? "speed" : undefined;
}

function describeCase(dim: number) {
  return object({
    gravity: optionalField(vector(dim), "In place of the scene's gravity.", "acceleration"),
    target: optionalField(vector(dim), "In place of the scene's target.", "length"),
    friction: optionalField(
      oneOrList(nonNegative),
      "The friction of every surface, or a list for the floor and then each collider.",
    ),
    mass: optionalField(
      byName(positive, "masses"),
      "The whole mass of each part that is named. A 2D part is one unit of length deep.",
      "mass",
    ),
    stiffness: optionalField(
      byName(positive, "factors"),
      "The stiffness of each part that is named, as a multiple of the scene's.",
    ),
    velocity: optionalField(
      byName(vector(dim), "velocities"),
      "The velocity at the start of each part that is named.",
      "speed",
    ),
    signals: optionalField(SIGNALS, "In place of the scene's signals, on the channels named."),
    loads: optionalField(
      byName(
        object({
          force: optionalField(vector(dim), "In place of the load's force.", "force"),
          mass: optionalField(nonNegative, "In place of the load's mass.", "mass"),
        }),
        "loads",
      ),
      "The force or the mass of each of the scene's loads that is named.",
    ),
  });
}

export const describeProblem = perDimension((dim) => {
  const weight = optionalField(number, "Multiplies the term. Default 1.");
  const goal = oneOrList(describeTerm(dim, { weight }), MOST_ENTRIES);
  const constraint = describeTerm(dim, {
    atMost: optionalField(number, "The term's upper bound.", unitOfTerm),
    atLeast: optionalField(number, "The term's lower bound.", unitOfTerm),
    tolerance: optionalField(
      nonNegative,
      "How far past a bound still counts as feasible. Default: a thousandth of the bound.",
      unitOfTerm,
    ),
  });
  const targets = object({
    min: field(vector(dim), "The lowest corner.", "length"),
    max: field(vector(dim), "The highest corner.", "length"),
  });
  // A checkpoint holds a hash of the checked section, so these fields must stay in this order.
  return object({
    vary: field(oneOrList(describeVariable(), MOST_ENTRIES), "What may change."),
    minimize: optionalField(goal, "A term, or a list of terms to add. Give this or `maximize`."),
    maximize: optionalField(goal, "A term, or a list of terms to add. Give this or `minimize`."),
    subjectTo: optionalField(
      oneOrList(constraint, MOST_ENTRIES),
      "Constraints, which are terms with `atMost`, `atLeast` or both.",
    ),
    ...SOLVER_OPTIONS,
    batch: optionalField(
      object({ size: batchSize, targets: field(targets, "The box from which targets are drawn.") }),
      "Averages the objective over runs with random targets. Constraints must hold in each run.",
    ),
    cases: optionalField(
      namedCases(describeCase(dim)),
      "Load cases by name, each with what it changes in the scene. The objective is their mean, " +
        "and every constraint must hold in each. Give this or `batch`.",
    ),
  });
});

/** An `optimize` section whose quantities are numbers. */
export type ProblemSpec = z.infer<ReturnType<typeof describeProblem>>;

/** One entry of a field of the section that holds one or a list. */
type EntryOf<Field extends keyof ProblemSpec> = Exclude<ProblemSpec[Field], unknown[] | undefined>;

/** A variable: the name of the function that makes it, and that function's options. */
export type VariableSpec = EntryOf<"vary">;
export type ConstraintSpec = EntryOf<"subjectTo">;
export type TermSpec = EntryOf<"minimize"> | ConstraintSpec;

export type CaseSpec = z.infer<ReturnType<typeof describeCase>>;

/** Where a marker or a part was seen, and when. */
export type Track = z.infer<ReturnType<typeof describeTrack>>;

/** The entries of a field that holds one or a list, each with its path. */
export function entriesOf<T>(field: string, value?: T | T[]): [T, PropertyKey[]][] {
  if (Array.isArray(value)) return value.map((each, i) => [each, ["optimize", field, i]]);
  return value === undefined ? [] : [[value, ["optimize", field]]];
}

/** Every term of a section, with its path. */
export function termsOf(section: ProblemSpec): [TermSpec, PropertyKey[]][] {
  return (["minimize", "maximize", "subjectTo"] as const)
    .flatMap((field) => entriesOf<TermSpec>(field, section[field]));
}
