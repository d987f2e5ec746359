/** How an optimisation went, as sections of a report. */

import { headed, inUnit, type ShownUnit } from "../common/display_units.ts";
import { constraintTable, endingText } from "../examples/endings.ts";
import type { Optimum, Score } from "../optim/options.ts";
import type { LinesSection, Section } from "../report/types.ts";
import { type ScoreUnits, shownConstraints } from "./scores.ts";

/** A table of the objective and the constrained values in each load case, if there are any. */
function caseTable({ cases, constraints }: Optimum, units: ScoreUnits): Section[] {
  if (!cases) return [];
  const own = constraints.map(({ name }, k) => units.constraint(k, name));
  const names = constraints.map(({ name }, k) => headed(name, own[k]));
  // A term with two bounds is two constraints of one name, and needs only one column.
  const once = (_: unknown, k: number): boolean => names.indexOf(names[k]) === k;
  return [{
    type: "table",
    title: "Load cases",
    columns: ["Case", headed("Objective", units.objective), ...names.filter(once)],
    rows: cases.map(({ name, value, constraints }) => [
      name,
      value / units.objective.size,
      ...constraints.map((each, k) => each / own[k].size).filter(once),
    ]),
  }];
}

export function historyPlot(
  history: readonly (Score | null)[],
  unit: ShownUnit,
): Section & LinesSection {
  const y = inUnit(history.map((score) => score?.value ?? NaN), unit);
  const log = !y.some((value) => value <= 0);
  const panels = [{ yLabel: headed("Objective", unit), log, series: [{ name: "Trials", y }] }];
  return { type: "lines", title: "Optimisation", xLabel: "Iteration", panels };
}

export function optimumSections(best: Optimum, units: ScoreUnits): Section[] {
  const { history, value, feasible, constraints } = best;
  const { objective } = units;
  return [
    historyPlot(history, objective),
    {
      type: "table",
      title: "Result",
      columns: [
        headed("At the start", objective),
        headed("Best", objective),
        "Constraints hold",
        "Iterations",
        "Ending",
      ],
      rows: [[
        ...inUnit([history[0]?.value ?? NaN, value], objective),
        feasible ? "yes" : "no",
        history.length,
        endingText(best),
      ]],
    },
    ...constraintTable(shownConstraints(constraints, units)),
    ...caseTable(best, units),
  ];
}
