/** Whole runs, read at a client's times, and the gradients of a client's own loss through them. */

import { choice, list, parse } from "../../common/checks.ts";
import { count, PliantError, quoted } from "../../common/errors.ts";
import { largest } from "../../common/vectors.ts";
import type { InputChanges } from "../../model/inputs.ts";
import type { Inputs } from "../../model/model.ts";
import type { Memo } from "../../simulator/memo.ts";
import type { OutcomeGradient } from "../../simulator/objective.ts";
import type { Simulator } from "../../simulator/simulator.ts";
import type { Requests } from "./requests.ts";

/** The limit on the times in a rollout's reply, multiplied by the number of parts and markers. */
const MOST_READINGS = 2e6;

/** The inputs with these names, as plain lists that JSON can hold. */
export function listed(inputs: Inputs, names: string[] = Object.keys(inputs)): object {
  return Object.fromEntries(names.map((name) => [name, [...inputs[name]]]));
}

/** Refuses names that are not those of inputs. */
export function checkInputNames(sim: Simulator, wrt?: string[]): void {
  parse("wrt", list(choice(...Object.keys(sim.inputs()))).optional(), wrt);
}

/** Each entry of some lists by name, with its time. */
function timed<T>(
  field: string,
  lists: Record<string, T[]> = {},
  times: number[],
): { name: string; time: number; gradient: T }[] {
  return Object.entries(lists).flatMap(([name, values]) => {
    if (values.length === times.length) {
      return values.map((gradient, k) => ({ name, time: times[k], gradient }));
    }
    throw new PliantError(
      `seeds.${field}, for ${quoted([name])}: wanted an entry for each of ${times.length} times; ` +
        `got ${values.length}.`,
    );
  });
}

/** A gradient in the form of a rollout's reply, in the form that a term gives. */
function outcomeGradient(
  seeds: Requests["pullback"]["seeds"] = {},
  times: number[],
): OutcomeGradient {
  const { centres, centreVelocities, readouts, ...arrays } = seeds;
  const readings = (
    quantity: "centre" | "velocity",
    entries: ReturnType<typeof timed<number[]>>,
  ): NonNullable<OutcomeGradient["readings"]> =>
    entries.filter(({ gradient }) => largest(gradient) > 0)
      .map(({ name, ...rest }) => ({ quantity, part: name, ...rest }));
  return {
    ...arrays,
    readings: [
      ...readings("centre", timed("centres", centres, times)),
      ...readings("velocity", timed("centreVelocities", centreVelocities, times)),
    ],
    readouts: timed("readouts", readouts, times).filter(({ gradient }) => gradient !== 0),
  };
}

export class Rollouts {
  /** The latest run that a gradient may be asked of, and its inputs as JSON. */
  #kept?: { key: string; memo: Memo };

  constructor(private readonly sim: Simulator) {}

  /** Frees the history that is kept, so that another run can have its memory. */
  forget(): void {
    this.#kept?.memo[Symbol.dispose]();
    this.#kept = undefined;
  }

  async #memoOf(inputs: InputChanges = {}): Promise<Memo> {
    const key = JSON.stringify(inputs);
    if (this.#kept?.key === key) return this.#kept.memo;
    this.forget();
    this.#kept = { key, memo: await this.sim.run(inputs) };
    return this.#kept.memo;
  }

  async read({ inputs, keep, times: given }: Requests["rollout"]): Promise<object> {
    const { sim } = this;
    const times = given ?? [sim.steps * sim.dt];
    const names = [...sim.parts.map(({ name }) => name), ...sim.markers];
    if (times.length * names.length > MOST_READINGS) {
      const most = count(Math.floor(MOST_READINGS / names.length));
      throw new PliantError(`times: wanted at most ${most} for this scene; got ${times.length}.`);
    }
    const outcome = await (keep ? this.#memoOf(inputs) : sim.simulate(inputs));
    const tracks = (quantity: "centre" | "velocity"): object =>
      Object.fromEntries(names.map((name) => [name, times.map((t) => outcome[quantity](name, t))]));
    return {
      positions: [...outcome.positions],
      velocities: [...outcome.velocities],
      signals: [...outcome.signals],
      warnings: outcome.warnings,
      times,
      centres: tracks("centre"),
      centreVelocities: tracks("velocity"),
      readouts: Object.fromEntries(
        sim.model.readouts.map(({ name }) => [name, times.map((t) => outcome.readout(name, t))]),
      ),
    };
  }

  async pullBack({ inputs, times, seeds, wrt }: Requests["pullback"]): Promise<object> {
    const { sim } = this;
    checkInputNames(sim, wrt);
    const gradient = outcomeGradient(seeds, times ?? [sim.steps * sim.dt]);
    const memo = await this.#memoOf(inputs);
    return listed(await memo.gradient({ value: () => 0, gradient: () => gradient }), wrt);
  }
}
