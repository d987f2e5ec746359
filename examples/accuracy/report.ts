/** Turns the task's figures into its report and its result. */

import type { Section } from "../../mod.ts";
import type { Findings } from "../task.ts";
import type { TestedDevice } from "./devices.ts";
import type { Comparison } from "./gradient.ts";
import type { Measurement } from "./measurement.ts";
import { CLOSED_FORMS, GRADIENT_CASES, STEPS, WEAKNESSES } from "./studies.ts";

/** A figure's study, and the name of the back end that gave it. */
interface FigureOrigin {
  study: string;
  device: string;
}

/** Each study's figures come in the order of its settings. */
export interface AccuracyFigures {
  gradients: (FigureOrigin & Comparison & { steps: number })[];
  closedForms: (FigureOrigin & Measurement & { cells: number; error: number })[];
  weaknesses: (FigureOrigin & { setting: number; value: number })[];
}

function grouped<T>(entries: T[], key: (entry: T) => string): T[][] {
  return [...Map.groupBy(entries, key).values()];
}

function gradientTable(gradients: AccuracyFigures["gradients"]): Section {
  const rows = grouped(gradients, ({ study }) => study).flatMap((entries) => {
    const [{ study }] = entries;
    const row = (source: string, errorAt: (steps: number) => number | undefined): string[] => [
      study,
      source,
      ...STEPS.map((steps) => errorAt(steps)?.toExponential(2) ?? ""),
    ];
    return [
      ...grouped(entries, ({ device }) => device)
        .map((own) => row(own[0].device, (n) => own.find(({ steps }) => steps === n)?.error)),
      row("the paper", (steps) => GRADIENT_CASES[study].paper[steps]),
    ];
  });
  return {
    type: "table",
    title: "Relative error of gradients",
    text: "‖adjoint − reference‖ / ‖reference‖. A1: two balls collide in 3D, against the closed " +
      "form. A2: the same with a frictionless wall. B (billiards) and C (a finger's controller): " +
      "against central differences. The paper is Hu et al., ChainQueen, ICRA 2019, with scenes " +
      "of its own; its A1 and A2 are in float32.",
    columns: ["Case", "Run on", ...STEPS.map((n) => n === 1 ? "1 step" : `${n} steps`)],
    rows,
  };
}

function closedFormTable(closedForms: AccuracyFigures["closedForms"], devices: string[]): Section {
  return {
    type: "table",
    title: "Closed forms",
    text: "The error is (simulated − exact) / exact; on 20° it is a share of g sin θ.",
    columns: ["Quantity", "Resolution", "Exact", ...devices.map((name) => `${name}, error in %`)],
    rows: grouped(closedForms, ({ study, cells }) => `${study} ${cells}`).map((entries) => {
      const [{ study, cells, exact }] = entries;
      const { title, setting } = CLOSED_FORMS[study];
      const errors = devices.map((name) => entries.find(({ device }) => device === name))
        .map((entry) => entry ? Math.round(1e5 * entry.error) / 1e3 || 0 : "");
      return [title, `${cells} ${setting}`, exact, ...errors];
    }),
  };
}

function convergence(closedForms: AccuracyFigures["closedForms"]): Section {
  return {
    type: "lines",
    title: "Error against resolution",
    xLabel: "Resolution, as a multiple of the coarsest",
    panels: grouped(closedForms, ({ device }) => device).map((own) => ({
      name: own[0].device,
      yLabel: "Size of the error, in %",
      log: true,
      // A block that holds has next to no error, and would stretch the axis over many decades.
      series: grouped(own.filter(({ exact }) => exact !== 0), ({ study }) => study).map((line) => ({
        name: CLOSED_FORMS[line[0].study].title,
        x: line.map(({ cells }) => cells / line[0].cells),
        y: line.map(({ error }) => 100 * Math.abs(error)),
      })),
    })),
  };
}

function weaknessTable(weaknesses: AccuracyFigures["weaknesses"]): Section {
  return {
    type: "table",
    title: "What MPM does badly",
    text: `Run on ${weaknesses[0].device}. docs/mpm-limits.md explains each figure.`,
    columns: ["Quantity", "Setting", "Simulated", "Ideal"],
    rows: weaknesses.map(({ study, setting, value }) => {
      const { title, setting: name, ideal } = WEAKNESSES[study];
      return [title, `${name}: ${setting}`, Number(value.toPrecision(3)), ideal];
    }),
  };
}

/** The largest size of error: of each case by precision, and of each closed form at its finest. */
function summaryOf(
  { gradients, closedForms }: AccuracyFigures,
  devices: TestedDevice[],
): Record<string, number> {
  const summary: Record<string, number> = {};
  const note = (key: string, error: number): void => {
    summary[key] = Math.max(summary[key] ?? 0, Math.abs(error));
  };
  for (const { study, device, error } of gradients) {
    note(`${study}_${devices.find(({ name }) => name === device)!.options.precision}`, error);
  }
  for (const line of grouped(closedForms, ({ study, device }) => `${study} ${device}`)) {
    note(line[0].study, line.at(-1)!.error);
  }
  return summary;
}

/** `notes` say what was not run. */
export function findingsOf(
  figures: AccuracyFigures,
  devices: TestedDevice[],
  notes: string[],
): Findings {
  const { gradients, closedForms, weaknesses } = figures;
  const sections: Section[] = [];
  if (gradients.length > 0) sections.push(gradientTable(gradients));
  if (closedForms.length > 0) {
    const used = [...new Set(closedForms.map(({ device }) => device))];
    sections.push(closedFormTable(closedForms, used), convergence(closedForms));
  }
  if (weaknesses.length > 0) sections.push(weaknessTable(weaknesses));
  const descriptions = devices.map(({ description }) => description);
  return {
    report: {
      title: "Accuracy",
      text: [`Run on: ${descriptions.join("; ")}.`, ...notes].join(" "),
      sections,
    },
    result: { summary: summaryOf(figures, devices), devices: descriptions, notes, ...figures },
  };
}
