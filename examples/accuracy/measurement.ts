/** What the studies of accuracy share. */

import type { Scene, Simulator } from "../../mod.ts";

/** Makes the simulator of a study's scene, on the device that is being measured. */
export type OpenScene = (scene: Scene) => Promise<Simulator>;

/** A simulated quantity beside the value that continuum mechanics gives it. */
export interface Measurement {
  measured: number;
  exact: number;
  /** What the error is relative to. Default: `exact`. */
  scale?: number;
}

/** The relative error, with its sign. */
export function errorOf({ measured, exact, scale = exact }: Measurement): number {
  return (measured - exact) / scale;
}
