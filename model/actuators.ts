/** Reduces every kind of actuator to the few numbers that the stress laws take. */

import { basis, largest, unit } from "../common/vectors.ts";
import type { Actuator, Vector } from "../scene/types.ts";

/** An actuator as the engine sees it, still in the scene's units. */
export interface Drive {
  /** Names a file in engine/physics/actuators. */
  law: "active" | "pneumatic" | "hydraulic" | "cable";
  /** Index into the model's channels. */
  channel: number;
  /** A stress that scales the whole law. */
  strength: number;
  /** The direction of a stress actuator, by rows, with a largest entry of 1 or less. */
  pattern: readonly Vector[];
  /** The unit direction of a cable. */
  fibre: Vector;
  /** The relative volume that a hydraulic actuator adds at a signal of 1. */
  expansion: number;
}

/** A drive that does nothing, and keeps every law finite. */
export function idleDrive(dim: number, channel: number): Drive {
  const fibre = basis(dim, 0);
  const pattern = fibre.map(() => fibre.map(() => 0));
  return { law: "active", channel, strength: 0, pattern, fibre, expansion: 0 };
}

export function driveOf(actuator: Actuator, dim: number, channel: number): Drive {
  const idle = idleDrive(dim, channel);
  switch (actuator.type) {
    case "stress": {
      const strength = largest(actuator.stress.flat());
      const pattern = actuator.stress.map((row) => row.map((x) => x / (strength || 1)));
      return { ...idle, strength, pattern };
    }
    case "muscle": {
      const f = unit(actuator.fibre);
      return { ...idle, strength: actuator.strength, pattern: f.map((a) => f.map((b) => a * b)) };
    }
    case "pneumatic":
      return { ...idle, law: "pneumatic", strength: actuator.pressure };
    case "hydraulic": {
      const { bulkModulus, expansion } = actuator;
      return { ...idle, law: "hydraulic", strength: bulkModulus, expansion };
    }
    case "cable": {
      const strength = actuator.tension / actuator.section;
      return { ...idle, law: "cable", strength, fibre: unit(actuator.direction) };
    }
  }
}
