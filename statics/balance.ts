/**
 * The forces on a mesh at one load level, as a function of its displacements, and their derivative.
 */

import { forcesBackward } from "../adjoint/fem/scheme.ts";
import { addScaled, scaled } from "../common/vectors.ts";
import { addForces } from "../engine/fem/advance.ts";
import { type FemRun, wrapped } from "../engine/fem/convert.ts";
import { type Features, featuresOf } from "../engine/fem/data.ts";
import { unitStiffness } from "../engine/fem/loads.ts";
import { freed, timesEach } from "../engine/fem/transfer.ts";
import type { Sweep } from "../engine/sweep.ts";
import type { MeshedModel } from "../model/model.ts";
import { ContactStiffness } from "./contact_stiffness.ts";
import { type Springs, tetherForces } from "./springs.ts";
import type { Stiffness } from "./stiffness.ts";

/** Where a load level is: its step, the slot for its state, and that of the state before. */
export interface Level {
  step: number;
  slot: number;
  earlier: number;
}

/** A state's displacements, as [node][axis] in cells. */
export async function readDisplacements(sweep: Sweep, slot: number): Promise<Float64Array> {
  const [u, far] = await sweep.read(
    ...["u", "far"].map((member) => sweep.layout.state(slot, "state", member)),
  );
  return new Float64Array(u).map((near, i) => near + far[i]);
}

export function writeDisplacements(sweep: Sweep, slot: number, displacements: Float64Array): void {
  for (const [member, values] of Object.entries(wrapped(displacements))) {
    sweep.write(sweep.layout.state(slot, "state", member), values);
  }
}

/**
 * All vectors are [node][axis], in the engine's units, and forces are zero where a node is held.
 */
export class Balance {
  readonly model: MeshedModel;
  readonly features: Features;
  /** Springs that stand in for viscosity. Their stiffness is this share of the elements'. */
  drag?: { share: number; anchor: Float64Array };
  /** A stiffness in the scene's units, in the engine's. */
  #perStiffness: number;
  #products: string[];
  #contact?: ContactStiffness;
  /** [part]: a liquid's trial volume, as for the elements' trials, and its change over the step. */
  #volumes?: { start: Float64Array; change: Float64Array; now: Float64Array; exact: Float64Array };

