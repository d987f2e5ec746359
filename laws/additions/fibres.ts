/**
 * A family of reinforcing fibres. At a stretch s along them, they add the nominal stress k (s − 1)
 * if s is above 1, and otherwise nothing.
 */

import type { Addition, Parameter } from "../law.ts";

export const MOST_FAMILIES = 2;

/** The fibres take up their load over about this strain, so that gradients exist at rest. */
const TOE = 5e-4;
/** Where the toe ends, the slope of the stress is this many times k. */
const STEEPEST = 1.25;

/** The names of a family's parameters. */
export interface FibreNames {
  stiffness: string;
  /** One for each axis: the fibres' direction, or the one from which `angle` is measured. */
  along: string[];
  /** Only wound fibres have these two. `hoop` is the direction toward which `angle` turns. */
  angle: string;
  hoop: string[];
}

/** Families are numbered from 1. */
export function fibreNames(family: number, dim: number): FibreNames {
  const axes = ["X", "Y", "Z"].slice(0, dim);
  return {
    stiffness: `fibreStiffness${family}`,
    along: axes.map((axis) => `fibre${axis}${family}`),
    angle: `fibreAngle${family}`,
    hoop: axes.map((axis) => `fibreHoop${axis}${family}`),
  };
}

const COSINE_AND_SINE = `
  // By a series for an eighth of the angle. A CPU's cos and sin are slow, and a GPU's are rough.
  fn cosine_and_sine(angle: f32) -> vec2f {
    let x = angle / 8.0;
    var turn = vec2f(1.0, 1.0);
    for (var k = 5; k > 0; k--) {
      turn = 1.0 - turn * (x * x) * (1.0 / vec2f(f32(2 * k * (2 * k - 1)), f32(2 * k * (2 * k + 1))));
    }
    turn.y *= x;
    for (var k = 0; k < 3; k++) {
      turn = vec2f(turn.x * turn.x - turn.y * turn.y, 2.0 * turn.x * turn.y);
    }
    return turn;
  }`;

function vectorOf(names: readonly string[]): string {
  return `Vec(${names.map((name) => `p.${name}`).join(", ")})`;
}

function components(names: readonly string[], about: string): Record<string, Parameter> {
  return Object.fromEntries(names.map((name) => [name, { about }]));
}

export function fibres(family: number, isWound: boolean, dim: number): Addition {
  const { stiffness, along, angle, hoop } = fibreNames(family, dim);
  const winding: Record<string, Parameter> = {
    [angle]: { about: "The angle of winding.", unit: "angle", above: -Math.PI, below: Math.PI },
    ...components(hoop, "A component of the direction around the axis."),
  };
  const turn = `cosine_and_sine(p.${angle})`;
  const direction = isWound
    ? `${turn}.x * ${vectorOf(along)} + ${turn}.y * ${vectorOf(hoop)}`
    : vectorOf(along);
  const vectors = isWound ? [along, hoop] : [along];
  return {
    name: isWound ? "wound fibres" : "fibres",
    parameters: {
      [stiffness]: { about: "The fibres' stress for a unit of strain.", unit: "stress", above: 0 },
      ...components(along, `A component of the direction of the ${isWound ? "axis" : "fibres"}.`),
      ...isWound && winding,
    },
    conflict(values): string | undefined {
      const zero = vectors.find((names) => names.every((name) => values[name] === 0));
      return zero && `wanted a direction that is not zero in ${zero.join(", ")}`;
    },
    stiffening: (values) => STEEPEST * values[stiffness],
    wgsl: `${isWound ? COSINE_AND_SINE : ""}
      fn energy(F: Mat, p: Parameters) -> f32 {
        let fibre = ${direction};
        let strain = max(norm(F * fibre) / norm(fibre) - 1.0, 0.0);
        let squared = strain * strain;
        return 0.5 * p.${stiffness} * squared * (squared / (squared + ${TOE} * ${TOE}));
      }`,
  };
}
