/** Gives a scene whose steps are settled, as a saved design's are, another duration. */

import { count } from "../../common/errors.ts";
import { controlledModel } from "../../engine/stored_control.ts";
import { chooseGrid } from "../../model/grid.ts";
import type { Model } from "../../model/model.ts";
import type { Grid, Scene } from "../../scene/types.ts";

/** MPM's grid with the same nodes, and more around them for the motion of a longer run. */
function grownGrid(scene: Scene, model: Model, duration: number): Grid {
  const { dx, origin, nodes } = model.grid;
  const room = chooseGrid(
    { ...scene, grid: { dx } },
    model,
    model.inputs,
    { dx, anchor: origin },
    duration,
  );
  const before = origin.map((x, axis) => Math.max(Math.round((x - room.origin[axis]) / dx), 0));
  const grown = origin.map((x, axis) => x - before[axis] * dx);
  const reaches = grown.map((x, axis) =>
    Math.round((room.origin[axis] - x) / dx) + room.nodes[axis]
  );
  return {
    dx,
    origin: grown,
    nodes: nodes.map((count, axis) => Math.max(before[axis] + count, reaches[axis])),
  };
}

/** The scene of a model, for so many of its steps. Its controller is left as it is. */
export function withSteps(
  { duration: _duration, ...scene }: Scene,
  model: Model,
  steps: number,
): Scene {
  const grows = !model.mesh && steps > model.steps;
  return {
    ...scene,
    dt: model.dt,
    steps,
    ...grows && { grid: grownGrid(scene, model, steps * model.dt) },
  };
}

/** A schedule is cut short, or holds its last signals, of which it tells `warn`. */
export async function lasting(
  scene: Scene,
  duration: number,
  warn: (text: string) => void,
): Promise<Scene> {
  const { model, network: { kind, period, periods, parameters } } = await controlledModel(scene);
  const steps = Math.max(Math.round(duration / model.dt), 1);
  const longer = withSteps(scene, model, steps);
  // The model must be built, and so checked for its size, before a schedule of that length is made.
  const bare = { ...longer, controller: { ...model.controller, parameters: undefined } };
  const { network: { periods: wanted } } = await controlledModel(bare);
  if (kind !== "schedule" || !scene.controller?.parameters) return longer;
  const { length: channels } = model.channels;
  if (wanted > periods && channels > 0) {
    warn(
      `The schedule ends after ${count(periods * period)} of the ${
        count(steps)
      } steps, and then holds its last signals.`,
    );
  }
  const held = Array.from(
    { length: wanted * channels },
    (_, k) => parameters[Math.min(k, (periods - 1) * channels + k % channels)],
  );
  return { ...longer, controller: { ...scene.controller, parameters: held } };
}
