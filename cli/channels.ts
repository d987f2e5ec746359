/** What the signals of a scene's channels may be, and what they mean. */

import { type DisplayUnits, type ShownUnit, shownUnit } from "../common/display_units.ts";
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

type FullScale = [meaning: string, quantity: Quantity, value: number];

/** The pressure, the tension or the stroke of a signal of 1, if all that a channel drives agree on it. */
function fullScale({ parts, tendons }: Model, channel: string): FullScale | undefined {
  const driven = [...parts.flatMap(({ actuators }) => actuators), ...tendons].filter((each) =>
    each.channel === channel
  );
  const scales = driven.map((each): FullScale | undefined => {
    if ("pressure" in each && each.pressure) return ["Pressure", "stress", each.pressure];
    if ("tension" in each && each.tension) return ["Tension", "force", each.tension];
    return "stroke" in each ? ["Stroke", "length", each.stroke] : undefined;
  });
  return new Set(scales.map(String)).size === 1 ? scales[0] : undefined;
}

/** What a channel's signal is shown as, and in which unit. In a scene with no units it stays a signal. */
export function shownSignal(
  model: Model,
  units: DisplayUnits | undefined,
  channel: string,
): { meaning: string; unit: ShownUnit } {
  const [meaning, quantity, full] = units && fullScale(model, channel) || ["Signal", undefined, 1];
  const { symbol, size } = shownUnit(units, quantity);
  return { meaning, unit: { symbol, size: size / full } };
}
