/** How a point stands against its constraints, and what to say of a search that fell short. */

import { brief, count } from "../common/errors.ts";
import { caseText } from "./cases.ts";
import { type Constraint, excessOf } from "./constraints.ts";
import { type CaseValues, meanValue } from "./evaluator.ts";
import type { ConstraintResult, Method, Optimum, Score } from "./options.ts";

/** For each constraint, the index of the first case in which it is worst. */
export function worstCases(
  subjectTo: readonly Constraint[],
  cases: readonly CaseValues[],
): number[] {
  return subjectTo.map((constraint, k) => {
    const excesses = cases.map(({ values }) => excessOf(constraint, values[1 + k]));
    return excesses.indexOf(Math.max(...excesses));
  });
}

/** Each constraint in its worst case. */
export function constraintResults(
  subjectTo: readonly Constraint[],
  cases: readonly CaseValues[],
): ConstraintResult[] {
  return worstCases(subjectTo, cases).map((worst, k) => {
    const { name = `subjectTo[${k}]`, sign, bound, tolerance } = subjectTo[k];
    const { name: worstCase, values } = cases[worst];
    const value = values[1 + k];
    const excess = excessOf(subjectTo[k], value);
    return {
      name,
      value,
      ...sign > 0 ? { atMost: bound } : { atLeast: bound },
      holds: excess <= tolerance,
      missedBy: Math.max(excess, 0),
      ...worstCase !== undefined && { worstCase },
    };
  });
}

export function scoreOf(subjectTo: readonly Constraint[], cases: readonly CaseValues[]): Score {
  const results = constraintResults(subjectTo, cases);
  return {
    value: meanValue(cases),
    violation: Math.max(0, ...results.map(({ missedBy }) => missedBy)),
    feasible: results.every(({ holds }) => holds),
  };
}

/** A constraint's bound in words, such as "at most 0.003". */
function boundText({ atMost, atLeast }: ConstraintResult): string {
  return atMost === undefined ? `at least ${brief(atLeast!, 4)}` : `at most ${brief(atMost, 4)}`;
}

function missText(result: ConstraintResult): string {
  const { name, value, missedBy, worstCase } = result;
  const where = worstCase === undefined ? "" : ` in ${caseText(worstCase)}`;
  return `The constraint ${name} is missed by ${brief(missedBy)}${where}: ` +
    `it is ${brief(value, 4)}, and must be ${boundText(result)}.`;
}

/** Says in what a search fell short. */
export function warningsOf(
  method: Method,
  { stopped, history, constraints }: Pick<Optimum, "stopped" | "history" | "constraints">,
): string[] {
  const warnings = constraints.filter(({ holds }) => !holds).map(missText);
  if (stopped === "infeasible") {
    warnings.unshift(
      "No point met the constraints, and the search could get no nearer. They may contradict " +
        "each other or the variables' ranges: loosen one, widen a range, or start elsewhere.",
    );
  }
  if (stopped === "iterations") {
    const ranOut = `The search ran out of iterations (${count(history.length)})`;
    warnings.unshift(
      method === "slsqp" || method === "mma"
        ? `${ranOut} before it converged. Give it more, and resume it.`
        : `${ranOut}, and may not have converged: "${method}" has no test for that. ` +
          "If the objective was still improving, give it more, and resume it.",
    );
  }
  return warnings;
}
