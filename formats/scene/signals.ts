/** Signals given against time, and the schedule that they make. */

import { wrongField } from "../../common/checks.ts";
import { didYouMean, quoted } from "../../common/errors.ts";
import { networkOf } from "../../engine/network.ts";
import { buildModel } from "../../model/build.ts";
import type { Controller, Scene } from "../../scene/types.ts";
import type { Keyframes, Signals } from "./file_schema.ts";

/**
 * The signal as a function of time: straight between the keyframes, and level beyond them. It must
 * be called with rising times.
 */
function interpolator(frames: Keyframes): (time: number) => number {
  let next = 0;
  return (time) => {
    while (next < frames.length && frames[next][0] <= time) next++;
    const [from, a] = frames[Math.max(next - 1, 0)];
    const [to, b] = frames[next] ?? [from, a];
    return to > from ? a + (b - a) * (time - from) / (to - from) : a;
  };
}

/** The schedule that gives each period the signals of its middle. Other channels get zero. */
export async function scheduleOf(scene: Scene, signals: Signals): Promise<Controller> {
  const { controller = { type: "schedule" } } = scene;
  if (controller.type !== "schedule" || controller.parameters) {
    throw wrongField(["signals"], "the controller sets the signals too. Leave one of the two out");
  }
  const model = await buildModel(scene);
  const { channels, dt } = model;
  for (const name of Object.keys(signals)) {
    if (channels.includes(name)) continue;
    const known = channels.length
      ? `The channels are ${quoted(channels)}`
      : "No part has an actuator";
    throw wrongField(
      ["signals", name],
      `there is no such channel. ${known}.${didYouMean(name, channels)}`,
    );
  }
  const { period, parameters } = networkOf(model);
  for (const [name, signal] of Object.entries(signals)) {
    const at = interpolator(typeof signal === "number" ? [[0, signal]] : signal);
    for (let i = channels.indexOf(name), tick = 0; i < parameters.length; i += channels.length) {
      parameters[i] = at((tick++ + 0.5) * period * dt);
    }
  }
  return { ...controller, parameters: Array.from(parameters) };
}
