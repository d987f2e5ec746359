/** What a simulator shows of its model, for variables, exports and programs of a user's own. */

import type { Network } from "../engine/network.ts";
import type { Marker, Model, ModelPart } from "../model/model.ts";
import type { Collider } from "../scene/types.ts";

/** A scene with its choices made. It is plain data, and frozen. */
export interface ModelView {
  /** The typical distance between neighbouring particles. */
  readonly spacing: number;
  /** The parts, with their materials and actuators. */
  readonly parts: readonly ModelPart[];
  /** The floor, the colliders and the pinned regions, in the order of the input `friction`. */
  readonly colliders: readonly Readonly<Collider>[];
  /** The markers, each with the particle on which it rides. */
  readonly markers: readonly Marker[];
  /** The controller in use. */
  readonly controller: {
    /** `"custom"` is one written in TypeScript. */
    readonly type: "schedule" | "sine" | "feedback" | "custom";
    /** The number of times that it sets the signals in a run. */
    readonly periods: number;
    /** The frequencies of the sines and cosines that it sees. */
    readonly clock: readonly number[];
  };
}

function deepFreeze<T>(value: T): T {
  if (typeof value === "object" && value !== null) Object.values(value).forEach(deepFreeze);
  return Object.freeze(value);
}

export function viewOf(model: Model, { kind, periods, clock }: Network): ModelView {
  const { spacing, parts, colliders, markers } = model;
  const controller = { type: kind, periods, clock };
  return deepFreeze(structuredClone({ spacing, parts, colliders, markers, controller }));
}
