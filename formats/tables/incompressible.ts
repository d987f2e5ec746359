/** An incompressible rubber in the three usual tests: its stress, and Drucker's test of stability. */

/** The derivatives of an energy in the invariants I₁ and I₂. No law here is curved in I₂. */
export interface Slopes {
  first: number;
  second: number;
  /** The second derivative in I₁. */
  curvature: number;
}

/** A law with its constants. */
export interface Rubber {
  /** `excess` is I₁ − 3. */
  slopes(excess: number): Slopes;
  /** The excess past which the law does not hold. */
  limit: number;
}

export const MODES = ["uniaxial", "biaxial", "planar"] as const;
export type Mode = typeof MODES[number];

/** The engineering strains between which Drucker's test is made, unless a table goes further. */
export const TESTED_STRAINS = [-0.9, 9] as const;
const STRAIN_STEP = 0.01;

/** The squares of the principal stretches. The load is along the first, and the last is free. */
function squaredStretches(mode: Mode, strain: number): [number, number, number] {
  const along = (1 + strain) ** 2;
  const across = mode === "uniaxial" ? 1 / (1 + strain) : mode === "biaxial" ? along : 1;
  return [along, across, 1 / (along * across)];
}

/** I₁ − 3 at an engineering strain. */
export function excessAt(mode: Mode, strain: number): number {
  const [a, b, c] = squaredStretches(mode, strain);
  return a + b + c - 3;
}

/** The engineering stress at an engineering strain. It is NaN past the law's limit. */
export function stressAt({ slopes, limit }: Rubber, mode: Mode, strain: number): number {
  const [a, b, c] = squaredStretches(mode, strain);
  const excess = excessAt(mode, strain);
  const { first, second } = slopes(excess);
  return excess < limit ? 2 * (a - c) * (first + second * b) / (1 + strain) : NaN;
}

/** Drucker's test: the energy is convex in the logarithmic strains that keep the volume. */
function isStableAt({ slopes }: Rubber, mode: Mode, strain: number): boolean {
  const [a, b, c] = squaredStretches(mode, strain);
  const { first, second, curvature } = slopes(excessAt(mode, strain));
  const own = (squared: number): number => first * squared + second / squared;
  const along = own(a) + own(c) + curvature * (a - c) ** 2;
  const across = own(b) + own(c) + curvature * (b - c) ** 2;
  const coupling = own(c) + curvature * (a - c) * (b - c);
  return along > 0 && along * across > coupling ** 2;
}

/** The last strain, on the way from rest to `end`, at which the law holds and is stable. */
export function stableUpTo(
  rubber: Rubber,
  mode: Mode,
  end: number,
): { strain: number; turnsUnstable: boolean } {
  const steps = Math.ceil(Math.abs(end) / STRAIN_STEP - 1e-9);
  let strain = 0;
  for (let step = 0; step <= steps; step++) {
    const next = Math.sign(end) * step / (1 / STRAIN_STEP) || 0;
    if (excessAt(mode, next) >= rubber.limit) break;
    if (!isStableAt(rubber, mode, next)) return { strain, turnsUnstable: true };
    strain = next;
  }
  return { strain, turnsUnstable: false };
}
