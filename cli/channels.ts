/** What the signals of a scene's channels may be, and what they mean. */

import type { Quantity } from "../common/units.ts";
import { ACTUATORS } from "../laws/catalogue.ts";
import type { Model } from "../model/model.ts";

/** [channel]: 0 if it drives something that can only pull, and otherwise −1. */
export function lowestSignals({ parts, tendons, channels }: Model): number[] {
  const pulling = [
    ...parts.flatMap(({ actuators }) => actuators).filter(({ type }) => ACTUATORS[type].pullsOnly),
    ...tendons.filter(({ tension }) => tension > 0),
  ].map(({ channel }) => channel);
  return channels.map((channel) => pulling.includes(channel) ? 0 : -1);
}

/** The pressure, the tension or the stroke of a signal of 1, if all that a channel drives agree on it. */
export function fullScale(
  { parts, tendons }: Model,
  channel: string,
): [Quantity, number] | undefined {
  const driven = [...parts.flatMap(({ actuators }) => actuators), ...tendons].filter((each) =>
    each.channel === channel
  );
  const scales = driven.map((each): [Quantity, number] | undefined => {
    if ("pressure" in each && each.pressure) return ["stress", each.pressure];
    if ("tension" in each && each.tension) return ["force", each.tension];
    return "stroke" in each ? ["length", each.stroke] : undefined;
  });
  return new Set(scales.map(String)).size === 1 ? scales[0] : undefined;
}
