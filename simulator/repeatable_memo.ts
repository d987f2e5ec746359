/** A memo that outlives its history: if the device fails, a gradient makes the run again. */

import { History, historySlots } from "../adjoint/history.ts";
import { Pool } from "../common/pool.ts";
import { DeviceError } from "../engine/device_error.ts";
import { runForward } from "../engine/forward.ts";
import type { Inputs } from "../model/model.ts";
import { Lifetime } from "./lifetime.ts";
import { type Memo, memoOf } from "./memo.ts";
import type { Objective } from "./objective.ts";
import { withWarnings } from "./outcome.ts";
import type { Site } from "./site.ts";
import type { Sites } from "./sites.ts";

/** A run with its history on one site. */
interface PlacedRun {
  site: Site;
  memo: Memo;
}

async function runOn(site: Site, inputs: Inputs): Promise<PlacedRun> {
  const { solver, tapes } = site;
  const tape = await tapes.forHistory();
  const release = (): void => tapes.giveBack(tape);
  try {
    const slots = (substeps: number): ReturnType<typeof historySlots> =>
      historySlots(tape, substeps);
    const rollout = await runForward(solver, inputs, { tape, slots });
    const history = new History(tape, solver.model.steps * rollout.converted.substeps);
    // This memo is used only within an attempt, which keeps the site alive by itself.
    const endless = new Lifetime("simulator", () => {});
    return { site, memo: memoOf(solver, rollout, history, endless, release) };
  } catch (error) {
    release();
    throw error;
  }
}

/** Runs the scene. `owner` is the simulator's lifetime. */
export async function repeatableMemo(
  sites: Sites,
  inputs: Inputs,
  owner: Lifetime,
): Promise<Memo> {
  const first = await sites.attempt((site) => runOn(site, inputs));
  /** The run whose history is in use. There is none after a failure. */
  let kept: PlacedRun | undefined = first;
  const forget = (): void => {
    kept?.memo[Symbol.dispose]();
    kept = undefined;
  };
  const lifetime = new Lifetime("memo", forget);

  const differentiate = async (site: Site, objective: Objective): Promise<Inputs> => {
    if (kept?.site !== site) {
      forget();
      kept = await runOn(site, inputs);
    }
    try {
      return await kept.memo.gradient(objective);
    } catch (error) {
      if (error instanceof DeviceError) forget();
      throw error;
    }
  };
  // A GPU's sweeps take turns anyway. So must its gradients, for one repeated run to serve them all.
  const turns = new Pool(first.site.backend.name === "webgpu" ? 1 : Infinity, () => null);
  const gradient = (objective: Objective): Promise<Inputs> =>
    turns.use(() => sites.attempt((site) => differentiate(site, objective)));
  const memo: Omit<Memo, "warnings"> = {
    ...first.memo,
    gradient: (objective) => owner.during(() => lifetime.during(() => gradient(objective))),
    [Symbol.dispose]: () => lifetime.dispose(),
  };
  return withWarnings(memo, () => first.memo.warnings);
}
