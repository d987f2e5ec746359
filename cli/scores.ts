/** A problem's objective and constraints, in the units that its scene is read in. */

import { headed, type ShownUnit, shownUnit } from "../common/display_units.ts";
import type { Document } from "../formats/scene/document.ts";
import { type ProblemSpec, unitOfTerm } from "../formats/scene/problem_schema.ts";
import type { ConstraintResult } from "../optim/options.ts";

export interface ScoreUnits {
  objective: ShownUnit;
  /** That of the k-th constraint, which has this name. */
  constraint(k: number, name: string): ShownUnit;
}

/** A sum of terms, or a term with a weight, has no unit. */
export function scoreUnitsOf(
  { minimize, maximize, subjectTo = [] }: ProblemSpec,
  { scene, units }: Document,
): ScoreUnits {
  const unitOf = (term?: { type: string; weight?: number }): ShownUnit =>
    shownUnit(
      units,
      term && (term.weight ?? 1) === 1
        ? unitOfTerm({ owner: term, readouts: scene.readouts })
        : undefined,
    );
  const terms = [minimize ?? maximize].flat();
  const bounded = [subjectTo].flat().flatMap((term) =>
    [term.atMost, term.atLeast].flatMap((bound) => bound === undefined ? [] : term)
  );
  return {
    objective: unitOf(terms.length === 1 ? terms[0] : undefined),
    constraint: (k, name) => name === "leastWall" ? shownUnit(units, "length") : unitOf(bounded[k]),
  };
}

export function shownConstraints(
  constraints: readonly ConstraintResult[],
  units: ScoreUnits,
): ConstraintResult[] {
  return constraints.map(({ name, value, atMost, atLeast, missedBy, ...rest }, k) => {
    const unit = units.constraint(k, name);
    const { size } = unit;
    return {
      ...rest,
      name: headed(name, unit),
      value: value / size,
      atMost: atMost && atMost / size,
      atLeast: atLeast && atLeast / size,
      missedBy: missedBy / size,
    };
  });
}
