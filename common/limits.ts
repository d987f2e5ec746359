/** The sizes past which a scene is refused. docs/limits.md lists them for users. */
export const LIMITS = {
  particles: 4_000_000,
  nodes: 2 ** 24,
  steps: 10_000_000,
  parts: 1024,
  /** Of one mesh. */
  triangles: 4_000_000,
  /** Of one drawing, and of one shape of cells. */
  cells: 2 ** 24,
  /** Shapes cut out of one part. */
  subtracted: 256,
  /** The colours or letters of one drawing. */
  drawnParts: 64,
  geometryFileBytes: 300e6,
  markers: 256,
  colliders: 32,
  actuatorsPerPart: 8,
  layers: 8,
  /** Of any layer of a controller, its inputs included. */
  layerWidth: 1024,
  /** Steps × parts and markers: the position and velocity of each is kept for every step. */
  observations: 20_000_000,
  /** Periods × the inputs, hidden units and channels of a controller. */
  controlValues: 50_000_000,
  /** Frames × particles × axes in a recording. */
  recordedValues: 200_000_000,
  /** The states that the memos of one simulator keep between them, unless it has a budget. */
  historyBytes: 3e9,
  threads: 64,
} as const;
