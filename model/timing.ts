/**
 * The time step: its stability limit, and its choice.
 *
 * The stiffest motion that MLS-MPM can hold is a lone particle's uniform swelling, with
 * ω = 2c/dx for c² = (2μ + dim λ)/ρ. The explicit step is stable while ω dt < 2, so dt < dx/c.
 */

import { wrongField } from "../common/checks.ts";
import { brief, count, quoted } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import type { Scene } from "../scene/types.ts";
import { unitLambda, unitMu } from "./elasticity.ts";
import type { Body, Inputs } from "./model.ts";

/** The share of dx/c that a step may take. The rest is a margin for large strains. */
const ALLOWED = 0.9;
/** The share that a chosen step takes, so that stiffness may still rise fourfold and more. */
const CHOSEN = 0.4;
/** The most cells that a chosen step lets a thrown or falling body cross. */
const CHOSEN_TRAVEL = 0.2;

type Stiffness = Pick<Inputs, "mass" | "youngsModulus" | "poissonRatio">;

/** The highest c and the part that has it. `driven` counts actuators' stress as stiffness too. */
export function fastestWave(
  body: Body,
  { mass, youngsModulus, poissonRatio }: Stiffness,
  driven: boolean = false,
): { speed: number; part: string } {
  let most = 0;
  let part = body.parts[0].name;
  for (const { name, start, count, drives } of body.parts) {
    let added = 0;
    for (const { law, strength } of drives) {
      if (law === "hydraulic" || driven) added += body.dim * Math.abs(strength);
    }
    for (let p = start; p < start + count; p++) {
      const nu = poissonRatio[p];
      const perModulus = 2 * unitMu(nu) + body.dim * Math.max(unitLambda(nu), 0);
      const squared = (youngsModulus[p] * perModulus + added) * body.volume[p] / mass[p];
      if (squared > most) [most, part] = [squared, name];
    }
  }
  return { speed: Math.sqrt(most), part };
}

/** Says why `dt` is unstable and what is safe, or returns nothing if it is stable. */
export function instability(body: Body, inputs: Stiffness, dx: number, dt: number): string | void {
  const { speed, part } = fastestWave(body, inputs);
  const limit = ALLOWED * dx / speed;
  if (dt <= limit * (1 + 1e-9)) return;
  // Rounded down, so that the value shown is itself accepted.
  const digit = 10 ** (Math.floor(Math.log10(limit)) - 2);
  const safe = Math.floor(limit / digit) * digit;
  return `dt = ${brief(dt, 6)} is past the stability limit of part ${quoted([part])}. The ` +
    `largest safe value is ${brief(safe)}; or make that part softer or denser, or the grid coarser`;
}

/** Works out whichever of the step and the number of steps the scene leaves out. */
export function chooseTiming(
  scene: Scene,
  body: Body,
  inputs: Stiffness,
  dx: number,
  topSpeed: number,
): { dt: number; steps: number } {
  const { duration } = scene;
  if (!duration && !scene.steps) {
    throw wrongField(["duration"], 'wanted the time to simulate, or else "steps"; got nothing');
  }
  const longest = scene.dt ??
    dx * Math.min(CHOSEN / fastestWave(body, inputs, true).speed, CHOSEN_TRAVEL / topSpeed);
  const steps = scene.steps ?? Math.ceil(duration! / longest * (1 - 1e-12));
  const dt = scene.dt ?? (duration ? duration / steps : longest);
  if (duration && scene.steps && Math.abs(steps * dt - duration) > dt / 2) {
    const problem = `wanted steps × dt = ${brief(steps * dt, 6)}; got ${duration}`;
    throw wrongField(["duration"], `${problem}. Leave one of the three out`);
  }
  const most = Math.min(
    LIMITS.steps,
    Math.floor(LIMITS.observations / (body.parts.length + Object.keys(scene.markers ?? {}).length)),
  );
  if (!(steps <= most)) {
    throw wrongField(
      [scene.steps ? "steps" : "duration"],
      `takes ${count(steps)} steps of ${brief(dt)}, and the limit with these parts is ` +
        `${count(most)}. Shorten the run, coarsen the grid, or check the units`,
    );
  }
  const problem = instability(body, inputs, dx, dt);
  if (problem) throw wrongField([scene.dt ? "dt" : "steps"], problem);
  return { dt, steps };
}
