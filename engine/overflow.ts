/** Refuses numbers that float32 cannot hold. Every back end does, so that all take the same inputs. */

import { brief } from "../common/errors.ts";
import type { Inputs } from "../model/model.ts";
import { SimulationError } from "./faults.ts";

const LARGEST_FLOAT32 = (2 - 2 ** -23) * 2 ** 127;

/** The error is that of a failed run, so that an optimiser rejects the trial and goes on. */
export function checkFloat32(name: string, values: ArrayLike<number>): void {
  for (let i = 0; i < values.length; i++) {
    if (Math.abs(values[i]) <= LARGEST_FLOAT32) continue;
    throw new SimulationError(
      `${name}[${i}]: ${values[i]} overflows float32, which ends at ` +
        `${brief(LARGEST_FLOAT32, 2)}. Use a smaller value, or larger units.`,
    );
  }
}

/** Masses may have any size, since a device is given only their ratios. */
export function checkInputsFit({ mass: _mass, ...others }: Inputs): void {
  for (const [name, values] of Object.entries(others)) checkFloat32(`inputs.${name}`, values);
}
