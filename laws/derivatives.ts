/**
 * What follows from each law's formula, by reverse-mode differentiation: a material's stress and its
 * adjoint, an actuator's likewise, and a collider's normal. All are values of a graph.
 */

import type { Graph, Node } from "../compiler/graph.ts";
import { reverse } from "../compiler/reverse.ts";
import { binary, reshaped, scalars, type Value } from "../compiler/values.ts";
import type { ActuatorLaw, ColliderLaw, MaterialLaw } from "./law.ts";
import { membersOf } from "./slots.ts";
import { structFrom, type Target, traceLaw } from "./trace.ts";

/** The gradient with respect to `input` of `output`, given the gradient `bar` of the output. */
function gradient(g: Graph, output: Value, bar: Value, input: Value): Value {
  return reshaped(input, reverse(g, scalars(output), scalars(bar), scalars(input)));
}

/** One particle's material. Stresses are multiplied by `scale`, which converts their units. */
export interface MaterialPoint {
  F: Value;
  parameter(name: string): Node;
  /** The slots of the law's state. There may be more than it needs. */
  history: readonly Node[];
  scale: Node;
  dt: Node;
}

/** The first Piola–Kirchhoff stress, and the slots of the state after a step. */
export function deriveMaterial(
  g: Graph,
  name: string,
  law: MaterialLaw,
  target: Target,
  { F, parameter, history, scale, dt }: MaterialPoint,
): { stress: Value; history: Node[] } {
  const { dim } = target;
  const members = membersOf(law.parameters);
  const state = Object.keys(law.state ?? {}).length > 0 ? law.state : undefined;
  const call = traceLaw(g, {
    name,
    wgsl: law.wgsl,
    structs: { Parameters: members, ...state && { State: state } },
    signatures: state
      ? [
        "energy(F: Mat, p: Parameters, s: State) -> f32",
        "evolve(F: Mat, p: Parameters, s: State, dt: f32) -> State",
      ]
      : ["energy(F: Mat, p: Parameters) -> f32"],
  }, target);
  const p = structFrom(members, dim, Object.keys(members).map(parameter));
  if (!state) return { stress: gradient(g, call("energy", F, p), scale, F), history: [...history] };

  const s = structFrom(state, dim, history);
  const evolved = scalars(call("evolve", F, p, s, dt));
  // Each new scalar goes back to the slot from which the old one came.
  const replaced = new Map(scalars(s).map((slot, k) => [slot, evolved[k]]));
  return {
    stress: gradient(g, call("energy", F, p, s), scale, F),
    history: history.map((slot) => replaced.get(slot) ?? slot),
  };
}

/** One particle's share of an actuator. `bar` is the gradient of its stress. */
export interface ActuatorPoint {
  F: Value;
  slots: readonly Node[];
  signal: Node;
  scale: Node;
  bar: Value;
}

/** The stress, its derivative in the signal (`rate`), and the gradient that `bar` gives F. */
export function deriveActuator(
  g: Graph,
  name: string,
  law: ActuatorLaw,
  target: Target,
  { F, slots, signal, scale, bar }: ActuatorPoint,
): { stress: Value; rate: Value; adjoint: Value } {
  const members = membersOf(law.parameters);
  const hasEnergy = !/\bfn stress\(/.test(law.wgsl);
  const args = "F: Mat, p: Parameters, a: f32";
  const call = traceLaw(g, {
    name,
    wgsl: law.wgsl,
    structs: { Parameters: members },
    signatures: [hasEnergy ? `energy(${args}) -> f32` : `stress(${args}) -> Mat`],
  }, target);
  const p = structFrom(members, target.dim, slots);
  const stress = hasEnergy
    ? gradient(g, call("energy", F, p, signal), scale, F)
    : binary(g, "*", scale, call("stress", F, p, signal));
  // The signal's gradient is bar : ∂P/∂a, so its own gradient in bar is ∂P/∂a.
  const signalBar = gradient(g, stress, bar, signal);
  return {
    stress,
    rate: gradient(g, signalBar, g.real(1), bar),
    adjoint: gradient(g, stress, bar, F),
  };
}

/** The signed distance from x to a collider, and its gradient, which is the normal. */
export function deriveCollider(
  g: Graph,
  name: string,
  law: ColliderLaw,
  target: Target,
  { x, slots }: { x: Value; slots: readonly Node[] },
): { distance: Value; normal: Value } {
  const members = membersOf(law.parameters);
  const call = traceLaw(g, {
    name,
    wgsl: law.wgsl,
    structs: { Parameters: members },
    signatures: ["signed_distance(x: Vec, p: Parameters) -> f32"],
  }, target);
  const distance = call("signed_distance", x, structFrom(members, target.dim, slots));
  return { distance, normal: gradient(g, distance, g.real(1), x) };
}
