/** What the server holds between requests. A method that has a request's name answers it. */

import { PliantError } from "../../common/errors.ts";
import { lowestSignals } from "../channels.ts";
import { modelOf, Simulator } from "../../simulator/simulator.ts";
import { BoundProblem } from "./bound_problem.ts";
import { Episodes } from "./episodes.ts";
import type { Requests } from "./requests.ts";
import { checkInputNames, listed, Rollouts } from "./rollouts.ts";
import { fingerprintOf, type Opened, openSource } from "./source.ts";

/** All that belongs to the open scene. */
interface OpenScene {
  source: Opened;
  sim: Simulator;
  episodes: Episodes;
  rollouts: Rollouts;
}

export class Session {
  #opened?: OpenScene;
  /** The last problem that was bound. It is kept because a solver asks about it many times. */
  #latest?: { key?: string; problem: BoundProblem };
  /** What the client has been told of the open simulator. */
  #told?: Pick<Simulator, "device" | "warnings">;

  get #current(): OpenScene {
    if (this.#opened) return this.#opened;
    throw new PliantError('No scene is open. Send an "open" request first.');
  }

  /** The device and any new warnings, if either has changed since they were told. */
  takeNotice(): Pick<Simulator, "device" | "warnings"> | undefined {
    const told = this.#told;
    if (!told) return undefined;
    const { sim, sim: { device }, source } = this.#current;
    const isSame = told.device === device && source.warnings.size === 0;
    const warnings = isSame ? [] : [...sim.warnings, ...source.warnings];
    const fresh = warnings.filter((warning) => !told.warnings.includes(warning));
    if (told.device === device && fresh.length === 0) return undefined;
    this.#told = { device, warnings };
    return { device, warnings: fresh };
  }

  /** Replaces the open scene, unless this one is refused. */
  async open(request: Requests["open"]): Promise<object> {
    const source = await openSource(request);
    const sim = await Simulator.create(source.scene, request.options)
      .catch((error) => Promise.reject(source.locate(error)));
    this.#opened?.rollouts.forget();
    this.#opened?.sim[Symbol.dispose]();
    const hasTarget = source.scene.target !== undefined;
    this.#opened = {
      source,
      sim,
      episodes: new Episodes(sim, hasTarget),
      rollouts: new Rollouts(sim),
    };
    this.#told = { device: sim.device, warnings: sim.warnings };
    this.#latest = undefined;
    const { device, dim, dt, steps, period, parts, markers, channels, warnings } = sim;
    return {
      ...{ device, dim, dt, steps, period, parts, markers, channels, warnings },
      solver: sim.solver,
      substeps: sim.substeps,
      cavities: sim.model.mesh?.cavities ?? [],
      volumes: [...sim.volumes],
      lowestSignals: lowestSignals(modelOf(sim)),
      hasTarget,
      analysis: sim.model.analysis,
      readouts: sim.model.readouts.map(({ name }) => name),
    };
  }

  async fingerprint(request: Requests["fingerprint"]): Promise<string> {
    return await fingerprintOf(await openSource(request));
  }

  inputs(): object {
    return listed(this.#current.sim.inputs());
  }

  async reset({ episode = 0, inputs = {} }: Requests["reset"]): Promise<object> {
    await this.#current.episodes.reset(episode, inputs);
    return this.observe({ episode });
  }

  async step({ episode = 0, action = [] }: Requests["step"]): Promise<object> {
    await this.#current.episodes.get(episode).step(action);
    return this.observe({ episode });
  }

  stepAll({ episodes = [], actions = [] }: Requests["stepAll"]): Promise<object[]> {
    return this.#current.episodes.stepAll(episodes, actions);
  }

  observe({ episode = 0 }: Requests["observe"]): object {
    return this.#current.episodes.observe(episode);
  }

  render({ episode = 0, size = 480 }: Requests["render"]): Promise<object> {
    return this.#current.episodes.render(episode, size);
  }

  end({ episode = 0 }: Requests["end"]): void {
    this.#current.episodes.end(episode);
  }

  rollout(request: Requests["rollout"]): Promise<object> {
    return this.#current.rollouts.read(request);
  }

  pullback(request: Requests["pullback"]): Promise<object> {
    return this.#current.rollouts.pullBack(request);
  }

  async gradient(
    { objective, inputs, wrt }: Requests["gradient"],
  ): Promise<object> {
    const { sim, source, rollouts } = this.#current;
    if (!objective) throw new PliantError('objective: wanted a term, as {"type": "rmsSpeed"}.');
    checkInputNames(sim, wrt);
    rollouts.forget();
    const { minimize } = await source.problem({ vary: [], minimize: objective });
    using memo = await sim.run(inputs);
    return { value: memo.value(minimize!), gradient: listed(await memo.gradient(minimize!), wrt) };
  }

  async problem({ optimize }: Requests["problem"]): Promise<object> {
    return (await this.#bound(optimize)).describe();
  }

  async evaluate({ optimize, x = [] }: Requests["evaluate"]): Promise<object> {
    this.#current.rollouts.forget();
    return await (await this.#bound(optimize)).evaluate(x);
  }

  async decode({ optimize, x = [] }: Requests["decode"]): Promise<object> {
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
