/** The simulator, which is what a user holds: a scene that is ready to run on some device. */

import type { DifferentiableSolver } from "../adjoint/backward.ts";
import { type Budget, budgetOf, type MemoryUse } from "../adjoint/budget.ts";
import { History, historySlots } from "../adjoint/history.ts";
import { Tapes } from "../adjoint/tapes.ts";
import {
  abortSignal,
  callback,
  checkOptions,
  choice,
  flag,
  optional,
  positive,
  whole,
} from "../common/checks.ts";
import { PliantError } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import type { Precision } from "../common/precision.ts";
import type { Backend, Tape } from "../engine/backend.ts";
import { chooseBackend } from "../engine/choose.ts";
import { runForward, type RunOptions } from "../engine/forward.ts";
import { type CustomController, networkOf } from "../engine/network.ts";
import { solverOf } from "../engine/solver.ts";
import { buildModel } from "../model/build.ts";
import {
  copyInputs,
  type InputChanges,
  mergeInputs,
  resolveInputs,
  withChanges,
} from "../model/inputs.ts";
import type { Inputs, Model } from "../model/model.ts";
import { type StepLimit, stepLimit } from "../model/timing.ts";
import type { Controller, Grid, Scene } from "../scene/types.ts";
import { type Episode, SteeredRun } from "./episode.ts";
import { Lifetime } from "./lifetime.ts";
import { type Memo, memoOf } from "./memo.ts";
import { type ModelView, viewOf } from "./model_view.ts";
import { type Outcome, outcomeOf } from "./outcome.ts";
import { runRecorded } from "./record.ts";
import type { Recording } from "./recording.ts";
import { schemesOf } from "./schemes.ts";

/** How a scene is run. */
export interface SimulatorOptions {
  /** Default `"auto"`: a hardware GPU if there is one and the scene is large, else the CPU. */
  backend?: "auto" | "cpu" | "webgpu";
  /** Default `"f32"`. `"f64"` runs on the CPU only. */
  precision?: Precision;
  /** The threads that share one run on the CPU. Default: as many as the scene can keep busy. */
  threads?: number;
  /**
   * The bytes that runs and their gradients may use. A history that does not fit is kept as
   * checkpoints, and run again between them. Default: 2 GB, or what the scene needs if that is more.
   */
  memoryBudget?: number;
  /** Takes the place of the scene's controller. */
  controller?: CustomController;
}

const RUN_OPTIONS = { signal: abortSignal, onProgress: callback };

/** Refuses what is not a simulator, such as the promise of one. */
export function checkSimulator(simulator: Simulator): void {
  if (simulator instanceof Simulator) return;
  throw new PliantError("Wanted a simulator: the awaited result of Simulator.create(scene).");
}

const models = new WeakMap<Simulator, Model>();

/** A simulator's whole model, of which users see only a view. It must not be changed. */
export function modelOf(simulator: Simulator): Model {
  return models.get(simulator)!;
}

/**
 * A scene, ready to be run and differentiated any number of times.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ball, Simulator } from "@pliant/pliant";
 *
 * using sim = await Simulator.create({
 *   duration: 0.1,
 *   gravity: [0, -10],
 *   material: { youngsModulus: 10, density: 1 },
 *   parts: { stone: { shape: ball([0, 1], 0.1) } },
 * });
 * using memo = await sim.run();
 * const gradient = await memo.gradient((outcome) => outcome.velocity("stone")[1]);
 * assert(Math.abs(gradient.gravity[1] - 0.1) < 1e-5);
 * ```
 */
