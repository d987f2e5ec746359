import { createTask } from "../cli/example_task.ts";
import { settingsOf } from "../cli/run_flags.ts";

/** A checkpoint that is never written. A second task that is given it resumes the first. */
export function memoryCheckpoint() {
  return { optimizations: new Map(), measurements: new Map(), useScene() {}, save() {} };
}

/** What the command line would hand to an example. `changes` replace settings or the terminal's. */
export function quietTask(changes = {}) {
  const {
    signal = new AbortController().signal,
    log = () => {},
    progress = () => {},
    checkpoint = memoryCheckpoint(),
    ...flags
  } = changes;
  const settings = { ...settingsOf({}, "test"), ...flags };
  return createTask(settings, { signal, log, warn: log, progress }, checkpoint).task;
}
