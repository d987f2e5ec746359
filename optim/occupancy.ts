/** Shape as a variable. */

import { dot, sum } from "../common/vectors.ts";
import type { Variable } from "./binding.ts";
import { cover, type Coverage, coveredParts } from "./coverage.ts";
import { modulusInputs } from "./moduli.ts";
import { checkVariableOptions } from "./variable_options.ts";

/** The occupancy of an emptied particle. Some mass must stay, for its nodes to have a velocity. */
const EMPTY = 0.02;
/** The bound on a coefficient, at which a particle is within 0.3% of empty or full. */
const MOST_LOGIT = 6;

/**
 * Shape: how full of material each particle is, from 0.02 to 1, with the mean held at `volume`.
 * A particle's mass is the scene's times its occupancy, and its moduli the scene's times the
 * occupancy to the power `penalty` (default 2). A penalty above 1 makes half-full material soft
 * for its mass, which drives the design toward solid and void. Actuators keep their strength, so cover
 * passive parts only.
 *
 * @example
 * ```ts
 * import { occupancy } from "@pliant/pliant";
 * const halfTheTorso = occupancy({ parts: ["torso"], volume: 0.5, lattice: [13, 5] });
 * ```
 */
export function occupancy(options: Coverage & { volume: number; penalty?: number }): Variable {
  checkVariableOptions("occupancy", options);
  const { volume, penalty = 2 } = options;
  return {
    bind(simulator, start) {
      const { volumes } = simulator;
      const own = simulator.inputs();
      const moduli = modulusInputs("occupancy", coveredParts(simulator, options));
      const { entries, basis } = cover("occupancy", simulator, options, "particle");
      const weights = Float64Array.from(entries, (p) => volumes[p]);
      const wanted = volume * sum(weights);

      // One shift, added to every logit, holds the volume exactly whichever optimiser is in use.
      const occupancies = (x: Float64Array): Float64Array => {
        const logits = basis.expand(x);
        const at = (shift: number): Float64Array =>
          logits.map((logit) => EMPTY + (1 - EMPTY) / (1 + Math.exp(-logit - shift)));
        let low = -4 * MOST_LOGIT;
        let high = 4 * MOST_LOGIT;
        for (let i = 0; i < 56; i++) {
          if (dot(at((low + high) / 2), weights) > wanted) high = (low + high) / 2;
          else low = (low + high) / 2;
        }
        return at(low);
      };

      const within = (x: number): number => Math.min(Math.max(x, -MOST_LOGIT), MOST_LOGIT);
      const logits = Float64Array.from(entries, (p) => {
        const full = Math.min(Math.max(start.mass[p] / own.mass[p], EMPTY + 1e-9), 1 - 1e-9);
        return Math.log((full - EMPTY) / (1 - full));
      });
      const middle =
        (logits.reduce((a, b) => Math.min(a, b)) + logits.reduce((a, b) => Math.max(a, b))) / 2;
      return {
        start: basis.fit(logits.map((logit) => logit - middle)).map(within),
        lower: new Float64Array(basis.size).fill(-MOST_LOGIT),
        upper: new Float64Array(basis.size).fill(MOST_LOGIT),
        sets: Object.fromEntries(["mass", ...moduli].map((name) => [name, entries])),
        apply: (x, inputs) =>
          occupancies(x).forEach((full, i) => {
            const p = entries[i];
            inputs.mass[p] = own.mass[p] * full;
            for (const name of moduli) inputs[name][p] = own[name][p] * full ** penalty;
          }),
        pullBack(x, gradient) {
          const fulls = occupancies(x);
          const rates = fulls.map((full) => (full - EMPTY) * (1 - full) / (1 - EMPTY));
          const bars = fulls.map((full, i) => {
            const p = entries[i];
            const stiffening = penalty * full ** (penalty - 1);
            const stiffnessBar = sum(moduli.map((name) => gradient[name][p] * own[name][p]));
            return gradient.mass[p] * own.mass[p] + stiffnessBar * stiffening;
          });
          // The shift moves to keep the volume, as the multiplier of that constraint accounts for.
          const multiplier = dot(bars, rates) / dot(weights, rates);
          return basis.collect(rates.map((rate, i) => rate * (bars[i] - multiplier * weights[i])));
        },
      };
    },
  };
}