export class Simulator implements Disposable {
  /** The method that the scene asked for. */
  readonly solver: "mpm" | "fem";
  /** The back end that was chosen. */
  readonly backend: "cpu" | "webgpu";
  /** The number format in use. */
  readonly precision: Precision;
  /** For people: the device, its threads and the precision. */
  readonly device: string;
  /** 2 or 3. */
  readonly dim: number;
  /** The time step, given or chosen. */
  readonly dt: number;
  /** The number of steps in a run. */
  readonly steps: number;
  /**
   * The substeps that each step takes with the scene's own inputs. MPM takes one. Finite elements take
   * more in a run that turns out to need them.
   */
  readonly substeps: number;
  /** The number of steps for which the controller holds a signal. */
  readonly period: number;
  /** MPM's grid, given or chosen. For finite elements, a lattice of their size around them. */
  readonly grid: Required<Grid>;
  /** Each part's name and its range of particles. */
  readonly parts: Recording["parts"];
  /** The names of the control channels, in the order of their first use. */
  readonly channels: readonly string[];
  /** [particle]: the volume that it stands for. With finite elements, a particle is an element. */
  readonly volumes: Float64Array;
  /** The names of the scene's markers. */
  readonly markers: readonly string[];
  /** What the scene is allowed to do, but probably does not mean to. */
  readonly warnings: readonly string[];
  /** The memory that it expects to need. */
  readonly memory: MemoryUse;
  /** How many runs or gradients it works on at once. Any more wait their turn. */
  readonly concurrency: number;
  /** The rest of what was made of the scene: materials, actuators, colliders and so on. */
  readonly model: ModelView;

  #solver: DifferentiableSolver;
  #defaults: Inputs;
  #tapes: Tapes;
  #lifetime: Lifetime;

  private constructor(
    solver: DifferentiableSolver,
    backend: Backend,
    budget: Budget,
    precision: Precision,
    substeps: number,
  ) {
    const { model, network } = solver;
    this.#solver = solver;
    this.precision = precision;
    this.#defaults = { ...model.inputs, control: network.parameters };
    this.#tapes = new Tapes(backend, budget);
    this.#lifetime = new Lifetime("simulator", () => {
      for (const held of [this.#tapes, backend]) held[Symbol.dispose]();
    });
    this.memory = budget.use;
    this.concurrency = solver.sweeps;
    this.model = viewOf(model, network);
    models.set(this, model);
    this.solver = model.mesh ? "fem" : "mpm";
    this.substeps = substeps;
    this.period = network.period;
    this.backend = backend.name;
    this.device = backend.description;
    this.dim = model.dim;
    this.dt = model.dt;
    this.steps = model.steps;
    this.grid = structuredClone(model.grid);
    this.parts = model.parts.map(({ name, start, count }) => ({ name, start, count }));
    this.channels = [...model.channels];
    this.volumes = model.volume.slice();
    this.markers = model.markers.map((marker) => marker.name);
    this.warnings = [...model.warnings];
  }

  /** Checks a scene, makes the choices that it leaves open, and readies a device for it. */
  static async create(scene: Scene, options: SimulatorOptions = {}): Promise<Simulator> {
    checkOptions("options", options, {
      backend: choice("auto", "cpu", "webgpu"),
      precision: choice("f32", "f64"),
      threads: whole(1, LIMITS.threads),
      memoryBudget: positive,
      controller: optional,
    });
    const model = await buildModel(scene);
    const network = networkOf(model, options.controller);
    const { precision = "f32" } = options;
    const { scheme, adjoint } = await schemesOf(model, network);
    const substeps = scheme.substeps({ ...model.inputs, control: network.parameters });
    const program = scheme.program(precision, adjoint.program);
    const backend = await chooseBackend(program, options);
    try {
      const budget = budgetOf(model, network, backend, substeps, options.memoryBudget);
      const solver = solverOf({ model, network, scheme }, program, backend, budget.sweeps);
      return new Simulator({ ...solver, adjoint }, backend, budget, precision, substeps);
    } catch (error) {
      backend[Symbol.dispose]();
      throw error;
    }
  }

