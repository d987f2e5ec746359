/** A model is a scene with every choice made and every part turned into particles. */

import type { Mirror } from "../geometry/mirrors.ts";
import type { DistanceField } from "../geometry/terrain/field.ts";
import type { Terrain } from "../geometry/terrain/surface.ts";
import type { AtRest } from "../laws/at_rest.ts";
import type { MaterialValues } from "../laws/law.ts";
import type { LawsInUse } from "../laws/slots.ts";
import type {
  Actuator,
  Collider,
  Controller,
  Grid,
  LawParameter,
  Part,
  Scene,
} from "../scene/types.ts";
import type { Ground } from "./ground.ts";
import type { ModelMesh } from "./mesh.ts";
import type { ModelMorph } from "./morph.ts";
import type { ElementPoint } from "./points.ts";
import type { MeshSurface } from "./surface.ts";
import type { ModelWater } from "./water.ts";
import type { Readouts } from "./gauges.ts";

/**
 * All that can change from run to run, in the scene's units. A gradient has the same form.
 * Particles come part by part, in the scene's order. Every other parameter of the scene's materials
 * is an input too, under its own name, with a value for each particle. A scene with loads also has
 * `loadForce`, as [load][axis], and `loadMass`. One with moving clamps has `clampPath`, the
 * displacements of their keyframes as [keyframe][axis]. One with a `morph` has that, as
 * [point][axis]. One that describes its `contact` has `contactFriction`. One with moving
 * colliders has `colliderPath`, which is like `clampPath`.
 */
export type Inputs = {
  /** [particle][axis], at the start. */
  position: Float64Array;
  /** [particle][axis], at the start. */
  velocity: Float64Array;
  /** [particle]. */
  mass: Float64Array;
  /** [particle]. It is 0 where the material has no such parameter. */
  youngsModulus: Float64Array;
  /** [particle]. It is 0 where the material has no such parameter. */
  poissonRatio: Float64Array;
  /** [axis]. */
  gravity: Float64Array;
  /** [collider]: the floor, then `colliders`, then `pinned`. */
  friction: Float64Array;
  /** [axis]. */
  target: Float64Array;
  /** The controller's parameters. For a schedule, [period][channel]. */
  control: Float64Array;
} & Record<string, Float64Array>;

/** The inputs that a scene states. Its controller supplies `control`. */
export type SceneInputs = { [Name in keyof Inputs as Exclude<Name, "control">]: Inputs[Name] };

/** One part of a model. */
export interface ModelPart {
  /** The name that the scene gave it. */
  readonly name: string;
  /** The first of its particles, which are numbered in a row. */
  readonly start: number;
  /** The number of its particles. With finite elements, a cavity has none. */
  readonly count: number;
  /** The name of its material's law. With finite elements, that of a cavity is empty. */
  readonly material: string;
  /** The parameters of that law. Each is an input of the same name. */
  readonly parameters: Readonly<Record<string, Readonly<LawParameter>>>;
  /** Its actuators. Each names its channel, and no strength is relative. */
  readonly actuators: readonly (Actuator & { channel: string })[];
  /** Set if it keeps its shape. Its material's parameters then have no effect. */
  readonly rigid?: true;
}

/** A part as the engine has it. One that is divided comes once for each piece: see pieces.ts. */
export interface PartPiece extends ModelPart {
  /** The object of a drawn world that it belongs to. */
  readonly object?: string;
}

/** A run of a part's particles. */
export type ListedPiece = NonNullable<Part["pieces"]>[number];

/** The pieces of each part that is divided, or that belongs to an object. */
export type PiecesByPart = ReadonlyMap<string, readonly ListedPiece[]>;

/** A point that rides on one particle. */
export interface Marker {
  /** The name that the scene gave it. */
  readonly name: string;
  /** The particle on which it rides. */
  readonly particle: number;
  /** From the particle to the marker, at the start. */
  readonly arm: readonly number[];
}

/**
 * Where a marker is on a finite element, and the mirrors in which it is the image of that point.
 */
export type MarkerPoint = ElementPoint & { beyond: Mirror[] };

/** A force or an added mass on some nodes of a mesh. Its size is an input. */
export interface ModelLoad {
  name: string;
  /** The channel whose signal multiplies the force, if any. */
  channel?: string;
  nodes: Int32Array;
  /** Each of those nodes' share of the load. */
  shares: Float64Array;
}

