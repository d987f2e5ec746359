/**
 * What the two solvers, MPM and finite elements, each supply. Everything else, from the controller
 * and the tape to episodes and recordings, is written once against this.
 *
 * A step lasts the scene's `dt`, and is the interval of control and observation. A scheme may divide
 * it into substeps. The tape holds one state for each substep.
 */

import type { Precision } from "../common/precision.ts";
import type { Inputs } from "../model/model.ts";
import type { Fault, Program } from "./backend.ts";
import type { SimulationError } from "./faults.ts";
import type { Layout } from "./layout.ts";
import type { ObservedFrame } from "./observed.ts";
import type { Scales } from "./scales.ts";
import type { ProgramExtension } from "./shared_program.ts";
import type { Writes } from "./shared_tables.ts";
import type { Fetch, Sweep } from "./sweep.ts";

/** One run's inputs in the engine's units. */
export interface Converted extends ObservedFrame {
  /** The substeps in each step. */
  substeps: number;
  scales: Scales;
  /**
   * The constants of particles or elements. Runs that have the same ones may share this very list,
   * so that a workspace which was last given it need not be written again. It may make its values
   * as it is gone through.
   */
  records: Iterable<Writes[number]>;
  /** The constants in the table. */
  tables: Writes;
  /** [gauge]: what 1 is in the scene's units, if there are any. */
  gaugeUnits?: Float64Array;
  /** Each particle's volume and mass, if a morph has changed them. */
  sizes?: { volume: Float64Array; mass: Float64Array };
  /** What the run has found to be doubtful, as far as it has gone. */
  warnings?: string[];
}

/** Substeps to take, and the slot of the tape for each state. Neighbours' slots must differ. */
export interface StepRange {
  from: number;
  to: number;
  slot(substep: number): number;
}

export interface AdvanceOptions {
  /**
   * `"control"` runs the controller and observes each state. `"observe"` takes the signals that are
   * already in the table. `"replay"` does too, and skips the observations and the checks for a
   * blow-up, which the first run made.
   */
  mode: "control" | "observe" | "replay";
  /** Puts a custom controller's signals in the table, once its observation is there. */
  ask?(step: number): Promise<void>;
  /** Called once a step's first state, and its signals, can be read. It may return nothing. */
  reached?(step: number, slot: number): Promise<void> | undefined;
}

/** What can be read of every particle, as in an outcome. */
export type ParticleField = "positions" | "velocities" | "deformations";

export interface Scheme<Own extends Converted = Converted> extends Partial<Disposable> {
  readonly layout: Layout;
  /** The bytes that it needs beside the back end's and the run's. */
  readonly ownBytes?: number;
  /** The forward program, with `more` that builds on it. */
  program(precision: Precision, more: ProgramExtension): Program;
  /** The substeps that these inputs need, as far as can be told before the run. */
  substeps(inputs: Inputs): number;
  convert(inputs: Inputs, substeps: number, placeOf: Int32Array): Own | Promise<Own>;
  /** Queues the making of the first state in slot 0, and its observation, whose row must be zero. */
  begin(sweep: Sweep, run: Own): void;
  /** Queues the substeps of a range, whose first state must be on the tape. */
  advance(sweep: Sweep, run: Own, range: StepRange, options: AdvanceOptions): Promise<void>;
  /** How to read a field of the state in a slot, in the scene's units. */
  field(run: Own, name: ParticleField, slot: number): Fetch;
  /** How to read where a mesh's nodes are in a slot, in the scene's units. MPM has no mesh. */
  nodes?(run: Own, slot: number): Fetch;
  /** Queues the computing of each particle's Cauchy stress under a step's signals, to be read. */
  stress(sweep: Sweep, run: Own, step: number, slot: number): Fetch;
  /** Throws if the last state's F shows a failure that no pass looks for. */
  checkEnd?(deformations: Float64Array): void;
  /** The error for a run that has failed. */
  explain(sweep: Sweep, run: Own, fault: Fault): Promise<SimulationError>;
}
