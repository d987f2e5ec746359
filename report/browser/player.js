/** A button and a slider that play a film. */

import { element } from "./dom.js";

const FRAMES_PER_SECOND = 24;
/** A film of a few poses is slowed to last this many seconds, or it would flicker. */
const SHORTEST_SECONDS = 2;

/** @typedef {Pick<import("../../picture/types.ts").Film, "time" | "levelTime">} Timing */

/** @type {(times: number[], film: Timing) => string[]} */
function labelsOf(times, { time: { symbol, size }, levelTime }) {
  if (levelTime) return times.map((time) => `Level ${Math.round(time / levelTime)}`);
  // The labels have just enough decimals to tell the stops apart.
  const interval = (times.at(-1) - times[0]) / (times.length - 1) / size || 1;
  const decimals = Math.min(Math.max(Math.ceil(-Math.log10(interval) - 1e-9), 0), 20);
  return times.map((time) => `t = ${(time / size).toFixed(decimals)} ${symbol}`.trim());
}

export class Player {
  #button = element("button", {
    type: "button",
    onclick: () => this.isPlaying ? this.pause() : this.play(),
  }, "Play");
  #slider = element("input", {
    type: "range",
    min: 0,
    value: 0,
    autocomplete: "off",
    ariaLabel: "Time",
  });
  #output = element("output");
  #request = 0;
  /** @type {string[]} */
  #labels = [];
  /** @type {number[]} The time at each stop of the slider. */
  #times = [];
  #show;
  element = element("div", { className: "controls" }, this.#button, this.#slider, this.#output);

  /** @param {() => void} show Called when the time has changed. */
  constructor(show) {
    this.#show = show;
    this.#slider.oninput = () => {
      this.pause();
      this.#goTo(this.#slider.valueAsNumber);
    };
  }

  get isPlaying() {
    return this.#request > 0;
  }

  get time() {
    return this.#times[this.#slider.valueAsNumber];
  }

  /** @type {(times: number[], film: Timing, first: number) => void} `first` is the stop to show. */
  load(times, film, first) {
    this.#times = times;
    this.#labels = labelsOf(times, film);
    this.#slider.max = times.length - 1;
    this.element.hidden = times.length < 2;
    if (times.length < 2) this.pause();
    this.#goTo(this.isPlaying ? this.#slider.valueAsNumber : first);
  }

  /** @param {number} stop */
  #goTo(stop) {
    this.#slider.value = stop;
    this.#slider.ariaValueText = this.#output.textContent = this.#labels[stop];
    this.#show();
  }

  pause() {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    this.#button.textContent = "Play";
  }

  play() {
    if (this.isPlaying) return;
    // Frames follow the clock, so a slow machine skips some rather than slowing down.
    const [first, start] = [this.#slider.valueAsNumber, performance.now()];
    const tick = () => {
      const rate = Math.min(FRAMES_PER_SECOND, this.#times.length / SHORTEST_SECONDS);
      const passed = Math.floor((performance.now() - start) / 1000 * rate);
      const stop = (first + passed) % this.#times.length;
      if (stop !== this.#slider.valueAsNumber) this.#goTo(stop);
      this.#request = requestAnimationFrame(tick);
    };
    this.#button.textContent = "Pause";
    tick();
  }
}
