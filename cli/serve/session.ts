/** What the server holds between requests. Each public method answers the request of its name. */

import { choice, list, parse } from "../../common/checks.ts";
import { count, PliantError } from "../../common/errors.ts";
import type { InputChanges } from "../../model/inputs.ts";
import type { Inputs } from "../../model/model.ts";
import { engineOf, Simulator, type SimulatorOptions } from "../../simulator/simulator.ts";
import { BoundProblem } from "./bound_problem.ts";
import { Episodes } from "./episodes.ts";
import { fingerprintOf, type Opened, openSource, type SceneSource } from "./source.ts";

/** Times × parts and markers, in one rollout's reply. */
const MOST_READINGS = 2e6;

type Numbered = { episode?: number };
type Changed = { inputs?: InputChanges };
type Posed = { optimize?: object; x?: number[] };

function listed(inputs: Inputs, names: string[] = Object.keys(inputs)): object {
  return Object.fromEntries(names.map((name) => [name, [...inputs[name as keyof Inputs]]]));
}

export class Session {
  #opened?: { source: Opened; sim: Simulator; episodes: Episodes };
  /** A solver asks about the same problem many times. */
  #latest?: { key?: string; problem: BoundProblem };

  get #current(): { source: Opened; sim: Simulator; episodes: Episodes } {
    if (this.#opened) return this.#opened;
    throw new PliantError('No scene is open. Send an "open" request first.');
  }

  /** Replaces the open scene, unless this one is refused. */
  async open(request: SceneSource & { options?: SimulatorOptions }): Promise<object> {
    const source = await openSource(request);
    const sim = await Simulator.create(source.scene, request.options)
      .catch((error) => Promise.reject(source.locate(error)));
    this.#opened?.sim[Symbol.dispose]();
    [this.#opened, this.#latest] = [{ source, sim, episodes: new Episodes(sim) }, undefined];
    const { device, dim, dt, steps, period, parts, markers, channels, warnings } = sim;
    const cables = engineOf(sim).model.parts.flatMap(({ drives }) => drives)
      .filter(({ law }) => law === "cable").map(({ channel }) => channel);
    return {
      ...{ device, dim, dt, steps, period, parts, markers, channels, warnings },
      volumes: [...sim.volumes],
      // A cable cannot push.
      lowestSignals: channels.map((_, channel) => cables.includes(channel) ? 0 : -1),
      hasTarget: source.scene.target !== undefined,
    };
  }

  async fingerprint(request: SceneSource): Promise<string> {
    return await fingerprintOf(await openSource(request));
  }

  inputs(): object {
    return listed(this.#current.sim.inputs());
  }

  async reset({ episode = 0, inputs = {} }: Numbered & Changed): Promise<object> {
    await this.#current.episodes.reset(episode, inputs);
    return this.observe({ episode });
  }

  async step({ episode = 0, action = [] }: Numbered & { action?: number[] }): Promise<object> {
    await this.#current.episodes.get(episode).step(action);
    return this.observe({ episode });
  }

  observe({ episode = 0 }: Numbered): object {
    return this.#current.episodes.observe(episode);
  }

  end({ episode = 0 }: Numbered): void {
    this.#current.episodes.end(episode);
  }

  async rollout({ inputs, times: given }: Changed & { times?: number[] }): Promise<object> {
    const { sim } = this.#current;
    const times = given ?? [sim.steps * sim.dt];
    const names = [...sim.parts.map(({ name }) => name), ...sim.markers];
    if (times.length * names.length > MOST_READINGS) {
      const most = count(Math.floor(MOST_READINGS / names.length));
      throw new PliantError(`times: wanted at most ${most} for this scene; got ${times.length}.`);
    }
    const outcome = await sim.simulate(inputs);
    const tracks = (quantity: "centre" | "velocity"): object =>
      Object.fromEntries(names.map((name) => [name, times.map((t) => outcome[quantity](name, t))]));
    return {
      positions: [...outcome.positions],
      velocities: [...outcome.velocities],
      signals: [...outcome.signals],
      times,
      centres: tracks("centre"),
      centreVelocities: tracks("velocity"),
    };
  }

  async gradient(
    { objective, inputs, wrt }: Changed & { objective?: unknown; wrt?: string[] },
  ): Promise<object> {
    const { sim, source } = this.#current;
    if (!objective) throw new PliantError('objective: wanted a term, as {"type": "rmsSpeed"}.');
    parse("wrt", list(choice(...Object.keys(sim.inputs()) as [string])).optional(), wrt);
    const { minimize } = await source.problem({ vary: [], minimize: objective });
    using memo = await sim.run(inputs);
    return { value: memo.value(minimize!), gradient: listed(await memo.gradient(minimize!), wrt) };
  }

  async problem({ optimize }: Posed): Promise<object> {
    return (await this.#bound(optimize)).describe();
  }

  async evaluate({ optimize, x = [] }: Posed): Promise<object> {
    return await (await this.#bound(optimize)).evaluate(x);
  }

  async decode({ optimize, x = [] }: Posed): Promise<object> {
    return listed((await this.#bound(optimize)).inputsAt(x));
  }

  async #bound(section?: object): Promise<BoundProblem> {
    const { sim, source } = this.#current;
    const key = JSON.stringify(section);
    if (!this.#latest || this.#latest.key !== key) {
      this.#latest = { key, problem: new BoundProblem(sim, await source.problem(section)) };
    }
    return this.#latest.problem;
  }
}
