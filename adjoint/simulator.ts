import type { Precision, Tape } from "../engine/backend.ts";
import { chooseMachine } from "../engine/choose.ts";
import { runForward } from "../engine/forward.ts";
import { type CustomController, networkOf } from "../engine/network.ts";
import { type Outcome, outcomeOf, recordingOf } from "../engine/outcome.ts";
import { layoutOf, programOf } from "../engine/program.ts";
import type { Recording } from "../engine/recording.ts";
import type { Engine } from "../engine/sweep.ts";
import { count, megabytes, PliantError } from "../scene/errors.ts";
import { copyInputs, type InputChanges, mergeInputs, resolveInputs } from "../scene/inputs.ts";
import { LIMITS } from "../scene/limits.ts";
import { buildModel, type Inputs } from "../scene/model.ts";
import { checkOptions, choice, optional, whole } from "../scene/checks.ts";
import type { Controller, Grid, Scene } from "../scene/types.ts";
import { adjointKernels } from "./kernels.ts";
import { Lifetime } from "./lifetime.ts";
import { type Memo, memoOf } from "./memo.ts";

/** How a scene is run. */
export interface SimulatorOptions {
  /** Default `"auto"`: a hardware GPU if there is one and the scene is large, else the CPU. */
  backend?: "auto" | "cpu" | "webgpu";
  /** Default `"f32"`. `"f64"` runs on the CPU only. */
  precision?: Precision;
  /** The threads that share one run on the CPU. Default: as many as the scene can keep busy. */
  threads?: number;
  /** Takes the place of the scene's controller. */
  controller?: CustomController;
}

const engines = new WeakMap<Simulator, Engine>();

/** What lies behind a simulator, for the layers above. */
export function engineOf(simulator: Simulator): Engine {
  const engine = engines.get(simulator);
  if (engine) return engine;
  throw new PliantError("Wanted a simulator: the awaited result of Simulator.create(scene).");
}

function stateBytes(simulator: Simulator): number {
  const scalars = simulator.volumes.length * engineOf(simulator).layout.width("State");
  return scalars * (simulator.precision === "f32" ? 4 : 8);
}

