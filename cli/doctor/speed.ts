/** Times the large scenes, and asks what "auto" does with them. */

import { networkOf } from "../../engine/network.ts";
import { buildModel } from "../../model/build.ts";
import { schemesOf } from "../../simulator/schemes.ts";
import { Simulator } from "../../simulator/simulator.ts";
import { CASES, type DoctorCase, GRAVITY, largeScene, smallScene } from "./cases.ts";
import { type Failure, failureOf, timed, TOLERANCE, worstError } from "./checks.ts";
import { publicMessage } from "./machine.ts";

/** A GPU needs many steps, for its waits to count for little. Software would take too long over them. */
const STEPS = { usual: 48, software: 3 };

interface Speed {
  /** Whether the cube fell as it must, and had the gradient that it must. */
  status: "right" | "wrong";
  device: string;
  /** The particles, or the elements. */
  particles: number;
  steps: number;
  /** The quickest of the rounds, with the copying of inputs and results. */
  secondsPerStep: { run: number; gradient: number };
}

export type Timing = Pick<Simulator, "backend" | "solver"> & (Speed | Failure);

async function measure(
  backend: Simulator["backend"],
  solver: Simulator["solver"],
  steps: number,
): Promise<Speed> {
  using sim = await Simulator.create(largeScene(solver, steps), { backend });
  const duration = steps * sim.dt;
  const secondsPerStep = { run: Infinity, gradient: Infinity };
  let error = 0;
  // The first round pays for compiling.
  for (let round = 0; round < 2; round++) {
    const [run, forward] = await timed(() => sim.run());
    using memo = run;
    const [{ gravity }, backward] = await timed(() => memo.gradient((o) => o.velocity("cube")[1]));
    secondsPerStep.run = Math.min(secondsPerStep.run, forward / steps);
    secondsPerStep.gradient = Math.min(secondsPerStep.gradient, backward / steps);
    const got = { velocity: memo.velocity("cube"), gravity: [...gravity] };
    const known = { velocity: [0, GRAVITY * duration, 0], gravity: [0, duration, 0] };
    error = Math.max(error, worstError(got, known));
  }
  const status = error <= TOLERANCE.f32 ? "right" : "wrong";
  return { status, device: sim.device, particles: sim.volumes.length, steps, secondsPerStep };
}

/** Never throws: a failure is a finding. */
export async function timeLarge(
  backend: Simulator["backend"],
  solver: Simulator["solver"],
  isSoftware: boolean,
): Promise<Timing> {
  const steps = backend === "webgpu" && isSoftware ? STEPS.software : STEPS.usual;
  return { backend, solver, ...await measure(backend, solver, steps).catch(failureOf) };
}

export interface AutoFacts {
  /** What it takes for a large scene in float32, and why. */
  backend: Simulator["backend"];
  reason: string;
  /** The sizes from which it takes a hardware GPU. `of` says what is counted. */
  gpuFrom: (DoctorCase & { count: number; of: string })[];
}

export async function autoFacts(): Promise<AutoFacts> {
  const gpuFrom: AutoFacts["gpuFrom"] = [];
  for (const which of CASES) {
    const model = await buildModel(smallScene(which));
    const { scheme, adjoint } = await schemesOf(model, networkOf(model));
    const { membersForGpu, sets } = scheme.program("f32", adjoint.program);
    gpuFrom.push({ ...which, count: membersForGpu, of: sets[0].name });
  }
  using sim = await Simulator.create(largeScene("mpm", 1));
  return { backend: sim.backend, reason: publicMessage(sim.backendReason), gpuFrom };
}
