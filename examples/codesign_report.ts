/** The page and the data that the co-design example writes. */

import type { Inputs, Optimum, Outcome, Recording, Section, Simulator } from "../mod.ts";
import { endingText, searchesOf } from "./endings.ts";
import { type Findings, rowsOf } from "./task.ts";

export interface ArmFigures {
  distance: number;
  rmsSpeed: number;
  actuationCost: number;
  /** By how much the distance or the speed is over its goal, or 0. */
  violation: number;
}

export interface ArmDesign extends ArmFigures {
  name: string;
  inputs: Inputs;
  outcome: Outcome;
  recording: Recording;
  /** The figures of each iteration. */
  history: ArmFigures[];
  /** What each stage found, by its label. */
  optima: Record<string, Optimum>;
}

function sectionsOf(sim: Simulator, designs: ArmDesign[]): Section[] {
  const times = Array.from({ length: sim.steps }, (_, step) => step * sim.dt);
  const byIteration = (figure: keyof ArmFigures): { name: string; y: number[] }[] =>
    designs.map(({ name, history }) => ({ name, y: history.map((figures) => figures[figure]) }));
  return [
    {
      type: "table",
      title: "Results",
      text: "The goal is a tip within 0.01 of the target, and an rms speed of at most 0.03.",
      columns: [
        "Design",
        "Goal",
        "Distance",
        "RMS speed",
        "Actuation cost",
        "Iterations",
        "Last stage",
      ],
      rows: designs.map((design) => [
        design.name,
        design.violation === 0 ? "reached" : `missed by ${design.violation.toPrecision(2)}`,
        design.distance,
        design.rmsSpeed,
        design.actuationCost,
        design.history.length,
        Object.values(design.optima).map(endingText).at(-1) ?? "",
      ]),
    },
    {
      type: "animation",
      title: "Motion",
      clips: designs.map(({ name, recording, outcome }) => ({
        name,
        recording,
        target: outcome.target,
      })),
    },
    {
      type: "map",
      title: "Stiffness",
      label: "Young's modulus",
      log: true,
      panels: designs.map(({ name, inputs }) => ({
        name,
        positions: inputs.position,
        values: inputs.youngsModulus,
      })),
    },
    {
      type: "lines",
      title: "Controls",
      text: "A positive signal contracts its muscle.",
      xLabel: "Time",
      panels: designs.map(({ name, outcome }) => ({
        name,
        yLabel: "Signal",
        series: sim.channels.map((channel, k) => ({
          name: channel,
          x: times,
          y: outcome.signals.filter((_, i) => i % sim.channels.length === k),
        })),
      })),
    },
    {
      type: "lines",
      title: "Optimisation",
      text: "Every point that was tried, through all the stages. A gap in the violation is a " +
        "point that meets the goal.",
      xLabel: "Iteration",
      panels: [
        { yLabel: "Constraint violation", log: true, series: byIteration("violation") },
        { yLabel: "Actuation cost", series: byIteration("actuationCost") },
      ],
    },
  ];
}

export function findingsOf(sim: Simulator, designs: ArmDesign[]): Findings {
  return {
    report: {
      title: "Co-design of a soft arm",
      text:
        "The stiffness and the control of an arm, designed together, beside arms of 30%, 100% " +
        `and 300% stiffness whose control alone was designed. Run on ${sim.device}.`,
      sections: sectionsOf(sim, designs),
    },
    result: {
      searches: searchesOf(Object.assign({}, ...designs.map(({ optima }) => optima))),
      designs: designs.map(({ name, distance, rmsSpeed, actuationCost, inputs, outcome }) => ({
        name,
        distance,
        rmsSpeed,
        actuationCost,
        positions: rowsOf(inputs.position, sim.dim),
        youngsModulus: inputs.youngsModulus,
        schedule: rowsOf(outcome.signals, sim.channels.length),
      })),
    },
  };
}
