/**
 * Viscoelasticity as a Prony series, in Simo's form for large strains. The shear modulus relaxes as
 * G(t) = G₀ (1 − Σ gₖ (1 − exp(−t/τₖ))), down to that of the matrix. The bulk modulus does not.
 *
 * Each term remembers a stress that trails the matrix's deviatoric stress, and adds a share of the
 * difference. Both are second Piola–Kirchhoff stresses, which no rotation changes.
 */

import { brief } from "../../common/errors.ts";
import { sum } from "../../common/vectors.ts";
import type { Addition, MaterialValues, Parameter } from "../law.ts";

export const MOST_TERMS = 6;

export const relativeModulus: Parameter = {
  about: "The share of the instantaneous shear modulus that this term relaxes.",
  above: 0,
  below: 1,
};

export const relaxationTime: Parameter = {
  about: "The term's relaxation time.",
  unit: "time",
  above: 0,
};

/** The names of a term's parameters. Terms are numbered from 1. */
export function pronyNames(term: number): { g: string; tau: string } {
  return { g: `pronyG${term}`, tau: `pronyTau${term}` };
}

const SHARED_WGSL = `
  // The factor that takes the change of volume, or of area in 2D, out of F.
  fn shrinkage(F: Mat) -> f32 {
    let J = max(volume_ratio(F), 1e-6);
    if DIM == 2 {
      return inverseSqrt(J);
    }
    return 1.0 / cube_root(J);
  }

  fn probe(F: Mat) -> Mat {
    return shrinkage(F) * F;
  }

  // A first Piola–Kirchhoff stress without its pressure, where det F = 1.
  fn deviator(P: Mat, F: Mat) -> Mat {
    return P - contract(P, F) / DIM * cofactor(F);
  }

  fn deviatoric_stress(F: Mat, P: Mat) -> Mat {
    let S = transpose(cofactor(probe(F))) * deviator(P, probe(F));
    return 0.5 * (S + transpose(S));
  }

  // (1 − exp(−x))/x, the mean of the decay over a step of x relaxation times, with exp(x) as a cubic.
  // That keeps its digits for a short step, and no step is stiffer than the instantaneous modulus.
  fn mean_decay(x: f32) -> f32 {
    return 1.0 / (x + 1.0 / (1.0 + x * (0.5 + min(x, 1e6) / 6.0)));
  }`;

export function prony(length: number): Addition {
  const terms = Array.from(
    { length },
    (_, k) => ({ ...pronyNames(k + 1), trailing: `trailing${k + 1}` }),
  );
  const relaxing = (values: MaterialValues): number => sum(terms.map(({ g }) => values[g]));
  const excesses = terms.map(({ g, tau, trailing }) =>
    `p.${g} * mean_decay(dt / p.${tau}) * (S - s.${trailing})`
  );
  const evolved = terms.map(({ tau, trailing }) =>
    `s.${trailing} + dt / p.${tau} * mean_decay(dt / p.${tau}) * (S - s.${trailing})`
  );
  return {
    name: length === 1 ? "1 Prony term" : `${length} Prony terms`,
    parameters: Object.fromEntries(
      terms.flatMap(({ g, tau }) => [[g, relativeModulus], [tau, relaxationTime]]),
    ),
    state: Object.fromEntries(terms.map(({ trailing }) => [trailing, "Symmetric"])),
    probesMatrix: true,
    conflict(values): string | undefined {
      if (relaxing(values) < 1) return undefined;
      return `wanted the Prony terms' g to add up to less than 1; got ${
        brief(relaxing(values))
      }. ` +
        "Each is a share of the instantaneous modulus";
    },
    stiffening: (values, shearModulus) => 2 * shearModulus * (1 / (1 - relaxing(values)) - 1),
    wgsl: `${SHARED_WGSL}
      fn stress(F: Mat, P: Mat, p: Parameters, s: State, dt: f32) -> Mat {
        let S = deviatoric_stress(F, P);
        let lasting = 1.0 - (${terms.map(({ g }) => `p.${g}`).join(" + ")});
        let excess = ${excesses.join(" + ")};
        return shrinkage(F) / lasting * deviator(probe(F) * excess, probe(F));
      }

      fn evolve(F: Mat, P: Mat, p: Parameters, s: State, dt: f32) -> State {
        let S = deviatoric_stress(F, P);
        return State(${evolved.join(", ")});
      }`,
  };
}