  constructor(
    readonly sweep: Sweep,
    run: FemRun,
    private readonly springs: Springs,
    readonly level: Level,
    /** The displacements at the level before, where the tethers are anchored. */
    readonly before: Float64Array,
  ) {
    this.model = run.shaped.model;
    this.features = featuresOf(this.model);
    this.#perStiffness = 1 / unitStiffness(run.scales);
    this.#products = [
      "trial_product()",
      ...forcesBackward(this.model, false).map(({ call }) => call),
    ];
    if (this.model.colliders.length > 0) this.#contact = new ContactStiffness();
    sweep.write(sweep.layout.record("footing"), scaled(springs.contact, this.#perStiffness));
  }

  /** The forces that stretch the tethers by some displacements. */
  tethers(moves: Float64Array): Float64Array {
    return scaled(tetherForces(this.springs, moves), this.#perStiffness);
  }

  /** Likewise for the drag. */
  #dragForces(moves: Float64Array): Float64Array {
    const share = this.drag!.share * this.#perStiffness;
    return timesEach(moves, this.model.dim, (node) => share * this.springs.elastic[node]);
  }

  /** Queues a pass at this level's state. */
  call = (pass: string): void =>
    this.sweep.call(pass, this.level.step, this.level.slot, this.level.earlier);

  /** Queues the summing of every force at the state in the slot. `watch` measures the supports'. */
  sumForces(watch: boolean): void {
    const { step, slot, earlier } = this.level;
    this.call("publish_state()");
    addForces(this.sweep, this.features, "trial_forces()", step, slot, earlier);
    this.call(`balance_nodes(${watch})`);
  }

  /** Queues the passes that make each element's trial its true deformation. */
  startTrials(): void {
    this.call("publish_state()");
    this.call("start_trials()");
  }

  /** Readies a step from the state that was last moved to. */
  async aim(step: Float64Array): Promise<void> {
    const { sweep, sweep: { layout } } = this;
    sweep.write(layout.record("balance", "probe"), step);
    this.call("publish_probe()");
    this.call("aim_trials()");
    if (!this.#volumes) return await sweep.flush();
    sweep.write(layout.table("volumeBar"));
    this.call("aim_volumes()");
    const [growth] = await sweep.read(layout.table("volumeBar"));
    const { now, exact } = this.#volumes;
    this.#volumes.start = now;
    this.#volumes.change = exact.map((volume, part) => volume + growth[part] - now[part]);
  }

  /**
   * Moves to a state, which may be a `share` of the way along the step that was aimed. If an
   * element fails there, it gives each one's health instead of the forces.
   */
  async moveTo(
    u: Float64Array,
    share?: number,
  ): Promise<{ force: Float64Array } | { health: Float64Array }> {
    const { sweep, sweep: { layout }, drag } = this;
    writeDisplacements(sweep, this.level.slot, u);
    sweep.write(layout.table("stepShare"), [share ?? 0]);
    if (share === undefined) this.startTrials();
    else this.call("move_trials()");
    this.call("report_health()");
    const health = await sweep.readUnchecked(layout.record("report", "health")) as Float64Array;
    if (!health.every((each) => each > 0)) return { health };
    this.sumForces(false);
    const [force] = await sweep.read(layout.record("balance", "force")) as Float64Array[];
    if (this.features.liquids) await this.#moveVolumes(share);
    addScaled(force, this.tethers(u.map((x, i) => x - this.before[i])), -1);
    if (drag) addScaled(force, this.#dragForces(u.map((x, i) => x - drag.anchor[i])), -1);
    return { force: freed(this.model, force) };
  }

  /**
   * The forces have seen the liquids' true volumes. This leaves the trial ones for their
   * derivative.
   */
  async #moveVolumes(share: number | undefined): Promise<void> {
    const table = this.sweep.layout.table("volume");
    const [exact] = await this.sweep.read(table) as Float64Array[];
    const { start = exact, change = exact } = this.#volumes ?? {};
    const now = share === undefined
      ? exact
      : start.map((volume, part) => volume + share * change[part]);
    this.#volumes = { start, change, now, exact };
    this.sweep.write(table, now);
  }

  /** Readies `multiply` and `factorise` for the state that was last moved to, maybe by a `step`. */
  async linearise(step?: Float64Array): Promise<void> {
    if (!this.#contact) return;
    this.call("linearise_contact()");
    await this.#contact.update(this.sweep, step);
  }

  /** The stiffness matrix times a vector. Only friction makes it differ from its transpose. */
  async multiply(vector: Float64Array, transposed: boolean = false): Promise<Float64Array> {
    const { sweep, sweep: { layout }, model: { dim } } = this;
    for (const name of ["volumeBar", "guideForceBar"]) sweep.write(layout.table(name));
    sweep.write(layout.record("balance", "probe"), vector);
    for (const pass of ["publish_probe()", ...this.#products, "collect_product()"]) this.call(pass);
    const product = this.tethers(vector);
    addScaled(product, (await sweep.read(layout.record("balance", "force")))[0], -1);
    if (this.drag) addScaled(product, this.#dragForces(vector), 1);
    const contact = this.#contact?.whole;
    for (let first = 0, at = 0; contact && first < vector.length; first += dim) {
      for (let i = first; i < first + dim; i++) {
        for (let j = first; j < first + dim; j++, at++) {
          if (transposed) product[j] += contact[at] * vector[i];
          else product[i] += contact[at] * vector[j];
        }
      }
    }
    return freed(this.model, product);
  }

  factorise(stiffness: Stiffness): Promise<void> {
    const { dim } = this.model;
    const { weak, likeIdle, elastic } = this.springs;
    const diagonal = this.#contact?.symmetric.slice() ?? new Float64Array(weak.length * dim * dim);
    for (let node = 0; node < weak.length; node++) {
      const springs = weak[node] + likeIdle[node] + (this.drag?.share ?? 0) * elastic[node];
      for (let k = 0; k < dim; k++) {
        diagonal[(node * dim + k) * dim + k] += this.#perStiffness * springs;
      }
    }
    return stiffness.factorise(this.sweep, this.call, diagonal);
  }
}
