/** Turns a scene file's `optimize` section into the options of `optimize`. */

import { parse, withFieldPath, wrongField } from "../../common/checks.ts";
import type { Path } from "../../common/description.ts";
import { quoted } from "../../common/errors.ts";
import { objectNames } from "../../model/objects.ts";
import type { Variable } from "../../optim/binding.ts";
import { atLeast, atMost, type Constraint } from "../../optim/constraints.ts";
import { occupancy } from "../../optim/occupancy.ts";
import { type OptimizeOptions, withImpliedConstraints } from "../../optim/options.ts";
import { parameter } from "../../optim/parameter.ts";
import { shape } from "../../optim/shape.ts";
import * as terms from "../../optim/terms.ts";
import * as variables from "../../optim/variables.ts";
import { THINNEST_WALL } from "../../scene/description/readouts.ts";
import { materialOf } from "../../scene/material_laws.ts";
import { dimensionOf } from "../../scene/schema.ts";
import type { Scene } from "../../scene/types.ts";
import type { Term } from "../../simulator/objective.ts";
import { checkCases, loadCasesOf } from "./load_cases.ts";
import { checkName } from "./names.ts";
import {
  type ConstraintSpec,
  describeProblem,
  entriesOf,
  type ProblemSpec,
  termsOf,
  type TermSpec,
  type VariableSpec,
} from "./problem_schema.ts";
import { trackTerm } from "./tracks.ts";

/** The function that makes each type of variable. */
const VARIABLES: Record<VariableSpec["type"], (options: never) => Variable> = {
  ...variables,
  occupancy,
  parameter,
  shape,
};

/** Refuses a parameter that one of the `parts` lacks or, if none are named, that all parts lack. */
function checkParameter(path: Path, name: string, scene: Scene, parts?: string[]): void {
  const parametersOf = (part: string): string[] =>
    Object.keys(materialOf(scene, part).law.parameters);
  checkName(path, name, "parameter", [...new Set(Object.keys(scene.parts).flatMap(parametersOf))]);
  const lacking = parts?.find((part) => !parametersOf(part).includes(name));
  if (lacking === undefined) return;
  const problem = `there is no ${quoted([name])} in the material of part ${quoted([lacking])}`;
  throw wrongField(path, `${problem}. The parameters there are ${quoted(parametersOf(lacking))}`);
}

/** Checks all of a section that needs no other file and no simulator. */
export function checkProblem(given: unknown, scene: Scene): ProblemSpec {
  const section = parse("scene", describeProblem(dimensionOf(scene)), given, ["optimize"]);
  const goal = section.minimize ?? section.maximize;
  if (!section.minimize === !section.maximize || [goal].flat().length === 0) {
    throw wrongField(["optimize"], 'wanted one of "minimize" and "maximize", with a term in it');
  }
  const parts = Object.keys(scene.parts);
  const readable = [...parts, ...Object.keys(scene.markers ?? {}), ...objectNames(scene)];
  const readouts = [...Object.keys(scene.readouts ?? {}), ...scene.morph ? [THINNEST_WALL] : []];
  for (const [spec, path] of entriesOf("vary", section.vary)) {
    const covered = "parts" in spec ? spec.parts : [];
    covered?.forEach((name, i) => checkName([...path, "parts", i], name, "part", parts));
    if (spec.type === "parameter") checkParameter([...path, "name"], spec.name, scene, spec.parts);
    if (spec.type === "shape" && !scene.morph) {
      throw wrongField(
        path,
        'the scene has no lattice to morph it by. Give it a "morph" with a "lattice"',
      );
    }
    variableOf(spec, path);
  }
  for (const [spec, path] of termsOf(section)) {
    if (spec.type === "tracks" && (spec.file === undefined) === !spec.tracks) {
      throw wrongField(path, 'wanted one of "file" and "tracks"');
    }
    if ("part" in spec) checkName([...path, "part"], spec.part, "part or marker", readable);
    if ("name" in spec) checkName([...path, "name"], spec.name, "read-out", readouts);
    if ("time" in spec && spec.time !== undefined && spec.meanOverTime) {
      throw wrongField(path, 'give "time" or "meanOverTime", not both');
    }
  }
  for (const [spec, path] of entriesOf("subjectTo", section.subjectTo)) {
    if ((spec.atMost ?? spec.atLeast) === undefined) {
      throw wrongField(path, 'wanted a bound: "atMost", "atLeast" or both');
    }
  }
  if (section.cases && section.batch) {
    throw wrongField(["optimize", "cases"], 'give "cases" or "batch", not both');
  }
  checkCases(section.cases ?? {}, scene);
  return section;
}

function variableOf({ type, ...options }: VariableSpec, path: Path): Variable {
  // The options were checked against the description of this very type.
  const make = VARIABLES[type] as (options: object) => Variable;
  const variable = withFieldPath(path, () => make(options));
  return {
    ...variable,
    bind: (simulator, start) => withFieldPath(path, () => variable.bind(simulator, start)),
  };
}

function termOf(spec: TermSpec, path: Path): Term {
  const at = (time?: number): Term => {
    const plain = spec.type === "distanceTo"
      ? terms.distanceTo(spec.part, spec.point, time)
      : spec.type === "travel"
      ? terms.travel(spec.part, spec.direction, time)
      : spec.type === "readout"
      ? terms.readout(spec.name, time)
      : spec.type === "tracks"
      ? trackTerm(spec.tracks!, spec.robust)
      : terms[spec.type]();
    return spec.squared ? terms.squared(plain) : plain;
  };
  const { time, meanOverTime }: { time?: number; meanOverTime?: number } =
    "part" in spec || "name" in spec ? spec : {};
  const term = withFieldPath(
    path,
    () => meanOverTime ? terms.meanOverTime(at, meanOverTime) : at(time),
  );
  return { ...term, value: (outcome) => withFieldPath(path, () => term.value(outcome)) };
}

function constraintsOf(spec: ConstraintSpec, path: Path): Constraint[] {
  const term = termOf(spec, path);
  const place = path.length > 2 ? `subjectTo[${String(path[2])}]` : "subjectTo";
  const subject = "part" in spec
    ? ` of ${quoted([spec.part])}`
    : "name" in spec
    ? ` ${quoted([spec.name])}`
    : "";
  const name = `${place} (${spec.type}${subject})`;
  return [
    ...spec.atLeast === undefined ? [] : [atLeast(term, spec.atLeast, spec.tolerance)],
    ...spec.atMost === undefined ? [] : [atMost(term, spec.atMost, spec.tolerance)],
  ].map((constraint) => ({ ...constraint, name }));
}

/** The problem of a checked section whose tracks have been read. */
export function problemOf(section: ProblemSpec): OptimizeOptions {
  const { vary, minimize, maximize, subjectTo, batch, cases, ...settings } = section;
  const sense = minimize ? "minimize" : "maximize";
  const weights = entriesOf(sense, minimize ?? maximize)
    .map(([spec, path]) => [spec.weight ?? 1, termOf(spec, path)] as const);
  return withImpliedConstraints({
    ...settings,
    vary: entriesOf("vary", vary).map((entry) => variableOf(...entry)),
    [sense]: terms.weighted(...weights),
    subjectTo: entriesOf("subjectTo", subjectTo).flatMap((entry) => constraintsOf(...entry)),
    ...cases && { cases: loadCasesOf(cases) },
    ...batch && {
      batch: {
        size: batch.size,
        sample(random: () => number): { target: number[] } {
          const { min, max } = batch.targets;
          return { target: min.map((low, axis) => low + random() * (max[axis] - low)) };
        },
      },
    },
  });
}
