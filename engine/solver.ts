/** A solver is a model that is ready to run: its scheme, compiled for a back end. */

import { Pool } from "../common/pool.ts";
import type { Inputs, Model } from "../model/model.ts";
import type { Backend, Program, Tape, Workspace } from "./backend.ts";
import type { Network } from "./network.ts";
import { checkInputsFit } from "./overflow.ts";
import type { Converted, Scheme } from "./scheme.ts";
import { Sweep, type SweepContext } from "./sweep.ts";

export interface Solver extends SweepContext {
  scheme: Scheme;
  /** How many sweeps may be under way at once. */
  sweeps: number;
  convert(inputs: Inputs, substeps: number): Promise<Converted>;
  /** Runs `work` on a workspace that has been given the run's constants, once one is free. */
  sweep<T>(tape: Tape, run: Converted, work: (sweep: Sweep) => Promise<T>): Promise<T>;
}

export function solverOf(
  { model, network, scheme }: { model: Model; network: Network; scheme: Scheme },
  program: Program,
  backend: Backend,
  sweeps: number,
): Solver {
  const passes = new Map(program.passes.map((pass, index) => [pass.call, index]));
  const context = { model, network, layout: scheme.layout, passes };
  const turns = new Pool(sweeps, () => null);
  // The constants that each workspace still holds from its last sweep, if that ended well.
  const held = new WeakMap<Workspace, WeakRef<object>>();
  return {
    ...context,
    scheme,
    sweeps,
    async convert(inputs, substeps): Promise<Converted> {
      checkInputsFit(inputs);
      return await scheme.convert(inputs, substeps, backend.placeOf);
    },
    sweep: (tape, run, work) =>
      turns.use(() =>
        backend.sweep(tape, async (workspace) => {
          const sweep = new Sweep(context, workspace);
          sweep.explain = (fault) => scheme.explain(sweep, run, fault);
          const records = held.get(workspace)?.deref() === run.records ? [] : run.records;
          held.delete(workspace);
          for (const writes of [records, run.tables]) {
            for (const [slice, values] of writes) sweep.write(slice, values);
          }
          const result = await work(sweep);
          held.set(workspace, new WeakRef(run.records));
          return result;
        })
      ),
  };
}
