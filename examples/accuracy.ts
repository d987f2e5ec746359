/**
 * Accuracy: the paper's table of gradient errors, closed forms at three resolutions, and figures for
 * what MPM does badly. `--iterations N` keeps the first N columns of the table, and the first N
 * settings of everything else.
 */

import { type Device, findDevices } from "./accuracy/devices.ts";
import { errorOf } from "./accuracy/measurement.ts";
import { type Figures, findingsOf } from "./accuracy/report.ts";
import { CLOSED_FORMS, GRADIENT_CASES, STEPS, WEAKNESSES } from "./accuracy/studies.ts";
import type { Findings, Task } from "./task.ts";

/** One run, which adds its figure to the rest. */
interface Job {
  label: string;
  run(): Promise<unknown>;
}

function plan(devices: Device[], figures: Figures, most?: number): Job[] {
  const jobs: Job[] = [];
  for (const [study, { paper, needsF64, run }] of Object.entries(GRADIENT_CASES)) {
    for (const { name: device, options } of devices) {
      if (needsF64 && options.precision !== "f64") continue;
      for (const steps of STEPS.slice(0, most).filter((steps) => steps in paper)) {
        jobs.push({
          label: `${study} to step ${steps} on ${device}`,
          run: async () =>
            figures.gradients.push({ study, device, steps, ...await run(steps, options) }),
        });
      }
    }
  }
  // The rest takes many thousands of steps, which is minutes on a software adapter. WebGPU runs it
  // only when it is the one back end asked for.
  const cpus = devices.filter(({ options }) => options.backend === "cpu");
  for (const [study, { settings, run }] of Object.entries(CLOSED_FORMS)) {
    for (const cells of settings.slice(0, most)) {
      for (const { name: device, options } of cpus.length > 0 ? cpus : devices) {
        jobs.push({
          label: `${study} with ${cells} cells on ${device}`,
          async run(): Promise<void> {
            const found = await run(cells, options);
            figures.closedForms.push({ study, device, cells, ...found, error: errorOf(found) });
          },
        });
      }
    }
  }
  const { name: device, options } = devices.at(-1)!;
  for (const [study, { settings, run }] of Object.entries(WEAKNESSES)) {
    for (const setting of settings.slice(0, most)) {
      jobs.push({
        label: `${study} at ${setting} on ${device}`,
        run: async () =>
          figures.weaknesses.push({ study, device, setting, value: await run(setting, options) }),
      });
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

  const figures: Figures = { gradients: [], closedForms: [], weaknesses: [] };
  const jobs = plan(devices, figures, task.iterations);
  let done = 0;
  for (; done < jobs.length && !task.signal.aborted; done++) {
    task.progress(done, jobs.length, jobs[done].label);
    await jobs[done].run();
  }
  if (done < jobs.length) notes.push(`Stopped after ${done} of ${jobs.length} measurements.`);
  else task.progress(done, done, "done");
  return findingsOf(figures, devices, notes);
}
