/** Puts additions, such as fibres, on top of any material, which is then their matrix. */

import { once } from "../common/once.ts";
import { fibreNames, fibres, MOST_FAMILIES } from "./additions/fibres.ts";
import { MOST_TERMS, prony, pronyNames } from "./additions/prony.ts";
import type { Addition, MaterialLaw, Parameter } from "./law.ts";

/** The highest number up to `most` for which `isStated` holds, or 0. */
function highest(most: number, isStated: (number: number) => boolean): number {
  return Array.from({ length: most }, (_, k) => isStated(k + 1)).lastIndexOf(true) + 1;
}

/** The additions that a material has, if it gives values to the parameters in `stated`. */
export function additionsFor(stated: ReadonlySet<string>, dim: number): Addition[] {
  const families = highest(MOST_FAMILIES, (k) => stated.has(fibreNames(k, dim).stiffness));
  const terms = highest(MOST_TERMS, (k) => stated.has(pronyNames(k).g));
  const additions = Array.from(
    { length: families },
    (_, k) => fibres(k + 1, stated.has(fibreNames(k + 1, dim).angle), dim),
  );
  return terms > 0 ? [...additions, prony(terms)] : additions;
}

/** Every parameter that an addition can have. */
export const addedParameters: () => Readonly<Record<string, Parameter>> = once(() => {
  const families = Array.from({ length: MOST_FAMILIES }, (_, k) => fibres(k + 1, true, 3));
  return Object.assign({}, ...[...families, prony(MOST_TERMS)].map((each) => each.parameters));
});

/** One law that has the parameters of the matrix, and then those of the additions. */
export function withAdditions(
  model: string,
  matrix: MaterialLaw,
  additions: readonly Addition[],
): MaterialLaw {
  if (additions.length === 0) return matrix;
  const layers = [matrix, ...additions];
  return {
    wgsl: matrix.wgsl,
    state: matrix.state,
    parameters: Object.assign({}, ...layers.map(({ parameters }) => parameters)),
    conflict: (values) => layers.map((layer) => layer.conflict?.(values)).find(Boolean),
    layers: { model, matrix, additions },
  };
}
