/** Shorthands for the plain data of a scene. They check nothing: `Simulator.create` does. */

import type { Actuator, Ball, Box, Controller, Cylinder, Plane, Vector } from "./types.ts";

/**
 * The box between two corners.
 *
 * @example
 * ```ts
 * import { box } from "@pliant/pliant";
 * const torso = { shape: box([0.2, 0.2], [0.8, 0.4]) };
 * ```
 */
export function box(min: Vector, max: Vector): Box {
  return { type: "box", min, max };
}

/**
 * A ball, or a disc in 2D.
 *
 * @example
 * ```ts
 * import { ball } from "@pliant/pliant";
 * const thrown = { shape: ball([0, 1, 0], 0.1), velocity: [2, 0, 0] };
 * ```
 */
export function ball(centre: Vector, radius: number): Ball {
  return { type: "ball", centre, radius };
}

/**
 * The cylinder around the line between two points.
 *
 * @example
 * ```ts
 * import { cylinder } from "@pliant/pliant";
 * const leg = { shape: cylinder([0, 0, 0], [0, 0.145, 0], 0.03) };
 * ```
 */
export function cylinder(from: Vector, to: Vector, radius: number): Cylinder {
  return { type: "cylinder", from, to, radius };
}

/**
 * The half-space behind a plane, for a collider. `normal` points away from it.
 *
 * @example
 * ```ts
 * import { plane } from "@pliant/pliant";
 * const ramp = { shape: plane([0, 0], [1, 2]), friction: 0.5 };
 * ```
 */
export function plane(point: Vector, normal: Vector): Plane {
  return { type: "plane", point, normal };
}

/**
 * An actuator that pulls along `fibre` with the stress `strength` at a signal of 1.
 *
 * @example
 * ```ts
 * import { box, muscle } from "@pliant/pliant";
 * const leg = { shape: box([0.2, 0], [0.4, 0.2]), actuator: muscle([0, 1], 3) };
 * ```
 */
export function muscle(fibre: Vector, strength: number): Actuator {
  return { type: "muscle", fibre, strength };
}

/**
 * The paper's controller, a = tanh(W z + b), where z is the target and then each part's centre
 * and velocity.
 *
 * @example
 * ```ts
 * import { feedback } from "@pliant/pliant";
 * const controller = feedback({ hidden: [16], clock: [2], period: 4 });
 * ```
 */
export function feedback(
  options: Omit<Extract<Controller, { type: "feedback" }>, "type"> = {},
): Controller {
  return { type: "feedback", ...options };
}
