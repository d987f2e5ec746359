/** A robot or a world from Evolution Gym's design tool. */

import { list, parse, whole, z } from "../../common/checks.ts";
import { quoted } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import type { Part } from "../../scene/types.ts";
import { type Paint, type Refuse, textOf } from "./source.ts";

/** The part that each kind of voxel becomes, in the order of the file's types 1 to 5. */
export const VOXELS: Record<string, Omit<Part, "shape">> = {
  rigid: { material: { relativeStiffness: 5 } },
  soft: {},
  horizontal: { actuator: { type: "muscle", fibre: [1, 0], strength: 0.3, relative: true } },
  vertical: { actuator: { type: "muscle", fibre: [0, 1], strength: 0.3, relative: true } },
  fixed: { material: { relativeStiffness: 5 }, pinned: true },
};

interface World {
  grid_width: number;
  grid_height: number;
  objects: Record<string, { indices: number[]; types: number[] }>;
}

const WORLD = z.object({
  grid_width: whole(1, LIMITS.cells),
  grid_height: whole(1, LIMITS.cells),
  objects: z.record(
    z.string(),
    z.object({ indices: list(whole(0, LIMITS.cells)), types: list(whole(0, 5)) }, "an object"),
    { error: "an object that maps names to voxels" },
  ),
}, "an object");

export function readEvoGym(bytes: Uint8Array, paint: Paint, refuse: Refuse): void {
  let world: World;
  try {
    world = parse("world", WORLD, JSON.parse(textOf(bytes))) as World;
  } catch (error) {
    const cause = (error as Error).message.replace(/\.$/, "");
    refuse(error instanceof SyntaxError ? `the JSON is truncated or damaged: ${cause}` : cause);
  }
  const { grid_width: width, grid_height: height } = world;
  const kinds = Object.keys(VOXELS);
  const taken = new Set<number>();
  for (const [name, { indices, types }] of Object.entries(world.objects)) {
    const wrong = (problem: string): never => refuse(`object ${quoted([name])} has ${problem}`);
    if (indices.length !== types.length) {
      wrong(`${indices.length} indices and ${types.length} types`);
    }
    indices.forEach((index, k) => {
      if (index >= width * height) wrong(`index ${index}, outside the ${width} × ${height} grid`);
      if (types[k] === 0) return;
      if (taken.has(index)) wrong(`index ${index}, which is already filled`);
      taken.add(index);
      paint(kinds[types[k] - 1], index % width, Math.floor(index / width));
    });
  }
}
