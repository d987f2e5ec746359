/** All that the task measures. */

import { vibrate } from "./bar.ts";
import { sag } from "./cantilever.ts";
import { restingGap, speedKept } from "./contact.ts";
import { billiards, finger } from "./differences.ts";
import type { Comparison } from "./gradient.ts";
import { errorOf, type Measurement, type OpenScene } from "./measurement.ts";
import { collidingBalls } from "./momentum.ts";
import { inflate } from "./ring.ts";
import { slide } from "./slope.ts";

/** A figure, as a function of one setting. */
type StudyRun<Figure> = (setting: number, open: OpenScene) => Promise<Figure>;

/** The columns of the paper's table. */
export const STEPS: readonly number[] = [1, 10, 100, 1000];

export interface GradientCase {
  /** The errors of Hu et al., ChainQueen (ICRA 2019), by steps. Only these steps are run. */
  paper: Record<number, number>;
  /** Finite differences need float64. */
  needsF64?: boolean;
  run: StudyRun<Comparison>;
}

export const GRADIENT_CASES: Record<string, GradientCase> = {
  A1: {
    paper: { 1: 9.8e-8, 10: 4.74e-8, 100: 1.15e-7, 1000: 1.43e-5 },
    run: (steps, open) => collidingBalls(steps, false, open),
  },
  A2: { paper: { 1000: 2.69e-5 }, run: (steps, open) => collidingBalls(steps, true, open) },
  B: { paper: { 100: 2.39e-8, 1000: 2.83e-8 }, needsF64: true, run: billiards },
  C: {
    paper: { 1: 5.63e-6, 10: 2.24e-7, 100: 6.97e-7, 1000: 1.76e-6 },
    needsF64: true,
    run: finger,
  },
};

export interface Study<Figure> {
  /** What is measured. */
  title: string;
  /** What the settings count. */
  setting: string;
  settings: readonly number[];
  run: StudyRun<Figure>;
}

const HIGH = { setting: "cells high", settings: [2, 4, 8] };

/** Each setting is a resolution, twice as fine as the one before. */
export const CLOSED_FORMS: Record<string, Study<Measurement>> = {
  sliding: {
    title: "Block on 35°: acceleration",
    ...HIGH,
    run: (cells, open) => slide({ degrees: 35, cells }, open),
  },
  ramp: {
    title: "Block on 35° across the grid: acceleration",
    ...HIGH,
    run: (cells, open) => slide({ degrees: 35, cells, acrossGrid: true }, open),
  },
  holding: {
    title: "Block on 20°: acceleration",
    ...HIGH,
    run: (cells, open) => slide({ degrees: 20, cells, damping: 2 }, open),
  },
  cantilever: {
    title: "Cantilever: sag",
    ...HIGH,
    run: (cells, open) => sag(cells, 0, open),
  },
  ring: { title: "Ring: swelling", setting: "cells thick", settings: [4, 8, 16], run: inflate },
  bar: { title: "Bar: frequency", setting: "cells long", settings: [16, 32, 64], run: vibrate },
};

/** What MPM does badly. `ideal` is the figure that a real body would give. */
export const WEAKNESSES: Record<string, Study<number> & { ideal: number }> = {
  sticking: {
    title: "Parting blocks: share of speed kept",
    setting: "gap in cells",
    settings: [0, 1, 2, 3],
    ideal: 1,
    run: speedKept,
  },
  locking: {
    title: "Cantilever, 4 cells high: sag / exact",
    setting: "ν",
    settings: [0.3, 0.45, 0.49, 0.499],
    ideal: 1,
    run: async (nu, open) => 1 + errorOf(await sag(4, nu, open)),
  },
  decay: {
    title: "Bar: share of energy lost in a period",
    setting: "cells long",
    settings: [4, 8, 16, 32],
    ideal: 0,
    run: async (cells, open) => (await vibrate(cells, open)).energyLost,
  },
  surface: {
    title: "Resting block: cells above the floor",
    setting: "floor's height in cells",
    settings: [0, 0.5, 0.9],
    ideal: 0,
    run: restingGap,
  },
  chatter: {
    title: "Slow block on 35°: acceleration / exact",
    ...HIGH,
    ideal: 1,
    run: async (cells, open) => 1 + errorOf(await slide({ degrees: 35, cells, damping: 2 }, open)),
  },
  shuffling: {
    title: "Undamped block on 20°: speed",
    ...HIGH,
    ideal: 0,
    run: async (cells, open) => (await slide({ degrees: 20, cells }, open)).speed,
  },
};
