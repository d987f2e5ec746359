/**
 * What a law declares. A law is a material, an actuator or a collider: a few named parameters, and
 * a formula in WGSL. The scene's fields, the inputs of a run, the layout in memory and every
 * derivative follow from the declaration. docs/laws.md explains how to write one.
 */

import type { Quantity } from "../common/units.ts";

/** A number that a law reads. */
export interface Parameter {
  /** What it means, in whole sentences. Editors show this. */
  about?: string;
  /** What it measures. A scene file may then give it with a unit, as in "20 kPa". */
  unit?: Quantity;
  /** It must be greater than this. */
  above?: number;
  /** It must be less than this. */
  below?: number;
  /** Its value where a scene leaves it out. Without one, a scene must give it. */
  default?: number;
  /** What follows "wanted" in the error for a value out of range. Default: the bounds. */
  wanted?: string;
}

/** A parameter of an actuator or a collider, which may be more than a number. */
export interface ShapedParameter extends Parameter {
  /**
   * Default: a number. A point is a position in the scene. A direction may not be zero, and reaches
   * the WGSL with a length of 1. A matrix is given by rows. A flag is optional, and is not shown to
   * the WGSL.
   */
  form?: "point" | "direction" | "matrix" | "flag";
}

/** The value of one parameter. */
export type ParameterValue = number | boolean | readonly number[] | readonly (readonly number[])[];

/** Values by the names of their parameters. */
export type ParameterValues = Readonly<Record<string, ParameterValue>>;

/** The type of a variable that a material keeps from step to step. A `Symmetric` is a `Mat`. */
export type StateType = "f32" | "Vec" | "Mat" | "Symmetric";

/** One particle's parameters, by name. */
export type MaterialValues = Readonly<Record<string, number>>;

/**
 * A material. Its WGSL defines `energy(F: Mat, p: Parameters) -> f32`, the energy in a unit of
 * volume at rest. With `state`, the energy takes `s: State` as well, and the WGSL also defines
 * `evolve(F: Mat, p: Parameters, s: State, dt: f32) -> State`, the state after one step.
 */
export interface MaterialLaw {
  about?: string;
  /** Each has a value at every particle, and is an input with a gradient. */
  parameters: Readonly<Record<string, Parameter>>;
  /** What each particle remembers. It starts at zero. */
  state?: Readonly<Record<string, StateType>>;
  wgsl: string;
  /**
   * A closed form for ρ c², where c is the speed of the fastest wave at rest, which limits the time
   * step. If this is left out it is derived from the energy, and creating a simulator takes longer.
   */
  waveModulus?(values: MaterialValues, dim: number): number;
  /** Says what is wrong with values that are each within bounds, but do not go together. */
  conflict?(values: MaterialValues): string | undefined;
  /**
   * Set if the law holds only up to some stretch. The WGSL then defines
   * `slack(F: Mat, p: Parameters) -> f32`, and a run stops where that is not above 0.
   */
  hasLimit?: boolean;
  /** What it is made of, if it has additions. `model` is the name of the matrix. */
  layers?: { model: string; matrix: MaterialLaw; additions: readonly Addition[] };
}

/** A stress that is added to that of any material, its matrix. Its WGSL is like a material's. */
export interface Addition extends Pick<MaterialLaw, "parameters" | "state" | "wgsl" | "conflict"> {
  /** Its part in the name of the whole law. Additions that differ have different names. */
  name: string;
  /**
   * Set if it depends on the matrix's stress P at the deformation `probe(F: Mat) -> Mat`. In place of
   * an energy, the WGSL then defines that, `stress(F, P, p, s, dt)` and `evolve(F, P, p, s, dt)`.
   */
  probesMatrix?: boolean;
  /** The most that it adds to the matrix's ρ c² at small strains. */
  stiffening(values: MaterialValues, shearModulus: number): number;
}

/**
 * An actuator. Its WGSL defines `energy(F: Mat, p: Parameters, a: f32) -> f32` for the signal a.
 * One that has no energy defines `stress(F: Mat, p: Parameters, a: f32) -> Mat` instead.
 */
export interface ActuatorLaw<Values = ParameterValues> {
  about: string;
  parameters: { readonly [Name in keyof Values]-?: ShapedParameter };
  wgsl: string;
  /** The size of its stress at a signal of 1. A chosen time step counts this as stiffness. */
  peakStress(values: Values): number;
  /** Set if it is that stiff even with no signal, so that a given time step must allow for it. */
  alwaysStiff?: boolean;
  /** Set if its part stands for the fluid in a cavity, rather than for a solid. */
  fillsCavity?: boolean;
  /** Set if a negative signal has no physical meaning. */
  pullsOnly?: boolean;
}

/**
 * A fixed obstacle. Its WGSL defines `signed_distance(x: Vec, p: Parameters) -> f32`, which is
 * negative inside. The gradient of that is the surface's normal.
 */
export interface ColliderLaw<Values = ParameterValues> {
  about: string;
  /** The WGSL sees points and lengths in cells of the grid, from the grid's first node. */
  parameters: { readonly [Name in keyof Values]-?: ShapedParameter };
  wgsl: string;
  /**
   * Describes the same obstacle, as seen from the box between 0 and `size`, with points that lie
   * near that box. Float32 would lose a surface that is measured from far away.
   */
  nearby?(values: Values, size: readonly number[]): Values;
}
