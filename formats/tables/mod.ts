/** Measurements from tables: tensile tests, and the trajectories of markers. */

export { fitMaterial, type FitOptions, type MaterialFit } from "./material.ts";
export { trackError } from "./track_error.ts";
export { readTracks, type TrackOptions, type Tracks } from "./tracks.ts";
