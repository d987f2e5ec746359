/** What the live page's robot is doing. It does one thing at a time, and each new one ends the last. */

import { PliantError } from "../../common/errors.ts";
import type { InputChanges } from "../../model/inputs.ts";
import { recordedOutcome } from "../../simulator/record.ts";
import { INTERRUPTED } from "../interrupt.ts";
import { UsageError } from "../main.ts";
import { openingLine, type SceneSettings } from "../scene_run.ts";
import type { Board } from "./board.ts";
import { LiveRun } from "./live_run.ts";
import type { Activity, PageRequest } from "./messages.ts";
import { mistakeOf, openViewed, type ViewedScene } from "./viewed_scene.ts";
import { WatchedFiles } from "./watch.ts";
import { optimizeWatched, postRun } from "./watched_optimization.ts";

/** How often the files are looked at, in milliseconds. */
const POLL = 150;

export class Studio {
  #scene?: ViewedScene;
  #watched = new WatchedFiles();
  /** What the last optimisation found. The robot has it until the file is saved again. */
  #design: InputChanges = {};
  /** [channel]: where the sliders are. */
  #wanted: number[] = [];
  /** What the sliders were made for, as text. */
  #channels = "";
  #live?: LiveRun;
  #warnings = new Set<string>();
  #activity: Activity = "idle";
  #stop = new AbortController();
  #queue = Promise.resolve();
  #exit = Promise.withResolvers<number>();

  constructor(private readonly settings: SceneSettings, private readonly board: Board) {}

  /** Opens the scene, and gives the exit code once the command should end. */
  run(): Promise<number> {
    this.#reload();
    setInterval(() => {
      // An optimisation is never thrown away, so a change waits for its end.
      if (!this.#isBusy && this.#watched.haveChanged()) this.#reload();
    }, POLL);
    return this.#exit.promise;
  }

  get #isBusy(): boolean {
    return ["loading", "optimizing", "stopping"].includes(this.#activity);
  }

  take(request: PageRequest): void {
    const scene = this.#scene;
    if (request.type === "stop" && this.#activity === "optimizing") {
      this.#become("stopping");
      this.#stop.abort();
    }
    if (!scene || this.#isBusy) return;
    switch (request.type) {
      case "signal": {
        const { channel, value } = request;
        const slider = scene.sliders[channel];
        if (!(value >= slider?.min && value <= slider.max)) return;
        this.#wanted[channel] = value;
        this.board.post({ signals: this.#wanted });
        return this.#activity === "driving" ? undefined : this.#drive(scene);
      }
      case "pull":
        return this.#live?.pull(request.from, request.to);
      case "release":
        return this.#live?.pull();
      case "drive":
        this.#wanted = [...scene.firstSignals];
        return this.#drive(scene);
      case "play":
        return this.#begin("playing", (signal) => this.#play(scene, signal));
      case "optimize":
        return this.#begin("optimizing", (signal) => this.#optimize(scene, signal));
    }
  }

  #become(activity: Activity): void {
    this.#activity = activity;
    this.board.post({ activity });
  }

  #warn(...texts: readonly string[]): void {
    for (const text of texts) this.#warnings.add(text);
    this.board.post({ warnings: [...this.#warnings] });
  }

  /** A user's mistake is shown on the page. Any other error is a bug, and ends the command. */
  #begin(activity: Activity, work: (signal: AbortSignal) => Promise<void>): void {
    this.#stop.abort();
    const { signal } = this.#stop = new AbortController();
    this.#become(activity);
    this.#queue = this.#queue.then(async () => {
      try {
        signal.throwIfAborted();
        this.board.post({ mistake: null, runWarnings: [] });
        await work(signal);
      } catch (error) {
        if (error instanceof PliantError || error instanceof UsageError) {
          const located = (this.#scene?.document.locate(error) ?? error) as Error;
          const status = this.#scene ? "It has stopped." : "Mend the file and save it.";
          this.board.post({ mistake: await mistakeOf(located), status });
        } else if (error !== signal.reason) return this.#exit.reject(error);
      }
      if (signal === this.#stop.signal) this.#become("idle");
    });
  }

  #reload(): void {
    this.#begin("loading", async () => {
      this.#scene?.sim[Symbol.dispose]();
      this.#scene = undefined;
      this.#design = {};
      this.#warnings.clear();
      this.board.post({ status: "Reading the scene.", warnings: [] });
      const scene = this.#scene = await openViewed(
        this.settings,
        this.#watched = new WatchedFiles(),
      );
      const { sim, document, sliders, firstSignals } = scene;
      // The sliders stay where they were, so that the effect of an edit shows.
      const channels = JSON.stringify([sim.channels, firstSignals]);
      const isAlike = channels === this.#channels;
      this.#channels = channels;
      this.#wanted = firstSignals.map((first, k) =>
        isAlike ? Math.min(Math.max(this.#wanted[k], sliders[k].min), sliders[k].max) : first
      );
      const canOptimize = Boolean(await document.section());
      const canPull = sim.model.analysis !== "static";
      this.board.post({
        scene: { about: openingLine(sim, document.units), sliders, canOptimize, canPull },
      });
      this.#warn(...document.warnings, ...sim.warnings);
      this.#drive(scene);
    });
  }

  #drive(scene: ViewedScene): void {
    this.board.post({ signals: this.#wanted });
    this.#begin("driving", (signal) => {
      this.#live = new LiveRun(scene, this.board, this.#wanted);
      return this.#live.run(this.#design, signal);
    });
  }

  async #play(scene: ViewedScene, signal: AbortSignal): Promise<void> {
    const { sim, settings: { frames } } = scene;
    const { board } = this;
    board.post({ status: "Running the scene.", curves: [] });
    const recording = await sim.record(this.#design, frames, { signal });
    await postRun(scene, recording, board);
    board.post({
      runWarnings: recordedOutcome(recording).warnings,
      status: `This is the whole run, under the ${
        this.#design.control ? "optimised" : "scene's own"
      } signals.`,
    });
  }

  async #optimize(scene: ViewedScene, stop: AbortSignal): Promise<void> {
    const { best, quits } = await optimizeWatched(
      scene,
      this.board,
      stop,
      (text) => this.#warn(text),
    );
    this.#design = best ?? this.#design;
    if (quits) this.#exit.resolve(INTERRUPTED);
  }
}