  /** A fresh copy of the scene's own inputs, to change and pass to a run. */
  inputs(): Inputs {
    return copyInputs(this.#defaults);
  }

  /**
   * The longest time step that would be stable with these changes to the inputs, and the part that
   * sets it. A run whose `dt` is longer is refused. Finite elements take substeps, and have no limit.
   */
  stepLimit(changes: InputChanges = {}): StepLimit {
    const { model } = this.#solver;
    return stepLimit(model, withChanges(this.#defaults, changes), model.grid.dx);
  }

  /**
   * The scene's controller with the parameters `inputs.control`, as JSON data. Save it with
   * `JSON.stringify`; to load it, parse it and give it as a scene's `controller`.
   */
  trainedController(inputs: InputChanges): Controller {
    const { model, network } = this.#solver;
    if (network.custom) {
      throw new PliantError("A custom controller is code, not data. Save inputs.control itself.");
    }
    return {
      ...structuredClone(model.controller),
      version: 1,
      parts: this.parts.map((part) => part.name),
      channels: [...this.channels],
      parameters: [...mergeInputs(model, this.#defaults, inputs).control],
    };
  }

  /** Runs the scene and keeps its history, so that gradients can be asked for. */
  run(changes: InputChanges = {}): Promise<Memo> {
    return this.#lifetime.during(async () => {
      const inputs = this.#resolve(changes);
      const tape = await this.#tapes.forHistory();
      const release = (): void => this.#tapes.giveBack(tape);
      try {
        const slots = (substeps: number): ReturnType<typeof historySlots> =>
          historySlots(tape, substeps);
        const rollout = await runForward(this.#solver, inputs, { tape, slots });
        const history = new History(tape, this.steps * rollout.converted.substeps);
        return memoOf(this.#solver, rollout, history, this.#lifetime, release);
      } catch (error) {
        release();
        throw error;
      }
    });
  }

  /** Runs the scene for its outcome alone. No history is kept, however long the run. */
  simulate(changes: InputChanges = {}, options: RunOptions = {}): Promise<Outcome> {
    return this.#withoutHistory(async (tape) => {
      checkOptions("options", options, RUN_OPTIONS);
      const rollout = await runForward(this.#solver, this.#resolve(changes), { ...options, tape });
      return outcomeOf(this.#solver, rollout);
    });
  }

  /**
   * Runs the scene and takes evenly spaced snapshots, for an animation or an export. With `fields`,
   * they hold each particle's velocity and stress too.
   */
  record(
    changes: InputChanges = {},
    frames: number = 81,
    options: RunOptions & { fields?: boolean } = {},
  ): Promise<Recording> {
    return this.#withoutHistory((tape) => {
      checkOptions("options", options, { ...RUN_OPTIONS, fields: flag });
      const frame = this.#defaults.position.length * (options.fields ? 2 + this.dim : 1);
      const most = Math.max(Math.floor(LIMITS.recordedValues / frame), 2);
      checkOptions("record", { frames }, { frames: whole(2, most) });
      return runRecorded(this.#solver, this.#resolve(changes), frames, { ...options, tape });
    });
  }

  /**
   * Starts a run that you steer, one period at a time.
   *
   * @example
   * ```ts
   * import assert from "node:assert/strict";
   * import { box, muscle, Simulator } from "@pliant/pliant";
   *
   * using sim = await Simulator.create({
   *   duration: 0.1,
   *   spacing: 0.05,
   *   material: { youngsModulus: 10, density: 1 },
   *   parts: { leg: { shape: box([0, 0], [0.2, 0.4]), actuator: muscle([0, 1], 3) } },
   *   markers: { knee: [0.1, 0.4] },
   * });
   * using episode = await sim.start();
   * while (!episode.done) await episode.step([1]);
   * assert(episode.centre("knee")[1] < 0.39);
   * ```
   */
  start(changes: InputChanges = {}): Promise<Episode> {
    return this.#lifetime.during(async () => {
      const tape = await this.#tapes.forEpisode();
      const own = new Lifetime("episode", () => this.#tapes.giveBack(tape));
      const episode = new SteeredRun(this.#solver, {
        tape,
        resolve: (changes) => this.#resolve(changes),
        during: (work) => this.#lifetime.during(() => own.during(work)),
        [Symbol.dispose]: () => own.dispose(),
      });
      try {
        await episode.reset(changes);
        return episode;
      } catch (error) {
        own.dispose();
        throw error;
      }
    });
  }

  #resolve(changes: InputChanges): Inputs {
    return resolveInputs(this.#solver.model, this.#defaults, changes);
  }

  #withoutHistory<T>(work: (tape: Tape) => Promise<T>): Promise<T> {
    return this.#lifetime.during(() => this.#tapes.scratch.use(work));
  }

  /** Frees the device's memory and threads. `using` calls this. */
  [Symbol.dispose](): void {
    this.#lifetime.dispose();
  }
}
