/**
 * A material's behaviour at rest (F = I), derived from its energy and evaluated on the host. It
 * gives the speed of waves, from which the time step follows.
 */

import { largest, sum } from "../common/vectors.ts";
import { evaluator, simplified } from "../compiler/evaluate.ts";
import { Graph, type Node, usesOf } from "../compiler/graph.ts";
import { reverse } from "../compiler/reverse.ts";
import { WgslError } from "../compiler/sources.ts";
import { scalars } from "../compiler/values.ts";
import { deriveMaterial } from "./derivatives.ts";
import type { MaterialLaw, MaterialValues } from "./law.ts";
import { stateWidth } from "./slots.ts";
import { inputOf } from "./trace.ts";

/** The most operations in a law's stress and state. Its adjoint has several times as many. */
const MOST_OPERATIONS = 3000;

export interface AtRest {
  /** The largest entry of the stress, which is zero for most materials. */
  stress: number;
  /** A bound on the stiffness of any deformation. For an isotropic material, 2μ + dim λ. */
  waveModulus: number;
  /** The least stiffness against a change of one entry of F alone. It is negative if unstable. */
  leastModulus: number;
  /** That of the isotropic material which has the same Lamé's parameters in the xy plane. */
  youngsModulus: number;
  /** Lamé's μ in the xy plane. */
  shearModulus: number;
  /** Lamé's λ in the xy plane. */
  lambda: number;
  /** The stiffness of a beam: Young's modulus in 3D, and that of the plane alone in 2D. */
  bendingModulus: number;
  /** Its derivative in each of the law's parameters, in their order. */
  bendingGradient: number[];
}

/** 2μ (2μ + dim λ) / (2μ + (dim − 1) λ): the stress of a unit stretch whose sides are free. */
function bendingModulus(g: Graph, mu: Node, lambda: Node, dim: number): Node {
  const shear = g.mul(g.real(2), mu);
  const withSwelling = (axes: number): Node => g.add(shear, g.mul(g.real(axes), lambda));
  return g.apply("div", g.mul(shear, withSwelling(dim)), withSwelling(dim - 1));
}

/** Compiles a law, and throws a `WgslError` if there is a mistake in it. */
export function atRest(
  name: string,
  law: MaterialLaw,
  dim: number,
): (values: MaterialValues) => AtRest {
  const g = new Graph();
  const F = inputOf(g, "F", "Mat", dim);
  const history = Array.from({ length: stateWidth(law, dim) }, (_, k) => g.input(`history[${k}]`));
  const parameters = Object.keys(law.parameters).map((name) => g.input(name));
  const point = { F, parameter: g.input.bind(g), history, scale: g.real(1), dt: g.input("(dt)") };
  const derived = deriveMaterial(g, name, law, { dim, precision: "f64" }, point);

  const entries = scalars(F);
  const stress = scalars(derived.stress);
  const outputs = [...stress, ...derived.history];
  const size = usesOf(simplified(outputs)).size;
  if (size > MOST_OPERATIONS) {
    const problem = `The stress takes ${size} operations, and the limit is ${MOST_OPERATIONS}. ` +
      "Shorten the loops.";
    throw new WgslError({ [name]: law.wgsl }, 1, problem);
  }
  // This finds, before any run, a declared derivative that leaves out a parameter.
  reverse(g, outputs, outputs, [...entries, ...parameters, ...history]);

  const stiffness = stress.flatMap((entry) => reverse(g, [entry], [g.real(1)], entries));
  const rest = new Map([
    ...entries.map((entry, k) => [entry, k % (dim + 1) === 0 ? 1 : 0] as const),
    ...history.map((slot) => [slot, 0] as const),
  ]);
  const still = new Graph();
  const folded = simplified([...stress, ...stiffness], rest, still);
  const [mu, lambda] = [[1, 1], [0, dim + 1]]
    .map(([row, column]) => folded[(1 + row) * entries.length + column]);
  const bending = bendingModulus(still, mu, lambda, dim);
  const own = Object.keys(law.parameters).map((name) => still.input(name));
  const gradient = reverse(still, [bending], [still.real(1)], own);
  const evaluate = evaluator([mu, lambda, bending, ...gradient, ...folded]);
  return (values) => {
    const [mu, lambda, bendingModulus, ...all] = evaluate((name) => values[name]);
    const bendingGradient = all.splice(0, own.length);
    const [stress, ...rows] = Array.from(
      { length: entries.length + 1 },
      (_, i) => all.slice(i * entries.length, (i + 1) * entries.length),
    );
    return {
      stress: largest(stress),
      shearModulus: mu,
      lambda,
      bendingModulus,
      bendingGradient,
      // No eigenvalue of a matrix exceeds the largest sum of a row's magnitudes (Gershgorin).
      waveModulus: largest(rows.map((row) => sum(row.map(Math.abs)))),
      leastModulus: Math.min(...rows.map((row, k) => row[k])),
      youngsModulus: mu > 0 ? mu * (3 * lambda + 2 * mu) / (lambda + mu) : 0,
    };
  };
}