/** A point of a tendon, which moves with a weighted mean of some nodes. */
export interface TendonGuide extends Pick<ModelLoad, "nodes" | "shares"> {
  /** Where it is at rest. */
  point: readonly number[];
}

/** One that is driven by tension has a `stroke` and a `stiffness` of 0, and any other no `tension`. */
export interface ModelTendon {
  name: string;
  channel: string;
  guides: TendonGuide[];
  tension: number;
  stroke: number;
  stiffness: number;
}

/** A connected piece of the rigid parts. */
export interface RigidBody {
  /** For messages: the name of one of its parts. */
  part: string;
  nodes: Int32Array;
  /** As many of those as there are axes. They are far apart, and show how it has turned. */
  anchors: number[];
}

/** How stiff a material is at rest, for one particle's parameters. */
export interface RestStiffness {
  /** ρ c², where c is the speed of the fastest wave. */
  waveModulus(values: MaterialValues): number;
  youngsModulus(values: MaterialValues): number;
  /** All that follows from the energy. Every material of finite elements has this. */
  derived?: (values: MaterialValues) => AtRest;
}

/** What is known of a model before its grid and time step are. */
export interface Body {
  dim: 2 | 3;
  parts: PartPiece[];
  /** [particle]. */
  volume: Float64Array;
  colliders: Collider[];
  laws: LawsInUse;
  /** By the name of each material in use. */
  stiffness: ReadonlyMap<string, RestStiffness>;
  /** The elements, if the solver is finite elements. */
  mesh?: ModelMesh;
  tendons: ModelTendon[];
  rigidBodies: RigidBody[];
  /** The longest substep that those allow. */
  rigidSubstep: number;
}

/** The colliders as the solver's nodes meet them. */
export interface Contact {
  /** [collider]: the shape that acts, which the solver may have had to make larger. */
  shapes: Collider["shape"][];
  /** [collider]: whether its normal is that of the `union`, because it touches another. */
  joined: boolean[];
  /** Shapes that fill all the colliders. The one that holds a point deepest has its normal. */
  union: Collider["shape"][];
  warnings: string[];
}

/** A collider's shape that is terrain, and the samples by which the solver knows it. */
export interface ModelTerrain {
  shape: Terrain;
  /** Leads to the shape in the scene. */
  path: PropertyKey[];
  field: DistanceField;
}

/** Parts of MPM that are joined at the start. */
export interface ParticleBody {
  /** Their indices. */
  parts: number[];
  isPinned: boolean;
}

export interface Analysis {
  /** Whether each step ends in equilibrium. */
  isStatic: boolean;
  tolerance: number;
  /**
   * Whether to warn if surfaces pass through each other in an equilibrium, which has no contact.
   */
  watchesOverlap: boolean;
  /** [channel]: if a motion starts from equilibrium, the signals of that. */
  startSignals?: number[];
}

export interface Model extends Body {
  /** The parts as the scene names them, undivided, and with those that have become ground. */
  wholeParts: ModelPart[];
  pieces: PiecesByPart;
  grounds: Ground[];
  /** The scene that was built, if it is not the one that was given. Its ground is colliders. */
  rewritten?: Scene;
  analysis: Analysis;
  contact: Contact;
  terrains: ModelTerrain[];
  spacing: number;
  channels: string[];
  markers: Marker[];
  /** [marker], with finite elements. */
  markerPoints: MarkerPoint[];
  loads: ModelLoad[];
  readouts: Readouts;
  morph?: ModelMorph;
  /** [element]: the share of its energy that it keeps, if the scene has `energyCorrection`. */
  energyShares?: Float64Array;
  /** Whether finite elements touch each other. */
  hasContact: boolean;
  /** The surface of finite elements. It is found at the first call. */
  surface?(): MeshSurface;
  water?: ModelWater;
  /** The regions that hold finite elements still, for pictures. With MPM they are colliders. */
  heldRegions: Collider["shape"][];
  /** What is allowed, but probably not what was meant. The checks are made at the first call. */
  warnings(): string[];
  grid: Required<Grid>;
  dt: number;
  steps: number;
  /** The fewest substeps of finite elements in a step. */
  fewestSubsteps: number;
  damping: number;
  internalDamping: number;
  /** Empty unless MPM has internal damping. */
  particleBodies: ParticleBody[];
  controller: Controller;
  /** The scene's own values. */
  inputs: SceneInputs;
}

/** A model whose solver is finite elements. */
export type MeshedModel = Model & { mesh: ModelMesh };
