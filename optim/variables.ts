/** The built-in variables of control, material and identification. */

import { checkOptions, list, whole } from "../common/checks.ts";
import { PliantError } from "../common/errors.ts";
import { extent, largest, minus } from "../common/vectors.ts";
import { Basis } from "./basis.ts";
import { bindField, type Variable } from "./binding.ts";
import { type Bounded, cover, type Coverage, coveredParts } from "./coverage.ts";
import { modulusInputs } from "./moduli.ts";
import { parameterVariable } from "./parameter.ts";
import { checkVariableOptions, VARIABLE_OPTIONS } from "./variable_options.ts";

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
      const { type, periods } = simulator.model.controller;
      const { knots } = options;
      if (knots && (type !== "schedule" || knots > periods)) {
        const cause = type === "schedule" ? `has only ${periods} periods` : `is of type ${type}`;
        throw new PliantError(`control.knots: this controller ${cause}. Leave "knots" out.`);
      }
      const entries = indices(start.control.length);
      const basis = knots
        ? Basis.lattice(indices(periods), [knots]).widened(simulator.channels.length)
        : Basis.shared(entries);
      const { range = type === "schedule" ? [-1, 1] : UNBOUNDED } = options;
      const targets = [{ input: "control", unit: (): number => 1 }];
      return bindField({ name: "control", targets, entries, basis, range }, start);
    },
  };
}

/** A positive property, varied by its logarithm as a multiple of the scene's own value. */
function factor(
  name: "stiffness" | "density",
  usual: "particle" | "part",
  options: Coverage & Bounded,
): Variable {
  checkVariableOptions(name, options);
  const { range = [0.25, 4] } = options;
  return {
    bind(simulator, start) {
      const own = simulator.inputs();
      const inputs = name === "density"
        ? ["mass"]
        : modulusInputs(name, coveredParts(simulator, options));
      const targets = inputs.map((input) => ({
        input,
        unit: (p: number): number => own[input][p],
      }));
      const covered = cover(name, simulator, options, usual);
      return bindField({ name, targets, ...covered, log: true, range }, start);
    },
  };
}

/**
 * Stiffness, by default for each particle: Young's modulus, or every modulus of a material that has
 * others. `range` is in multiples of the scene's stiffness, and defaults to [0.25, 4].
 *
 * @example
 * ```ts
 * import { stiffness } from "@pliant/pliant";
 * const toDesign = stiffness({ range: [0.3, 4], lattice: [4, 9] });
 * const toIdentify = stiffness({ per: "all" });
 * ```
 */
export function stiffness(options: Coverage & Bounded = {}): Variable {
  return factor("stiffness", "particle", options);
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
  return factor("density", "part", options);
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
  return parameterVariable(name, name, { ...options, range });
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
      const { colliders } = simulator.model;
      if (colliders.length === 0) {
        const cause = "this scene has nothing for it to vary. Give it a floor or a collider";
        throw new PliantError(`${name}: ${cause}.`);
      }
      const known = list(whole(0, colliders.length - 1));
      checkOptions(name, options, { ...VARIABLE_OPTIONS.friction, colliders: known });
      const entries = options.colliders ??
        indices(colliders.length).filter((i) => !colliders[i].sticky);
      const basis = Basis.shared(indices(entries.length));
      const targets = [{ input: name, unit: (): number => 1 }];
      return bindField({ name, targets, entries, basis, range }, start);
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
      const { dim, dt, steps } = simulator;
      const inputs = simulator.inputs();
      const { entries, basis } = cover(name, simulator, options, "part");
      const { min, max } = extent(inputs.position, dim);
      const speed = largest(inputs.velocity) || (largest(minus(max, min)) || 1) / (dt * steps);
      const [low, high] = options.range ?? UNBOUNDED;
      return bindField({
        name,
        targets: [{ input: "velocity", unit: (): number => speed }],
        entries: entries.flatMap((p) => indices(dim).map((axis) => p * dim + axis)),
        basis: basis.widened(dim),
        range: [low / speed, high / speed],
      }, start);
    },
  };
}
