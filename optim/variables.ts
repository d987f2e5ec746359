/** The built-in variables of control, material and identification. */

import { checkOptions, list, whole } from "../common/checks.ts";
import { PliantError } from "../common/errors.ts";
import { extent, largest, minus } from "../common/vectors.ts";
import { engineOf } from "../simulator/simulator.ts";
import { Basis } from "./basis.ts";
import { bindField, type Variable } from "./binding.ts";
import { cover, type Coverage } from "./coverage.ts";
import { checkVariableOptions, VARIABLE_OPTIONS } from "./variable_options.ts";

/** The bounds of a variable. */
export interface Bounded {
  /** [low, high]. Each variable says what they measure, and their default. */
  range?: readonly [number, number];
}

const UNBOUNDED = [-Infinity, Infinity] as const;

function indices(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

/**
 * The controller's parameters. A schedule is varied period by period, or through evenly spaced
 * `knots` with straight lines between; its `range` defaults to [−1, 1]. The weights of other
 * controllers are unbounded by default.
 *
 * @example
 * ```ts
 * import { control } from "@pliant/pliant";
 * const smoothAndPositive = control({ knots: 21, range: [0, 1] });
 * ```
 */
export function control(options: Bounded & { knots?: number } = {}): Variable {
  checkVariableOptions("control", options);
  return {
    bind(simulator, start) {
      const { kind, ticks } = engineOf(simulator).network;
      const { knots } = options;
      if (knots && (kind !== "schedule" || knots > ticks)) {
        const cause = kind === "schedule" ? `has only ${ticks} periods` : `is of type ${kind}`;
        throw new PliantError(`control.knots: this controller ${cause}. Leave "knots" out.`);
      }
      const entries = indices(start.control.length);
      const basis = knots
        ? Basis.lattice(indices(ticks), [knots]).widened(simulator.channels.length)
        : Basis.shared(entries);
      const { range = kind === "schedule" ? [-1, 1] : UNBOUNDED } = options;
      return bindField(
        { name: "control", input: "control", entries, basis, unit: () => 1, range },
        start,
      );
    },
  };
}

/** A positive property, varied by its logarithm as a multiple of the scene's own value. */
function factor(
  name: "stiffness" | "density",
  input: "youngsModulus" | "mass",
  usual: "particle" | "part",
  options: Coverage & Bounded,
): Variable {
  checkVariableOptions(name, options);
  const { range = [0.25, 4] } = options;
  return {
    bind(simulator, start) {
      const own = engineOf(simulator).model.inputs[input];
      const covered = cover(name, simulator, options, usual);
      return bindField({ name, input, ...covered, unit: (p) => own[p], log: true, range }, start);
    },
  };
}

/**
 * Young's modulus, by default for each particle. `range` is in multiples of the scene's modulus,
 * and defaults to [0.25, 4].
 *
 * @example
 * ```ts
 * import { stiffness } from "@pliant/pliant";
 * const toDesign = stiffness({ range: [0.3, 4], lattice: [4, 9] });
 * const toIdentify = stiffness({ per: "all" });
 * ```
 */
export function stiffness(options: Coverage & Bounded = {}): Variable {
  return factor("stiffness", "youngsModulus", "particle", options);
}

/**
 * Density, by default for each part. `range` is in multiples of the scene's density, and defaults
 * to [0.25, 4].
 *
 * @example
 * ```ts
 * import { density } from "@pliant/pliant";
 * const ofOneBall = density({ parts: ["A"], range: [0.5, 5] });
 * ```
 */
export function density(options: Coverage & Bounded = {}): Variable {
  return factor("density", "mass", "part", options);
}

/**
 * Poisson's ratio, by default for each part. `range` defaults to [0, 0.45].
 *
 * @example
 * ```ts
 * import { poissonRatio } from "@pliant/pliant";
 * const ofTheRubber = poissonRatio({ per: "all", range: [0.2, 0.4] });
 * ```
 */
export function poissonRatio(options: Coverage & Bounded = {}): Variable {
  const name = "poissonRatio";
  const { range = [0, 0.45] } = options;
  checkVariableOptions(name, options);
  return {
    bind: (simulator, start) =>
      bindField({
        name,
        input: name,
        ...cover(name, simulator, options, "part"),
        unit: () => 1,
        range,
      }, start),
  };
}

/**
 * The friction of colliders, numbered as in the input `friction`; by default, of each one that is
 * not sticky. `range` defaults to [0, 2].
 *
 * @example
 * ```ts
 * import { friction } from "@pliant/pliant";
 * const ofTheFloor = friction({ colliders: [0] });
 * ```
 */
export function friction(options: Bounded & { colliders?: readonly number[] } = {}): Variable {
  const name = "friction";
  const { range = [0, 2] } = options;
  return {
    bind(simulator, start) {
      const { colliders } = engineOf(simulator).model;
      const known = list(whole(0, colliders.length - 1));
      checkOptions(name, options, { ...VARIABLE_OPTIONS.friction, colliders: known });
      const entries = options.colliders ??
        indices(colliders.length).filter((i) => !colliders[i].sticky);
      const basis = Basis.shared(indices(entries.length));
      return bindField({ name, input: name, entries, basis, unit: () => 1, range }, start);
    },
  };
}

/**
 * The velocity at the start, by default for each part. `range` bounds every component, in the
 * scene's units; by default nothing does.
 *
 * @example
 * ```ts
 * import { initialVelocity } from "@pliant/pliant";
 * const theThrow = initialVelocity({ parts: ["ball"], range: [-2, 2] });
 * ```
 */
export function initialVelocity(options: Coverage & Bounded = {}): Variable {
  const name = "initialVelocity";
  checkVariableOptions(name, options);
  return {
    bind(simulator, start) {
      const { dim, dt, steps, inputs } = engineOf(simulator).model;
      const { entries, basis } = cover(name, simulator, options, "part");
      const { min, max } = extent(inputs.position, dim);
      const speed = largest(inputs.velocity) || (largest(minus(max, min)) || 1) / (dt * steps);
      const [low, high] = options.range ?? UNBOUNDED;
      return bindField({
        name,
        input: "velocity",
        entries: entries.flatMap((p) => indices(dim).map((axis) => p * dim + axis)),
        basis: basis.widened(dim),
        unit: () => speed,
        range: [low / speed, high / speed],
      }, start);
    },
  };
}
