/**
 * A drive is an actuator as the device sees it. Every part has the same number of drives, so that
 * one pass serves all the parts; those that a part does not need are idle.
 */

import { slotsOf, valuesOf } from "../laws/slots.ts";
import type { Model, ModelPart } from "../model/model.ts";

/** One entry of the table `drive`. */
export type Drive = { kind: number; channel: number; scale: number; parameters: number[] };

export function drivesPerPart({ parts }: Model): number {
  return Math.max(...parts.map((part) => part.actuators.length));
}

/** [part][drive]. `scale` turns a stress in the scene's units into one in the engine's. */
export function drivesOf(model: Model, scale: number): Drive[] {
  const { parts, channels, laws } = model;
  const kinds = [...laws.actuators.keys()];
  const driveOf = (actuator: ModelPart["actuators"][number]): Drive => {
    const { parameters } = laws.actuators.get(actuator.type)!;
    return {
      kind: kinds.indexOf(actuator.type),
      channel: channels.indexOf(actuator.channel),
      scale,
      parameters: slotsOf(parameters, valuesOf(parameters, actuator)),
    };
  };
  const working = parts.map((part) => part.actuators.map(driveOf));
  // An idle drive copies a working one, which keeps its law finite, and reads a spare channel.
  const idle = { ...working.flat()[0], channel: channels.length, scale: 0 };
  const length = drivesPerPart(model);
  return working.flatMap((own) => Array.from({ length }, (_, k) => own[k] ?? idle));
}
