/** How optimisations ended, in a result and in a report. `pliant optimize` says it the same way. */

import type { ConstraintResult, Optimum, Section, TableSection } from "../mod.ts";
import type { Findings } from "./task.ts";

type Row = TableSection["rows"][number];

const ENDINGS: Record<Optimum["stopped"], string> = {
  converged: "converged",
  infeasible: "could not meet the constraints",
  iterations: "ran out of iterations",
  stopWhen: "reached its goal",
  aborted: "was interrupted",
};

/** Why a search ended, in words. Only SLSQP and MMA can tell whether they have converged. */
export function endingText({ stopped, checkpoint: { method } }: Optimum): string {
  const isUnconverged = stopped === "iterations" && (method === "slsqp" || method === "mma");
  return ENDINGS[stopped] + (isUnconverged ? ", unconverged" : "");
}

/** What result.json says of how a search ended. */
export function endingOf({ feasible, violation, stopped, history, constraints }: Optimum): object {
  return { feasible, constraints, violation, stopped, iterations: history.length };
}

/** A table of how each constraint stands, or nothing if there are none. */
export function constraintTable(constraints: readonly ConstraintResult[]): Section[] {
  if (constraints.length === 0) return [];
  const hasCases = constraints.some(({ worstCase }) => worstCase !== undefined);
  const rows = constraints.map(({ name, value, atMost, atLeast, holds, missedBy, worstCase }) => [
    name,
    value,
    atMost === undefined ? "at least" : "at most",
    (atMost ?? atLeast)!,
    holds ? "yes" : "no",
    holds ? "" : missedBy,
    ...hasCases ? [typeof worstCase === "number" ? `sample ${worstCase}` : worstCase ?? ""] : [],
  ]);
  const columns = ["Constraint", "Value", "Must be", "Bound", "Holds", "Missed by"];
  if (hasCases) columns.push("Worst case");
  return [{ type: "table", title: "Constraints", columns, rows }];
}

/** What result.json says of some optimisations, by name. */
export function searchesOf(optima: Record<string, Optimum>): Record<string, object> {
  return Object.fromEntries(Object.entries(optima).map(([name, best]) => [name, endingOf(best)]));
}

/** Adds to an example's findings how each of its optimisations ended. They are given by name. */
export function withEndings(optima: Record<string, Optimum>, findings: Findings): Findings {
  const { report, result } = findings;
  const named = Object.entries(optima);
  const rows = named.map(([name, best]): Row => [name, best.history.length, endingText(best)]);
  const constraints = named.flatMap(([label, best]) =>
    best.constraints.map((each) => ({ ...each, name: `${label}: ${each.name}` }))
  );
  const sections: Section[] = [
    ...report.sections,
    { type: "table", title: "Searches", columns: ["Search", "Iterations", "Ending"], rows },
    ...constraintTable(constraints),
  ];
  const searches = searchesOf(optima);
  return { ...findings, report: { ...report, sections }, result: { ...result, searches } };
}
