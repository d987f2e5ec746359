/** Turns a run's inputs, such as an optimum's, into a scene that can be saved. */

import { MATERIAL_PARAMETERS } from "../../laws/catalogue.ts";
import type { Inputs } from "../../model/model.ts";
import type { Part, Scene } from "../../scene/types.ts";
import type { Simulator } from "../../simulator/simulator.ts";

/** One number if all are the same, and otherwise the list. */
function condensed(values: Float64Array): number | number[] {
  return values.every((value) => value === values[0]) ? values[0] : Array.from(values);
}

/**
 * The scene that runs exactly as `simulator`, made from `scene`, does with `inputs`. It leaves no
 * choice open, and lists its particles, so that it needs no other file.
 */
export function designOf(scene: Scene, simulator: Simulator, inputs: Inputs): Scene {
  const { dim, dt, steps, grid, volumes, model } = simulator;
  const parts = model.parts.map((part): [string, Part] => {
    const { name, start, count } = part;
    const own = (values: Float64Array): number | number[] =>
      condensed(values.subarray(start, start + count));
    const vectors = (values: Float64Array): number[][] =>
      Array.from({ length: count }, (_, i) => [
        ...values.subarray((start + i) * dim, (start + i + 1) * dim),
      ]);
    const velocities = vectors(inputs.velocity);
    const [first] = velocities;
    const together = velocities.every((velocity) => velocity.every((v, axis) => v === first[axis]));
    const { material, actuator } = scene.parts[name];
    const actuators = [actuator ?? []].flat().map((each, i) =>
      "relative" in each && each.relative ? { ...part.actuators[i], channel: each.channel } : each
    );
    const values = Object.keys(part.parameters).map((key) => [key, own(inputs[key])] as const);
    const { builtIn, others } = Object.groupBy(
      values,
      ([key]) => Object.hasOwn(MATERIAL_PARAMETERS, key) ? "builtIn" : "others",
    );
    return [name, {
      ...material?.model && { material: { model: material.model } },
      ...actuator && { actuator: actuators },
      ...together && { velocity: first },
      shape: {
        type: "particles",
        volume: own(volumes),
        mass: own(inputs.mass),
        ...Object.fromEntries(builtIn ?? []),
        ...others && { parameters: Object.fromEntries(others) },
        positions: vectors(inputs.position),
        ...!together && { velocities },
      },
    }];
  });
  const { duration: _duration, parts: _parts, material, floor, colliders, ...rest } = scene;
  // These include the regions that hold pinned parts.
  const pinned = model.colliders.slice((floor ? 1 : 0) + (colliders?.length ?? 0)).map((
    { shape },
  ) => shape);
  return {
    version: 1,
    ...rest,
    dt,
    steps,
    spacing: model.spacing,
    grid,
    gravity: [...inputs.gravity],
    target: [...inputs.target],
    ...material?.model && { material: { model: material.model } },
    ...floor && { floor: { ...floor, friction: inputs.friction[0] } },
    ...colliders && {
      colliders: colliders.map((each, i) => ({
        ...each,
        friction: inputs.friction[floor ? i + 1 : i],
      })),
    },
    ...pinned.length > 0 && { pinned },
    controller: simulator.trainedController(inputs),
    parts: Object.fromEntries(parts),
  };
}
