/**
 * Where the laws of a scene keep their numbers on the device. Each family has a row of generic
 * slots, and only the law that reads a slot knows what it means. A scene has as many slots as the
 * laws that it uses need, and no more.
 */

import { largest, sum, unit } from "../common/vectors.ts";
import type {
  ActuatorLaw,
  ColliderLaw,
  MaterialLaw,
  ParameterValues,
  ShapedParameter,
  StateType,
} from "./law.ts";

/** The laws that a scene uses, by name. The device knows each by its place in its family. */
export interface LawsInUse {
  materials: ReadonlyMap<string, MaterialLaw>;
  actuators: ReadonlyMap<string, ActuatorLaw>;
  colliders: ReadonlyMap<string, ColliderLaw>;
}

/** The WGSL types of a struct's members, by name. */
export type Members = Readonly<Record<string, StateType>>;

type Parameters = Readonly<Record<string, ShapedParameter>>;

const TYPES = { point: "Vec", direction: "Vec", matrix: "Mat" } as const;

/** The members of the struct `Parameters` that a law's WGSL sees. */
export function membersOf(parameters: Parameters): Members {
  return Object.fromEntries(
    Object.entries(parameters)
      .flatMap(([name, { form }]) => form === "flag" ? [] : [[name, form ? TYPES[form] : "f32"]]),
  );
}

/** The scalars in one value of a type. */
export function widthOf(type: StateType, dim: number): number {
  return { f32: 1, Vec: dim, Mat: dim * dim, Symmetric: dim * (dim + 1) / 2 }[type];
}

/** The names of the materials' parameters. Each has one slot, whichever materials read it. */
export function materialParameters({ materials }: Pick<LawsInUse, "materials">): string[] {
  return [...new Set([...materials.values()].flatMap((law) => Object.keys(law.parameters)))];
}

function structWidth(members: Members, dim: number): number {
  return sum(Object.values(members).map((type) => widthOf(type, dim)));
}

/** The scalars that each particle of a material remembers. */
export function stateWidth({ state = {}, layers }: MaterialLaw, dim: number): number {
  const added = layers?.additions.map((addition) => stateWidth(addition, dim)) ?? [];
  return structWidth(state, dim) + sum(added);
}

/** The number of slots in each of the structs that hold them. */
export function slotCounts(laws: LawsInUse, dim: number): Record<string, number> {
  const widest = (family: ReadonlyMap<string, { parameters: Parameters }>): number =>
    largest([...family.values()].map((law) => structWidth(membersOf(law.parameters), dim)));
  return {
    MaterialSlots: materialParameters(laws).length,
    History: largest([...laws.materials.values()].map((law) => stateWidth(law, dim))),
    ActuatorSlots: widest(laws.actuators),
    ColliderSlots: widest(laws.colliders),
  };
}

/** The members of the structs that hold the slots. They are named s0, s1 and so on. */
export function slotStructs(laws: LawsInUse, dim: number): Record<string, Members> {
  const members = (length: number): Members =>
    Object.fromEntries(Array.from({ length }, (_, k) => [`s${k}`, "f32"]));
  const counts = Object.entries(slotCounts(laws, dim));
  return Object.fromEntries(counts.map(([name, length]) => [name, members(length)]));
}

/** What a scene says of an actuator or a collider, with defaults filled in and unit directions. */
export function valuesOf(parameters: Parameters, described: object): ParameterValues {
  const values = Object.entries(parameters).map(([name, { form, default: usual }]) => {
    const value = Object(described)[name] ?? usual;
    return [name, form === "direction" ? unit(value) : value];
  });
  return Object.fromEntries(values);
}

/** The slots of an actuator or a collider. A matrix goes by rows. */
export function slotsOf(parameters: Parameters, values: ParameterValues): number[] {
  return Object.keys(membersOf(parameters)).flatMap((name) => [values[name]].flat(2) as number[]);
}