/** How many runs with histories can usefully be under way at once. */
export function runsAtOnce(simulator: Simulator): number {
  const fitting = Math.floor(
    LIMITS.historyBytes / 2 / stateBytes(simulator) / (simulator.steps + 1),
  );
  return Math.max(1, Math.min(engineOf(simulator).machine.concurrency, fitting));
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
  /** The grid, given or chosen. */
  readonly grid: Required<Grid>;
  /** Each part's name and its range of particles. */
  readonly parts: Recording["parts"];
  /** The names of the control channels, in the order of their first use. */
  readonly channels: readonly string[];
  /** [particle]: the volume that it stands for. */
  readonly volumes: Float64Array;
  /** The names of the scene's markers. */
  readonly markers: readonly string[];
  /** What the scene is allowed to do, but probably does not mean to. */
  readonly warnings: readonly string[];

  #engine: Engine;
  #defaults: Inputs;
  #tapes: Tape[] = [];
  #spareTapes: Tape[] = [];
  #lifetime: Lifetime;

  private constructor(engine: Engine, backend: "cpu" | "webgpu", precision: Precision) {
    const { model, network, machine } = engine;
    engines.set(this, engine);
    this.#engine = engine;
    this.precision = precision;
    this.#defaults = { ...model.inputs, control: network.parameters };
    this.#lifetime = new Lifetime("simulator", () => {
      for (const held of [...this.#tapes, machine]) held[Symbol.dispose]();
    });
    this.backend = backend;
    this.device = machine.description;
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
      controller: optional,
    });
    const model = await buildModel(scene), network = networkOf(model, options.controller);
    const { precision = "f32" } = options;
    const program = programOf(model, network, precision, adjointKernels(model, network));
    const { backend, machine } = await chooseMachine(program, options);
    const passes = new Map(program.passes.map((pass, index) => [pass.call, index]));
    const layout = layoutOf(model, network);
    return new Simulator({ model, network, layout, machine, passes }, backend, precision);
  }

  /** A fresh copy of the scene's own inputs, to change and pass to a run. */
  inputs(): Inputs {
    return copyInputs(this.#defaults);
  }

  /**
   * The scene's controller with the parameters `inputs.control`, as JSON data. Save it with
   * `JSON.stringify`; to load it, parse it and give it as a scene's `controller`.
   */
  trainedController(inputs: InputChanges): Controller {
    const { model, network } = this.#engine;
    if (network.custom) {
      throw new PliantError("A custom controller is code, not data. Save inputs.control itself.");
    }
    return {
      ...structuredClone(model.controller),
      version: 1,
      parts: this.parts.map((part) => part.name),
      channels: [...this.channels],
      parameters: [...mergeInputs(this.#defaults, inputs).control],
    };
  }

  /** Runs the scene and keeps its history, so that gradients can be asked for. */
  run(changes: InputChanges = {}): Promise<Memo> {
    return this.#lifetime.during(async () => {
      const inputs = resolveInputs(this.#engine.model, this.#defaults, changes);
      const tape = await this.#borrowTape(this.steps + 1);
      const release = (): void => void this.#spareTapes.push(tape);
      try {
        const rollout = await runForward(this.#engine, inputs, tape);
        return memoOf(this.#engine, rollout, tape, this.#lifetime, release);
      } catch (error) {
        release();
        throw error;
      }
    });
  }

  /** Runs the scene for its outcome alone. No history is kept, however long the run. */
  async simulate(changes: InputChanges = {}): Promise<Outcome> {
    return outcomeOf(this.#engine, await this.#runWithoutTape(changes, []));
  }

  /** Runs the scene and takes evenly spaced snapshots, for an animation in a report. */
  async record(changes: InputChanges = {}, frames: number = 81): Promise<Recording> {
    const most = Math.floor(LIMITS.recordedValues / this.#defaults.position.length);
    checkOptions("record", { frames }, { frames: whole(2, Math.max(most, 2)) });
    const length = Math.min(frames, this.steps + 1);
    const steps = Array.from({ length }, (_, i) => Math.round(i * this.steps / (length - 1)));
    return recordingOf(this.#engine, await this.#runWithoutTape(changes, steps), steps);
  }

  #runWithoutTape(changes: InputChanges, snapshots: number[]): ReturnType<typeof runForward> {
    return this.#lifetime.during(async () => {
      const inputs = resolveInputs(this.#engine.model, this.#defaults, changes);
      const tape = await this.#borrowTape(2);
      try {
        return await runForward(this.#engine, inputs, tape, snapshots);
      } finally {
        this.#spareTapes.push(tape);
      }
    });
  }

  async #borrowTape(slots: number): Promise<Tape> {
    const spare = this.#spareTapes.findIndex((tape) => tape.slots === slots);
    if (spare >= 0) return this.#spareTapes.splice(spare, 1)[0];
    const slotBytes = stateBytes(this);
    const held = this.#tapes.reduce((total, tape) => total + tape.slots * slotBytes, 0);
    if (held + slots * slotBytes > LIMITS.historyBytes) {
      throw new PliantError(
        `The history of ${count(this.steps)} steps needs ${megabytes(slots * slotBytes)}, and a ` +
          `simulator keeps at most ${megabytes(LIMITS.historyBytes)}. ` +
          (slots * slotBytes <= LIMITS.historyBytes
            ? "Earlier memos hold the rest: declare each with `using`."
            : "Use fewer steps or particles, or simulate(), which keeps no history."),
      );
    }
    const tape = await this.#engine.machine.createTape(slots);
    this.#tapes.push(tape);
    return tape;
  }

  /** Frees the device's memory and threads. `using` calls this. */
  [Symbol.dispose](): void {
    this.#lifetime.dispose();
  }
}
