/**
 * What the laws of rubber share. Papers fit them as incompressible, in the invariants of FᵀF. Here
 * they take the invariants of the isochoric part J^(−1/3) F, and κ/2 (J − 1)² resists swelling.
 */

import { poissonRatio } from "./elasticity.ts";
import type { Parameter } from "./law.ts";

/** Constants that were fitted as incompressible need a bulk modulus far above the shear modulus. */
export const rubberPoissonRatio: Parameter = { ...poissonRatio, default: 0.49 };

/** In 2D the stretch out of the plane is 1. */
export const RUBBER_WGSL = `
  // J^(2/3). These laws have no meaning for a particle that is crushed flat or inverted.
  fn squared_size(F: Mat) -> f32 {
    let size = cube_root(max(volume_ratio(F), 1e-6));
    return size * size;
  }

  // Ī₁ − 3
  fn first_excess(F: Mat) -> f32 {
    return (contract(F, F) + (3 - DIM)) / squared_size(F) - 3.0;
  }

  // Ī₂ − 3
  fn second_excess(F: Mat) -> f32 {
    let areas = contract(cofactor(F), cofactor(F)) + (3 - DIM) * pow(volume_ratio(F), 2.0);
    return areas / pow(squared_size(F), 2.0) - 3.0;
  }

  // κ is the bulk modulus that gives Poisson's ratio nu at small strains, with the shear modulus mu.
  fn swelling_energy(F: Mat, mu: f32, nu: f32) -> f32 {
    let bulk = mu * (1.0 + nu) / (3.0 * (0.5 - nu));
    return 0.5 * bulk * pow(volume_ratio(F) - 1.0, 2.0);
  }
`;
