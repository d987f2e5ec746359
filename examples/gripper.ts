/**
 * A pneumatic gripper learns to pick up a block and a disc, carry each and set it down, with the
 * least pressure. gripper_scene.ts describes it.
 */

import {
  actuationCost,
  control,
  distanceTo,
  meanOverTime,
  type MeasuredOutcome,
  type Optimum,
  type Outcome,
  type Simulator,
  squared,
  type Term,
  weighted,
} from "../mod.ts";
import { withEndings } from "./endings.ts";
import { randomStart, STEADY_ADAM } from "./gait.ts";
import { carried, FULL_PRESSURE, gripperOver, LIFT, OBJECTS, RADIUS } from "./gripper_scene.ts";
import { type Findings, lossCurves, summaryTable, type Task } from "./task.ts";

/** Some times at which the object should be in the air. */
const ALOFT = [0.4, 0.6, 0.8, 1, 1.2];
/** A squeeze that is well over either object's weight, in newtons. */
const FIRM = 2.5;
const SCHEDULE = control({ knots: 11, range: [0, 1] });

/** How far the object is from where it should be. */
function miss(time: number): Term {
  const [x, y] = carried(time);
  return distanceTo("object", [x, RADIUS + y], time);
}

/** Rewards closing the fingers, and then squeezing, at the times when the object should be held. */
function grasp(outcome: MeasuredOutcome): number {
  const rewards = ALOFT.map((time) => {
    const gap = outcome.centre("right tip", time)[0] - outcome.centre("left tip", time)[0];
    return Math.min(outcome.readout("squeeze", time) / FIRM, 1.4) - 2 * gap / RADIUS;
  });
  return rewards.reduce((total, reward) => total + reward);
}

/** `first` counts the optimisations before this object's. */
async function learn(task: Task, sim: Simulator, name: string, first: number): Promise<Optimum[]> {
  const count = 2 * Object.keys(OBJECTS).length;
  // An object that stays on the floor gives no gradient, so the gripper first learns to squeeze, with
  // its palm still. It starts from pressures that are too low to touch anything.
  const firm = await task.optimize(`${name} grasp`, sim, {
    ...STEADY_ADAM,
    learningRate: 0.1,
    start: { clampPath: sim.inputs().clampPath.fill(0) },
    vary: [randomStart(SCHEDULE, task.seed, 0.1)],
    maximize: weighted([1, grasp], [-0.4, actuationCost()]),
    iterations: 20,
    place: [first, count],
    stopWhen: (run) =>
      ALOFT.every((time) => (run as MeasuredOutcome).readout("squeeze", time) > FIRM),
  });
  const straying = meanOverTime((time) => squared(miss(time)), 20);
  const gentle = await task.optimize(`${name} loss`, sim, {
    method: "mma",
    start: { control: firm.inputs.control },
    vary: [SCHEDULE],
    minimize: weighted([1 / LIFT ** 2, straying], [0.1, actuationCost()]),
    iterations: 25,
    place: [first + 1, count],
  });
  return [firm, gentle];
}

function kilopascals({ signals }: Outcome): number[] {
  return Array.from(signals, (signal) => signal * FULL_PRESSURE / 1e3);
}

export default async function gripper(task: Task): Promise<Findings> {
  const optima: Record<string, Optimum> = {};
  const summary: Record<string, number> = {};
  const files: Record<string, string> = {};
  const clips = [];
  const panels = [];
  for (const [index, [name, shape]] of Object.entries(OBJECTS).entries()) {
    using sim = await task.simulator(gripperOver(shape));
    const [firm, gentle] = await learn(task, sim, name, 2 * index);
    const before = await sim.simulate({ control: firm.inputs.control });
    const after = await sim.simulate(gentle.inputs);
    if (name === "disc") await task.export(sim, gentle.inputs);

    optima[name] = gentle;
    summary[`${name}MissAloft`] = Math.max(...ALOFT.map((time) => miss(time).value(after)));
    summary[`${name}MissAtEnd`] = miss(after.duration).value(after);
    summary[`${name}EffortSaved`] = 1 -
      actuationCost().value(after) / actuationCost().value(before);
    files[`${name}_controller.json`] = JSON.stringify(sim.trainedController(gentle.inputs));
    clips.push({ name, recording: await sim.record(gentle.inputs, 101) });
    const x = kilopascals(after).map((_, step) => step * sim.dt);
    const series = [
      { name: "Firm grasp", x, y: kilopascals(before) },
      { name: "Least pressure", x, y: kilopascals(after) },
    ];
    panels.push({ yLabel: `For the ${name} (kPa)`, series });
  }
  return withEndings(optima, {
    report: {
      title: "Gripper",
      text: "The palm follows a path, and the gripper learns when and how hard to inflate its " +
        "fingers. It first learns a firm grasp. Then it learns to keep the object on course with " +
        "the least pressure. A spike in the loss is a trial that dropped it. Misses are in metres.",
      sections: [
        {
          type: "animation",
          title: "Pick and place",
          clips,
          units: { length: "mm", stress: "kPa" },
        },
        { type: "lines", title: "Pressure", xLabel: "Time (s)", panels },
        lossCurves("Loss", optima, true),
        summaryTable(summary),
      ],
    },
    result: { summary },
    files,
  });
}
