/** Signals given against time, and the schedule that they make. */

import { wrongField } from "../../common/checks.ts";
import { networkOf } from "../../engine/network.ts";
import { buildModel } from "../../model/build.ts";
import type { Controller, Scene } from "../../scene/types.ts";
import { scheduleEntries, type Signals } from "./keyframes.ts";

/** The schedule that gives each period the signals of its middle. Other channels get zero. */
export async function scheduleOf(scene: Scene, signals: Signals): Promise<Controller> {
  const { controller = { type: "schedule" } } = scene;
  if (controller.type !== "schedule" || controller.parameters) {
    throw wrongField(["signals"], "the controller sets the signals too. Leave one of the two out");
  }
  const model = await buildModel(scene);
  const { channels, dt } = model;
  const { period, periods, parameters } = networkOf(model);
  const shape = { channels, periods, period, dt };
  for (const [i, signal] of scheduleEntries(signals, ["signals"], shape)) parameters[i] = signal;
  return { ...controller, parameters: Array.from(parameters) };
}
