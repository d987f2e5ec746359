/**
 * Accuracy: the paper's table of gradient errors, closed forms at three resolutions, and figures for
 * what MPM does badly. `--iterations N` keeps the first N columns of the table, and the first N
 * settings of everything else. `--export` writes the cantilever, at its middle resolution.
 */

import { Simulator, type SimulatorOptions } from "../mod.ts";
import { cantilever } from "./accuracy/cantilever.ts";
import { findDevices, type TestedDevice } from "./accuracy/devices.ts";
import { errorOf, type OpenScene } from "./accuracy/measurement.ts";
import { type AccuracyFigures, findingsOf } from "./accuracy/report.ts";
import { CLOSED_FORMS, GRADIENT_CASES, STEPS, WEAKNESSES } from "./accuracy/studies.ts";
import type { Findings, Task } from "./task.ts";

/** One measurement that is still to be made. It adds its figure to the rest. */
interface PlannedMeasurement {
  label: string;
  run(): Promise<unknown>;
}

function opener(task: Task, options: SimulatorOptions): OpenScene {
  return async (scene) => await Simulator.create(await task.scene(scene), options);
}

function plan(task: Task, devices: TestedDevice[], figures: AccuracyFigures): PlannedMeasurement[] {
  const most = task.iterations;
  const jobs: PlannedMeasurement[] = [];
  function add<T>(label: string, measure: () => Promise<T>, keep: (found: T) => void): void {
    jobs.push({ label, run: () => task.measure(label, measure).then(keep) });
  }

  for (const [study, { paper, needsF64, run }] of Object.entries(GRADIENT_CASES)) {
    for (const { name: device, options } of devices) {
      if (needsF64 && options.precision !== "f64") continue;
      for (const steps of STEPS.slice(0, most).filter((steps) => steps in paper)) {
        add(
          `${study} to step ${steps} on ${device}`,
          () => run(steps, opener(task, options)),
          (found) => figures.gradients.push({ study, device, steps, ...found }),
        );
      }
    }
  }
  // The rest takes many thousands of steps, which is minutes on a software adapter. WebGPU runs it
  // only when it is the one back end asked for.
  const cpus = devices.filter(({ options }) => options.backend === "cpu");
  for (const [study, { settings, run }] of Object.entries(CLOSED_FORMS)) {
    for (const cells of settings.slice(0, most)) {
      for (const { name: device, options } of cpus.length > 0 ? cpus : devices) {
        add(
          `${study} with ${cells} cells on ${device}`,
          () => run(cells, opener(task, options)),
          (found) =>
            figures.closedForms.push({ study, device, cells, ...found, error: errorOf(found) }),
        );
      }
    }
  }
  const { name: device, options } = devices.at(-1)!;
  for (const [study, { settings, run }] of Object.entries(WEAKNESSES)) {
    for (const setting of settings.slice(0, most)) {
      add(
        `${study} at ${setting} on ${device}`,
        () => run(setting, opener(task, options)),
        (value) => figures.weaknesses.push({ study, device, setting, value }),
      );
    }
  }
  return jobs;
}

export default async function accuracy(task: Task): Promise<Findings> {
  const { devices, missing: notes } = await findDevices(task.options);
  if (!devices.some(({ options }) => options.precision === "f64")) {
    notes.push("Cases B and C were not run: they need float64.");
  }
  for (const { description } of devices) task.log(`Running on ${description}.`);
  for (const note of notes) task.log(note);
  if (task.exporting) {
    const open = opener(task, devices.at(-1)!.options);
    using sim = await open(cantilever(CLOSED_FORMS.cantilever.settings[1], 0));
    await task.export(sim);
  }

  const figures: AccuracyFigures = { gradients: [], closedForms: [], weaknesses: [] };
  const jobs = plan(task, devices, figures);
  let done = 0;
  for (; done < jobs.length && !task.signal.aborted; done++) {
    task.progress(done, jobs.length, jobs[done].label);
    await jobs[done].run();
  }
  if (done < jobs.length) notes.push(`Stopped after ${done} of ${jobs.length} measurements.`);
  else task.progress(done, done, "done");
  return findingsOf(figures, devices, notes);
}
