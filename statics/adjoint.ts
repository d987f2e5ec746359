/**
 * Back through one load level. At an equilibrium the forces stay zero as the inputs change, so one
 * linear solve gives the gradient, however the equilibrium was found.
 */

import { forcesBackward } from "../adjoint/fem/scheme.ts";
import { largest } from "../common/vectors.ts";
import { SimulationError } from "../engine/faults.ts";
import { freed } from "../engine/fem/transfer.ts";
import { WINDOW } from "../engine/shared_data.ts";
import type { Sweep } from "../engine/sweep.ts";
import { Balance, type Level, readDisplacements } from "./balance.ts";
import { clampEntries, type StaticRun } from "./levels.ts";
import type { Newton } from "./newton.ts";
import type { Springs } from "./springs.ts";

/**
 * The factor by which the linear solve should reduce its residual, and the least that will do. The
 * gradient of a liquid's pressure is a small difference of huge terms, so it needs more digits.
 */
const REDUCTION = { wanted: 1e-10, withLiquids: 1e-13, least: 1e-5 };

/**
 * Adds to every gradient what one of the nodes' forces gives it, and returns that of the positions.
 */
async function pullBack(
  balance: Balance,
  forceBar: Float64Array | undefined,
): Promise<Float64Array> {
  const { sweep, sweep: { layout }, model } = balance;
  await sweep.flush();
  for (const name of ["volumeBar", "guideForceBar"]) sweep.write(layout.table(name));
  sweep.write(layout.record("balance", "probe"), forceBar);
  balance.call(`balance_nodes_backward(${!forceBar})`);
  for (const { call } of forcesBackward(model, true)) balance.call(call);
  balance.call("collect_gradients()");
  const [uBar] = await sweep.read(layout.record("bar", "u"));
  return uBar as Float64Array;
}

/** Whether the objective read a force at the end of a step. */
async function readsForces(sweep: Sweep, step: number): Promise<boolean> {
  const { layout, model: { readouts: { gauges, hasForces } } } = sweep;
  if (!hasForces) return false;
  const [bars] = await sweep.read(layout.table("gaugeBar", (step + 1) % WINDOW * gauges, gauges));
  return largest(bars) > 0;
}

/**
 * On entry the record `bar` holds the gradient of the level's positions; on exit, that of those
 * before.
 */
export async function settleBackward(
  sweep: Sweep,
  run: StaticRun,
  level: Level,
  springs: Springs,
  newton: Newton,
): Promise<void> {
  const { layout } = sweep;
  const { model } = run.shaped;
  let [uBar] = await sweep.read(layout.record("bar", "u")) as Float64Array[];
  const hasForces = await readsForces(sweep, level.step);
  if (!hasForces && largest(uBar) === 0) return;

  const u = await readDisplacements(sweep, level.slot);
  const balance = new Balance(
    sweep,
    run,
    springs,
    level,
    await readDisplacements(sweep, level.earlier),
  );
  sweep.write(layout.table("loading"), [1]);
  sweep.write(layout.record("balance", "earlierBar"));
  balance.startTrials();
  balance.sumForces(false);
  await balance.linearise();
  if (hasForces) uBar = await pullBack(balance, undefined);
  const { x: forceBar, reduction } = await newton.solve(
    balance,
    u,
    freed(model, uBar),
    balance.features.liquids ? REDUCTION.withLiquids : REDUCTION.wanted,
    true,
  );
  if (!(reduction <= REDUCTION.least)) {
    const cause = "its equilibrium is on the verge of giving way";
    throw new SimulationError(
      `Load level ${level.step + 1} has no gradient, as ${cause}. Change the load a little.`,
    );
  }
  const heldBar = await pullBack(balance, forceBar);

  // A held node is where it was before, plus its clamp's travel. A free one has forgotten where it
  // was.
  const [earlierBar, travelBar] = await sweep.read(
    layout.record("balance", "earlierBar"),
    layout.table("clampTravelBar"),
  );
  const entries = clampEntries(model, level.step);
  const anchorBar = balance.tethers(forceBar);
  model.mesh.holders.forEach((holder, i) => {
    earlierBar[i] += holder ? heldBar[i] : anchorBar[i];
    if (entries[i] >= 0 && travelBar.length > 0) travelBar[entries[i]] += heldBar[i];
  });
  sweep.write(layout.table("clampTravelBar"), travelBar);
  sweep.write(layout.record("bar", "u"), earlierBar);
}
