/** Runs a scene with no end, as near to real time as it can, under the page's sliders and pointer. */

import { type DisplayUnits, shownUnit, withSymbol } from "../../common/display_units.ts";
import { brief } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { withSteps } from "../../formats/scene/lasting.ts";
import type { InputChanges } from "../../model/inputs.ts";
import type { Scene } from "../../scene/types.ts";
import { type Episode, pushIn, stillOf, warningsIn } from "../../simulator/episode.ts";
import { modelOf, Simulator } from "../../simulator/simulator.ts";
import type { Board } from "./board.ts";
import { liveCurves } from "./live_curves.ts";
import { liveFilm } from "./live_film.ts";
import type { ViewedScene } from "./viewed_scene.ts";
import { Pull } from "./pull.ts";

/** A frame is made after so many seconds of the wall's time, or once the run has caught up with that. */
const FRAME = 1 / 30;
/** A period is at most this long, and at most this many updates of a particle or an element. */
const PERIOD = { seconds: 1 / 240, updates: 400_000 };
/** The run starts again after this many of the scene's own durations, or this many seconds if that is more. */
const LONGEST = { durations: 10, seconds: 600, values: 4e6, levels: 2000 };
/** A signal takes this share of the scene's duration to reach its greatest, since a jump could burst a robot. */
const RAMP = 0.25;
/** The speed is measured over about so many seconds. */
const SPEED_SECONDS = 2;
/** A motion is checked for damage at most this often, in seconds, and for at most this share of the time. */
const CHECK = { seconds: 1, share: 0.05 };

function pause(seconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 1e3 * Math.max(seconds, 0)));
}

const now = (): number => performance.now() / 1e3;

/** The same scene with the same step, for much longer, and with short periods. */
function endlessScene(scene: Scene, sim: Simulator): Scene {
  const model = modelOf(sim);
  const { dt, substeps, volumes, parts, markers, channels } = sim;
  const { isStatic } = model.analysis;
  const perStep = model.parts.length + parts.length + markers.length + channels.length +
    model.colliders.length + model.readouts.gauges;
  const wanted = isStatic
    ? LONGEST.levels
    : Math.max(LONGEST.durations * sim.steps, LONGEST.seconds / dt);
  const steps = Math.floor(
    Math.min(wanted, LONGEST.values / perStep, LIMITS.substeps / substeps / 16),
  );
  const longest = Math.min(PERIOD.seconds / dt, PERIOD.updates / (substeps * volumes.length));
  const period = isStatic ? 1 : Math.max(Math.floor(longest), 1);
  return {
    ...withSteps(scene, model, Math.max(steps, sim.steps)),
    controller: { type: "schedule", period },
  };
}

function paceText(time: number, slowness: number, units?: DisplayUnits): string {
  const unit = shownUnit(units, "time");
  const pace = slowness < 1.1
    ? "in real time"
    : `${brief(slowness, 2)} times slower than real time`;
  return `t = ${withSymbol((time / unit.size).toFixed(unit.size < 1 ? 0 : 2), unit)}, ${pace}.`;
}

export class LiveRun {
  #signals: number[];
  #pull?: Pull;
  #sim?: Simulator;
  /** When the next check for damage is due. */
  #checkDue = 0;

  /** `wanted` has the place of each channel's slider. */
  constructor(
    private readonly scene: ViewedScene,
    private readonly board: Board,
    readonly wanted: number[],
  ) {
    this.#signals = [...scene.firstSignals];
  }

  /** Points have three coordinates. Without them, the robot is let go. */
  pull(from?: number[], to?: number[]): void {
    const sim = this.#sim;
    if (!from || !to || !sim || sim.model.analysis === "static") {
      this.#pull = undefined;
    } else if (this.#pull && String(from) === String(this.#pull.from)) {
      this.#pull.to = to;
    } else {
      const pace = { period: sim.period * sim.dt, substep: sim.dt / sim.substeps };
      this.#pull = new Pull(modelOf(sim), pace, from, to);
    }
  }

  /** Goes on until `signal` ends it, or the run fails. `design` changes the scene's inputs. */
  async run({ control: _control, ...design }: InputChanges, signal: AbortSignal): Promise<void> {
    const { document, sim: own, settings } = this.scene;
    using sim = await Simulator.create(endlessScene(document.scene, own), settings.options);
    this.#sim = sim;
    using episode = await sim.start(design);
    while (!signal.aborted) {
      await this.#follow(sim, episode, signal);
      this.#signals = [...this.scene.firstSignals];
      if (!signal.aborted) await episode.reset(design);
    }
  }

  /** Takes one period, with each signal moved toward its slider by at most a `share` of its greatest. */
  async #step(episode: Episode, share: number): Promise<void> {
    this.#signals = this.#signals.map((signal, k) => {
      const lack = this.wanted[k] - signal;
      const most = share * this.scene.sliders[k].max;
      return Math.abs(lack) <= most ? this.wanted[k] : signal + most * Math.sign(lack);
    });
    if (this.#pull) await pushIn(episode, this.#pull.push);
    await episode.step(this.#signals);
  }

  /** A warning stays until another replaces it, since a moving robot can hide its damage. */
  async #postWarnings(episode: Episode): Promise<void> {
    const began = now();
    const runWarnings = await warningsIn(episode);
    if (runWarnings.length > 0) this.board.post({ runWarnings });
    this.#checkDue = began + Math.max(CHECK.seconds, (now() - began) / CHECK.share);
  }

  async #follow(sim: Simulator, episode: Episode, signal: AbortSignal): Promise<void> {
    const { board, scene } = this;
    const isStatic = sim.model.analysis === "static";
    const share = isStatic ? Infinity : sim.period / (RAMP * scene.sim.steps);
    const show = liveFilm(scene, await stillOf(episode), board);
    const plot = liveCurves(scene, episode, board);
    board.post({ runWarnings: [] });
    const spent = { wall: 0, simulated: 0 };
    let lead = 0;
    while (!signal.aborted && !episode.done) {
      const isSettled = isStatic && episode.time > 0 &&
        String(this.#signals) === String(this.wanted);
      if (board.pages === 0 || isSettled) {
        await pause(FRAME);
        continue;
      }
      const [began, from] = [now(), episode.time];
      const isFrameDue = (): boolean =>
        isStatic || lead + episode.time - from >= FRAME || now() - began >= FRAME;
      do {
        await this.#step(episode, share);
      } while (!episode.done && !isFrameDue());
      const pull = this.#pull;
      show(await stillOf(episode), pull?.held && [...pull.held, ...pull.to]);
      plot();
      if (isStatic || now() >= this.#checkDue) await this.#postWarnings(episode);
      // Time that was lost is made up only within a frame, so that a slow run never rushes.
      const taken = episode.time - from;
      await pause(isStatic ? 0 : lead + taken - (now() - began));
      const passed = now() - began;
      lead = Math.max(lead + taken - passed, -FRAME);
      const kept = Math.exp(-passed / SPEED_SECONDS);
      spent.wall = kept * spent.wall + passed;
      spent.simulated = kept * spent.simulated + taken;
      board.post({
        status: isStatic
          ? `This equilibrium took ${brief(passed, 2)} s.`
          : paceText(episode.time, spent.wall / spent.simulated, scene.document.units),
      });
    }
  }
}
