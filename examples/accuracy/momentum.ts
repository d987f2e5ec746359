/**
 * Cases A1 and A2. Whatever two balls do to each other, their joint centre of mass moves by
 * T Σ m v / M, so its gradient with respect to a particle's first velocity is T m / M. Along a
 * frictionless wall the same holds.
 */

import { ball, plane, type Scene } from "../../mod.ts";
import { centresAlong, type Comparison, entriesOf, relativeError, sumAt } from "./gradient.ts";
import type { OpenScene } from "./measurement.ts";

const THROW = [0.5, 0.05, -0.03];

/** A strikes B off centre, and drives it towards the wall if there is one. */
function twoBalls(steps: number, wall: boolean): Scene {
  return {
    grid: { dx: 0.04, nodes: [32, 20, 20] },
    dt: 0.002,
    steps,
    material: { youngsModulus: 10, density: 1 },
    parts: {
      A: { shape: ball([0.2, 0.36, 0.41], 0.06), velocity: THROW },
      B: { shape: ball([0.42, 0.39, 0.39], 0.06) },
    },
    colliders: wall ? [{ shape: plane([0.66, 0, 0], [-1, 0, 0]) }] : [],
  };
}

/** Differentiates the final centre of mass along a slanting direction, parallel to any wall. */
export async function collidingBalls(
  steps: number,
  wall: boolean,
  open: OpenScene,
): Promise<Comparison> {
  using sim = await open(twoBalls(steps, wall));
  using memo = await sim.run();
  const direction = wall ? [0, 0.6, 0.8] : [2 / 7, 3 / 7, 6 / 7];

  // All particles have the same mass.
  const particles = sim.volumes.length;
  const shares = sim.parts.map(({ count }) => count / particles);
  const [A, B] = shares.map((share) => direction.map((x) => share * x));
  const { velocity: adjoint } = await memo.gradient(centresAlong({ A, B }));
  const exact = Array.from(adjoint, (_, i) => memo.duration * direction[i % 3] / particles);

  const perBall = (values: ArrayLike<number>): number[] =>
    [0, 1].flatMap((part) => [0, 1, 2].map((axis) => sumAt(values, entriesOf(sim, part, axis))));
  const momentum = ["A", "B"]
    .map((part, i) => shares[i] * memo.velocity(part)[0] / (shares[0] * THROW[0]));
  return {
    error: relativeError(perBall(adjoint), perBall(exact)),
    details: {
      particles,
      errorPerParticle: relativeError(adjoint, exact),
      ...wall ? { wallImpulse: 1 - momentum[0] - momentum[1] } : { momentumPassed: momentum[1] },
    },
  };
}
