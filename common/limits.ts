/** The sizes past which a scene is refused. docs/limits.md lists them for users. */
export const LIMITS = {
  particles: 4_000_000,
  nodes: 2 ** 24,
  steps: 10_000_000,
  /** Of a whole run with finite elements, before any more are taken for large strains. */
  substeps: 100_000_000,
  parts: 1024,
  /** Triangles in one mesh. */
  triangles: 4_000_000,
  /** Cells in a file of a volume mesh. */
  volumeCells: 2_000_000,
  /** Cells in one drawing, or in one shape of cells. */
  cells: 2 ** 24,
  /** Shapes cut out of one part. */
  subtracted: 256,
  /** The colours or letters of one drawing. */
  drawnParts: 64,
  geometryFileBytes: 300e6,
  markers: 256,
  loads: 64,
  tendons: 64,
  guidesPerTendon: 32,
  clamps: 16,
  keyframesPerClamp: 10_000,
  motorsPerClamp: 6,
  rigidBodies: 10_000,
  readouts: 32,
  /** The control points of a morph's lattice. */
  morphPoints: 4096,
  colliders: 32,
  /** Heights in one height map. */
  heights: 1_100_000,
  /** About the most samples of distance for all of a scene's terrain. More terrain is coarser. */
  terrainSamples: 2_000_000,
  /** The largest boxes that fit in the union of the colliders, by which MPM joins their surfaces. */
  unionBoxes: 256,
  actuatorsPerPart: 8,
  /** The materials that a scene defines for itself. */
  laws: 8,
  parametersPerLaw: 16,
  stateVariablesPerLaw: 8,
  /** Characters of WGSL in one law. */
  lawCharacters: 64_000,
  layers: 8,
  /** Neurons in any layer of a controller, its inputs included. */
  layerWidth: 1024,
  /** Steps × parts, markers, clamps, paths and read-outs: each has values for every step. */
  observations: 20_000_000,
  /** Periods × the inputs, hidden units and channels of a controller. */
  controlValues: 50_000_000,
  /** Frames × particles × axes in a recording. */
  recordedValues: 200_000_000,
  /** Bytes of saved states in all the memos of one simulator, unless it has a memory budget. */
  historyBytes: 3e9,
  /** Bytes of the factorised stiffness matrix of an equilibrium. */
  factorBytes: 4e9,
  threads: 64,
} as const;
