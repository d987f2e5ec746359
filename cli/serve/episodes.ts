/** The episodes of one simulator, by the numbers that a client gives them. */

import { PliantError } from "../../common/errors.ts";
import { once } from "../../common/once.ts";
import { SimulationError } from "../../engine/faults.ts";
import type { InputChanges } from "../../model/inputs.ts";
import { checkStep, type Episode, stillOf } from "../../simulator/episode.ts";
import type { Simulator } from "../../simulator/simulator.ts";

const MOST_EPISODES = 1024;

/** The sine and cosine of each frequency at `time`, as a feedback controller's clock gives them. */
export function clockInputs(frequencies: readonly number[], time: number): number[] {
  const phases = frequencies.map((frequency) => 2 * Math.PI * frequency * time);
  return phases.flatMap((phase) => [Math.sin(phase), Math.cos(phase)]);
}

export class Episodes {
  #all = new Map<number, Episode>();

  /** The episodes whose latest reset gave a target. */
  #aiming = new Set<number>();

  #drawer = once(async () => {
    const { frameDrawer } = await import("./film.ts");
    using fresh = await this.sim.start();
    return frameDrawer(await stillOf(fresh));
  });

  constructor(private readonly sim: Simulator, private readonly hasTarget: boolean) {}

  async reset(number: number, inputs: InputChanges): Promise<void> {
    const known = this.#all.get(number);
    if (known) await known.reset(inputs);
    else if (this.#all.size < MOST_EPISODES) this.#all.set(number, await this.sim.start(inputs));
    else throw new PliantError(`There are already ${MOST_EPISODES} episodes. End one first.`);
    if (inputs.target) this.#aiming.add(number);
    else this.#aiming.delete(number);
  }

  get(number: number): Episode {
    const episode = this.#all.get(number);
    if (episode) return episode;
    throw new PliantError(`There is no episode ${number}. It has ended, or needs a "reset" first.`);
  }

  /** Steps some episodes together. One whose run fails gives its `failure`, and the rest go on. */
  async stepAll(numbers: number[], actions: number[][]): Promise<object[]> {
    const episodes = numbers.map((number) => this.get(number));
    if (new Set(numbers).size < numbers.length || actions.length !== numbers.length) {
      throw new PliantError("Wanted different episodes, and one action for each.");
    }
    // A mistake must not leave some of the episodes a step ahead.
    episodes.forEach((episode, k) => checkStep(episode, actions[k]));
    const steps = await Promise.allSettled(episodes.map((episode, k) => episode.step(actions[k])));
    return steps.map((step, k) => {
      if (step.status === "fulfilled") return this.observe(numbers[k]);
      if (step.reason instanceof SimulationError) return { failure: step.reason.message };
      throw step.reason;
    });
  }

  observe(number: number): object {
    const episode = this.get(number);
    const { time, done } = episode;
    const { sim } = this;
    return {
      time,
      done,
      observation: [...episode.observe(), ...clockInputs(sim.model.controller.clock, time)],
      markers: sim.markers.flatMap((name) => [...episode.centre(name), ...episode.velocity(name)]),
      readouts: Object.fromEntries(
        sim.model.readouts.map(({ name }) => [name, episode.readout(name)]),
      ),
    };
  }

  async render(number: number, size: number): Promise<object> {
    const { sim } = this;
    const episode = this.get(number);
    const aims = this.hasTarget || this.#aiming.has(number);
    const target = aims ? [...episode.observe().subarray(0, sim.dim)] : undefined;
    return (await this.#drawer())(await stillOf(episode), size, target);
  }

  end(number: number): void {
    this.#aiming.delete(number);
    this.#all.get(number)?.[Symbol.dispose]();
    this.#all.delete(number);
  }
}
