/**
 * Pliant simulates soft robots with MLS-MPM and gives exact gradients of any result with respect
 * to control, material and shape.
 *
 * @module
 */

export { ball, box, cylinder, feedback, muscle, plane } from "./scene/builders.ts";
export { PliantError } from "./common/errors.ts";
export type { InputChanges } from "./model/inputs.ts";
export type { Inputs, Marker, ModelPart } from "./model/model.ts";
export type { StepLimit } from "./model/timing.ts";
export type * from "./scene/types.ts";

export type { Precision } from "./common/precision.ts";
export type { Episode } from "./simulator/episode.ts";
export { SimulationError } from "./engine/faults.ts";
export type { RunOptions } from "./engine/forward.ts";
export type { ControlInput, CustomController } from "./engine/network.ts";
export type { FinishedRun, MeasuredOutcome, Outcome } from "./simulator/outcome.ts";
export type { Recording } from "./simulator/recording.ts";

export type { MemoryUse } from "./adjoint/budget.ts";
export type { Memo } from "./simulator/memo.ts";
export type { Objective, OutcomeGradient, Term } from "./simulator/objective.ts";
export type { ModelView } from "./simulator/model_view.ts";
export { Simulator, type SimulatorOptions } from "./simulator/simulator.ts";

export type { Binding, Variable } from "./optim/binding.ts";
export {
  type CheckedEntry,
  checkGradient,
  type CheckOptions,
  type GradientCheck,
} from "./optim/check.ts";
export { atLeast, atMost, type Constraint } from "./optim/constraints.ts";
export type { Bounded, Coverage } from "./optim/coverage.ts";
export { occupancy } from "./optim/occupancy.ts";
export { optimize } from "./optim/optimize.ts";
export type {
  Checkpoint,
  ConstraintResult,
  Method,
  OptimizeOptions,
  Optimum,
  Progress,
  Score,
} from "./optim/options.ts";
export { parameter } from "./optim/parameter.ts";
export { shape, type ShapeOptions } from "./optim/shape.ts";
export {
  actuationCost,
  distanceTo,
  meanOverTime,
  readout,
  rmsSpeed,
  squared,
  travel,
  weighted,
} from "./optim/terms.ts";
export {
  control,
  density,
  friction,
  initialVelocity,
  poissonRatio,
  stiffness,
} from "./optim/variables.ts";

export { type DrawingOptions, readDrawing } from "./formats/geometry/drawing.ts";
export { type Placement, readBodies, readMesh } from "./formats/geometry/mesh.ts";
export { openScene, type SceneFile } from "./formats/scene/open.ts";
export {
  fitMaterial,
  type FitOptions,
  type LawFit,
  type MaterialFit,
} from "./formats/tables/material.ts";
export { trackError } from "./formats/tracks/error.ts";
export type { TrackOptions, Tracks } from "./formats/tracks/options.ts";
export { readTracks } from "./formats/tracks/read.ts";

export { type ExportFormat, type ExportOptions, exportRun } from "./formats/export/files.ts";
export type { DisplayUnits } from "./common/display_units.ts";
export type { Quantity } from "./common/units.ts";
export type { MeasuredTrack } from "./picture/marks.ts";
export type { CameraAngles, ColourBy, Look } from "./picture/types.ts";
export { renderReport } from "./report/page.ts";
export type * from "./report/types.ts";
