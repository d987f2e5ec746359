// Written by "deno task generate" from scene/description/ and laws/. Edit those instead.

/** What a user describes. A scene is plain JSON data, in any consistent units. */

import type { Vector } from "../common/vectors.ts";

export type { Vector };

/** How an obstacle treats what touches it. */
export interface Surface {
  /** Coulomb's coefficient. Default 0. */
  friction?: number;
  /** Holds fast whatever touches it. Default false. */
  sticky?: boolean;
}

/** A box aligned with the axes. */
export interface Box {
  /** A box aligned with the axes. */
  type: "box";
  /** The lowest corner. */
  min: Vector;
  /** The highest corner. */
  max: Vector;
}

/** A ball in 3D, a disc in 2D. */
export interface Ball {
  /** A ball in 3D, a disc in 2D. */
  type: "ball";
  /** The middle. */
  centre: Vector;
  /** The distance from the middle to the surface. */
  radius: number;
}

/** A cylinder with flat ends; in 2D, a bar at any angle. */
export interface Cylinder {
  /** A cylinder with flat ends; in 2D, a bar at any angle. */
  type: "cylinder";
  /** The middle of one end. */
  from: Vector;
  /** The middle of the other end. */
  to: Vector;
  /** The distance from the axis to the surface. */
  radius: number;
}

/** What a surface of triangles encloses, in 3D. `readMesh` makes one from a file. */
export interface Mesh {
  /** What a surface of triangles encloses, in 3D. `readMesh` makes one from a file. */
  type: "mesh";
  /** The x, y and z of each vertex, in one flat list. */
  vertices: readonly number[];
  /**
   * Three vertices for each triangle, in one flat list. They are counted from 0, and run
   * anticlockwise as seen from outside.
   */
  triangles: readonly number[];
}

/** Squares or cubes of a lattice. `readDrawing` makes them from a file. */
export interface Cells {
  /** Squares or cubes of a lattice. `readDrawing` makes them from a file. */
  type: "cells";
  /** The lowest corner of the cell whose indices are 0. */
  origin: Vector;
  /** The side of one cell. */
  cell: number;
  /** One whole number for each axis of each filled cell, in one flat list. */
  indices: readonly number[];
}

/** Particles given one by one. Each property is one value for all, or a list with one for each. */
export interface Particles {
  /**
   * Particles given one by one. Each property is one value for all, or a list with one for each.
   */
  type: "particles";
  /** Where each particle starts. */
  positions: readonly Vector[];
  /** The volume that a particle stands for (an area in 2D). */
  volume: number | readonly number[];
  /** The mass of one particle. Default: the material's density times the volume. */
  mass?: number | readonly number[];
  /** Young's modulus E: the stiffness, as a stress. It takes the place of the material's. */
  youngsModulus?: number | readonly number[];
  /**
   * Poisson's ratio ν, above -1 and below 0.5. Default 0.49 for the models "yeoh", "mooney-rivlin"
   * and "gent", and otherwise 0.3. It takes the place of the material's.
   */
  poissonRatio?: number | readonly number[];
  /** Gent's μ: the shear modulus. It takes the place of the material's. */
  mu?: number | readonly number[];
  /**
   * Gent's Jm: the value of I₁ − 3 at which the stress is infinite. It takes the place of the
   * material's.
   */
  jm?: number | readonly number[];
  /** Mooney–Rivlin's C10, or C1, which multiplies I₁ − 3. It takes the place of the material's. */
  c10?: number | readonly number[];
  /** Mooney–Rivlin's C01, or C2, which multiplies I₂ − 3. It takes the place of the material's. */
  c01?: number | readonly number[];
  /** Yeoh's C1, or C10: half the shear modulus. It takes the place of the material's. */
  c1?: number | readonly number[];
  /** Yeoh's C2, or C20. Default 0. It takes the place of the material's. */
  c2?: number | readonly number[];
  /** Yeoh's C3, or C30. Default 0. It takes the place of the material's. */
  c3?: number | readonly number[];
  /** One velocity for each particle, at the start. Default: the part's. */
  velocities?: readonly Vector[];
  /**
   * Values by name, for the parameters of the scene's own `laws`, and for those of `fibres` and
   * `prony`, such as `pronyG1`. It takes the place of the material's.
   */
  parameters?: Readonly<Record<string, number | readonly number[]>>;
}

/** The region that a part fills. */
export type Shape = Box | Ball | Cylinder | Mesh | Cells | Particles | {
  /**
   * Finite elements given one by one, between the nodes of the scene's `mesh`. Each property is
   * one value for all, or a list with one for each.
   */
  type: "elements";
  /**
   * Four nodes for each element in 2D, and eight in 3D, in one flat list. They run along the
   * element's first axis, then its second, then its third, and the axes are right-handed.
   */
  corners: readonly number[];
  /** Where each element's centroid starts, if it is displaced. Default: where it is at rest. */
  positions?: readonly Vector[];
  /** The mass of one element. Default: the material's density times the volume. */
  mass?: number | readonly number[];
  /** Young's modulus E: the stiffness, as a stress. It takes the place of the material's. */
  youngsModulus?: number | readonly number[];
  /**
   * Poisson's ratio ν, above -1 and below 0.5. Default 0.49 for the models "yeoh",
   * "mooney-rivlin" and "gent", and otherwise 0.3. It takes the place of the material's.
   */
  poissonRatio?: number | readonly number[];
  /** Gent's μ: the shear modulus. It takes the place of the material's. */
  mu?: number | readonly number[];
  /**
   * Gent's Jm: the value of I₁ − 3 at which the stress is infinite. It takes the place of the
   * material's.
   */
  jm?: number | readonly number[];
  /**
   * Mooney–Rivlin's C10, or C1, which multiplies I₁ − 3. It takes the place of the material's.
   */
  c10?: number | readonly number[];
  /**
   * Mooney–Rivlin's C01, or C2, which multiplies I₂ − 3. It takes the place of the material's.
   */
  c01?: number | readonly number[];
  /** Yeoh's C1, or C10: half the shear modulus. It takes the place of the material's. */
  c1?: number | readonly number[];
  /** Yeoh's C2, or C20. Default 0. It takes the place of the material's. */
  c2?: number | readonly number[];
  /** Yeoh's C3, or C30. Default 0. It takes the place of the material's. */
  c3?: number | readonly number[];
  /** One velocity for each element, at the start. Default: the part's. */
  velocities?: readonly Vector[];
  /**
   * Values by name, for the parameters of the scene's own `laws`, and for those of `fibres` and
   * `prony`, such as `pronyG1`. It takes the place of the material's.
   */
  parameters?: Readonly<Record<string, number | readonly number[]>>;
} | {
  /** A cavity among elements that are given one by one. Its part needs a fluid's actuator. */
  type: "cavity";
  /**
   * The faces of elements that bound it, in one flat list. In 2D each has two nodes, with the
   * cavity on its left. In 3D each has four, in the order of an element's corners, and the cross
   * product of its two axes points out of the cavity.
   */
  walls: readonly number[];
};

/** A family of reinforcing fibres, spread through a material. They carry tension only. */
export interface Fibres {
  /**
   * The stress that they add for a unit of strain: their Young's modulus times their share of the
   * section.
   */
  stiffness: number;
  /** Their direction at rest. With `around`, that of the axis, which 2D leaves out. */
  direction?: Vector;
  /** Winds them around an axis through this point. In 2D the axis is out of the plane. */
  around?: Vector;
  /**
   * With `around`, their angle in radians from the axis, or in 2D from the radius. A positive one
   * makes a right-handed helix. Default π/2, which makes hoops.
   */
  angle?: number;
}

/** One term of a Prony series: the shear modulus is G₀ (1 − Σ g (1 − exp(−t/tau))). */
export interface PronyTerm {
  /** The share of the instantaneous shear modulus that this term relaxes. */
  g: number;
  /** The term's relaxation time. */
  tau: number;
}

/** What a part is made of. A part takes what it leaves out from the scene's material. */
export interface Material {
  /**
   * The name of one of the scene's `laws`, or of a built-in law. Default `"corotated"`.
   * - `"corotated"`: The paper's material, and the default.
   * - `"gent"`: Rubber that stiffens toward a limit of stretch, by the constants `mu` and `jm`.
   * - `"mooney-rivlin"`: Rubber at moderate strains, by the constants `c10` and `c01`.
   * - `"neo-hookean"`: Cheaper to compute, and survives inversion.
   * - `"yeoh"`: Rubber and silicone at large strains, by the constants `c1`, `c2` and `c3`.
   */
  model?:
    | "corotated"
    | "gent"
    | "mooney-rivlin"
    | "neo-hookean"
    | "yeoh"
    | (string & Record<never, never>);
  /** Young's modulus E: the stiffness, as a stress. */
  youngsModulus?: number;
  /**
   * Poisson's ratio ν, above -1 and below 0.5. Default 0.49 for the models "yeoh", "mooney-rivlin"
   * and "gent", and otherwise 0.3.
   */
  poissonRatio?: number;
  /** Gent's μ: the shear modulus. */
  mu?: number;
  /** Gent's Jm: the value of I₁ − 3 at which the stress is infinite. */
  jm?: number;
  /** Mooney–Rivlin's C10, or C1, which multiplies I₁ − 3. */
  c10?: number;
  /** Mooney–Rivlin's C01, or C2, which multiplies I₂ − 3. */
  c01?: number;
  /** Yeoh's C1, or C10: half the shear modulus. */
  c1?: number;
  /** Yeoh's C2, or C20. Default 0. */
  c2?: number;
  /** Yeoh's C3, or C30. Default 0. */
  c3?: number;
  /** Mass per volume (per area in 2D). */
  density?: number;
  /**
   * For a part with no `youngsModulus` of its own: how many times the scene's it has. In the
   * scene's material, it holds for the parts that give neither. Default 1.
   */
  relativeStiffness?: number;
  /**
   * Values by name, for the parameters of the scene's own `laws`, and for those of `fibres` and
   * `prony`, such as `pronyG1`.
   */
  parameters?: Readonly<Record<string, number>>;
  /** One or two families of reinforcing fibres. A part's list replaces the scene's. */
  fibres?: readonly Fibres[];
  /**
   * Viscoelasticity, as up to 6 terms. The law's constants are then the long-term ones. A part's
   * list replaces the scene's.
   */
  prony?: readonly PronyTerm[];
}

/** A source of stress in a part, driven by the signal on one control channel. */
export type Actuator = {
  /** A force along a direction, spread over the part's cross-section. */
  type: "cable";
  /** Actuators that name the same channel share a signal. Default: the part's name. */
  channel?: string;
  /** The direction of the cable. */
  direction: Vector;
  /** The cable's force at a signal of 1. */
  tension: number;
  /** The part's cross-section, over which the tension is spread. */
  section: number;
  /**
   * In a shape of several cells, gives each a channel of its own, such as "leg:3:1" for column 3
   * and row 1 of the channel "leg". Default false.
   */
  perCell?: boolean;
} | {
  /** A liquid that fills a cavity, and whose volume follows the signal. */
  type: "hydraulic";
  /** Actuators that name the same channel share a signal. Default: the part's name. */
  channel?: string;
  /** How hard the liquid resists a change of volume. */
  bulkModulus: number;
  /** The share by which the liquid swells at a signal of 1. */
  expansion: number;
  /**
   * In a shape of several cells, gives each a channel of its own, such as "leg:3:1" for column 3
   * and row 1 of the channel "leg". Default false.
   */
  perCell?: boolean;
} | {
  /** A stress along a fibre. A positive signal contracts it. */
  type: "muscle";
  /** Actuators that name the same channel share a signal. Default: the part's name. */
  channel?: string;
  /** The direction along which the muscle contracts. */
  fibre: Vector;
  /** The muscle's stress at a signal of 1. */
  strength: number;
  /** Counts the strength in multiples of the Young's modulus of the part's material. */
  relative?: boolean;
  /**
   * In a shape of several cells, gives each a channel of its own, such as "leg:3:1" for column 3
   * and row 1 of the channel "leg". Default false.
   */
  perCell?: boolean;
} | {
  /** A pressure in a soft part that fills a cavity. A positive signal inflates it. */
  type: "pneumatic";
  /** Actuators that name the same channel share a signal. Default: the part's name. */
  channel?: string;
  /** The pressure at a signal of 1. */
  pressure: number;
  /**
   * In a shape of several cells, gives each a channel of its own, such as "leg:3:1" for column 3
   * and row 1 of the channel "leg". Default false.
   */
  perCell?: boolean;
} | {
  /** The paper's actuator: the signal times a stress in the material's own frame. */
  type: "stress";
  /** Actuators that name the same channel share a signal. Default: the part's name. */
  channel?: string;
  /** The stress at a signal of 1, by rows. */
  stress: readonly Vector[];
  /**
   * In a shape of several cells, gives each a channel of its own, such as "leg:3:1" for column 3
   * and row 1 of the channel "leg". Default false.
   */
  perCell?: boolean;
};

/** A named piece of a robot. Parts that touch are joined. */
export interface Part {
  /** Where it is. Where solids overlap, the part written later wins. */
  shape: Shape;
  /** Shapes cut out of this part. They stay empty unless another part fills them. */
  subtract?: readonly (Box | Ball | Cylinder | Mesh | Cells)[];
  /** What differs from the scene's material. */
  material?: Material;
  /**
   * Holds the part still, as the scene's `pinned` does. With MPM it must be a box, a ball or cells.
   * Default false.
   */
  pinned?: boolean;
  /** The velocity at the start. Default: at rest. */
  velocity?: Vector;
  /** What drives the part: one actuator, or a list. Default: nothing. */
  actuator?: Actuator | readonly Actuator[];
  /**
   * Parts that touch are joined only if this is the same. It needs the solver `"fem"`. Default:
   * none.
   */
  body?: string;
  /**
   * Keeps its shape, and takes only a density from its material. It needs the solver `"fem"`.
   * Default false.
   */
  rigid?: boolean;
  /**
   * Makes a `pinned` box, ball or shape of cells into ground, on which all else slides with this
   * coefficient. Ground holds only the object that it belongs to.
   */
  friction?: number;
  /**
   * For a shape of cells: those that belong to each object. Finite elements make each object a
   * body, unless the part has a `body`. An object's name can be read as a marker's can.
   */
  objects?: Readonly<Record<string, readonly (readonly number[])[]>>;
  /** For a shape of cells: pairs of one of them and a neighbour that it is not joined to. */
  slits?: readonly (readonly (readonly number[])[])[];
  /**
   * For particles or elements given one by one, as in a saved design: the runs of them that came
   * from one object or one actuated cell.
   */
  pieces?: readonly ({
    /** Its number of particles or elements. */
    count: number;
    /** The object that it belongs to. */
    object?: string;
    /** The cell after which its channels are named. */
    cell?: readonly number[];
  })[];
}

/** The background grid. Node i sits at `origin` + i × `dx`. */
export interface Grid {
  /** The size of a cell. Default: twice the particles' spacing. */
  dx?: number;
  /** Where the first node is. Default: zero if `nodes` is given, otherwise chosen. */
  origin?: Vector;
  /** The number of nodes along each axis. Default: room to fall and to travel. */
  nodes?: readonly number[];
}

/** The half-space behind a plane. */
export interface Plane {
  /** The half-space behind a plane. */
  type: "plane";
  /** Any point on the plane. */
  point: Vector;
  /** Points out of the solid side. Its length does not matter. */
  normal: Vector;
}

/** An obstacle, which the robot cannot move. */
export interface Collider {
  /** The solid region. That of a mesh which is an open surface is all that lies below it. */
  shape: Ball | Box | Plane | {
    /** The ground below some heights. Its edges are cliffs. */
    type: "heightmap";
    /** In 2D, a list along x. In 3D, a list of such rows, along z. */
    heights: readonly number[] | readonly (readonly number[])[];
    /** The distance between neighbouring heights. In 3D it may be a pair, along x and z. */
    cell: number | readonly number[];
    /** The corner with the least x and z, at a height of 0. Default: the scene's origin. */
    origin?: Vector;
    /**
     * Makes each height a level tile, one cell wide, with upright faces between tiles. By default
     * the ground slopes from each height to the next.
     */
    stepped?: boolean;
  } | Mesh;
  /** Coulomb's coefficient. Default 0. */
  friction?: number;
  /** Holds fast whatever touches it. Default false. */
  sticky?: boolean;
  /** The name by which a read-out of its force knows it. */
  name?: string;
  /**
   * Pairs of a time and the collider's displacement. It moves straight between them, and stays put
   * before the first and after the last. Default: it is still.
   */
  path?: readonly (readonly [number, readonly number[]])[];
}

/** What sets the signals. Its parameters are the input named `control`. */
export type Controller = {
  /** One parameter for each period and channel, which is the signal itself. */
  type: "schedule";
  /** The version of this format. */
  version?: 1;
  /** If given, the controller is refused unless the scene has these parts, in this order. */
  parts?: readonly string[];
  /** If given, the controller is refused unless the scene has these channels, in this order. */
  channels?: readonly string[];
  /** The number of steps for which a signal is held. Default 1. */
  period?: number;
  /** The flat parameters, in the order that docs/actuation.md gives. Default: signals of zero. */
  parameters?: readonly number[];
} | {
  /**
   * The signals are tanh(W z + b), where z holds a sine and a cosine for each of `frequencies`.
   */
  type: "sine";
  /** The version of this format. */
  version?: 1;
  /** If given, the controller is refused unless the scene has these parts, in this order. */
  parts?: readonly string[];
  /** If given, the controller is refused unless the scene has these channels, in this order. */
  channels?: readonly string[];
  /** The number of steps for which a signal is held. Default 1. */
  period?: number;
  /** The flat parameters, in the order that docs/actuation.md gives. Default: signals of zero. */
  parameters?: readonly number[];
  /** The frequencies of the sines and cosines. */
  frequencies: readonly number[];
} | {
  /**
   * The signals are tanh(W z + b), where z holds the target, each part's centre and velocity, and
   * a sine and a cosine for each frequency in `clock`.
   */
  type: "feedback";
  /** The version of this format. */
  version?: 1;
  /** If given, the controller is refused unless the scene has these parts, in this order. */
  parts?: readonly string[];
  /** If given, the controller is refused unless the scene has these channels, in this order. */
  channels?: readonly string[];
  /** The number of steps for which a signal is held. Default 1. */
  period?: number;
  /** The flat parameters, in the order that docs/actuation.md gives. Default: signals of zero. */
  parameters?: readonly number[];
  /** The widths of the tanh layers between z and the signals. Default: none. */
  hidden?: readonly number[];
  /** The frequencies of the sines and cosines that the controller sees. Default: none. */
  clock?: readonly number[];
  /** Seeds the first weights of the hidden layers. Default 1. */
  seed?: number;
};

/** A number that a law reads. It has a value at every particle, and is an input with a gradient. */
export interface LawParameter {
  /** What it means. */
  about?: string;
  /** What it measures. A scene file may then give it with a unit, as in "20 kPa". */
  unit?:
    | "length"
    | "area"
    | "volume"
    | "time"
    | "mass"
    | "force"
    | "stress"
    | "density"
    | "speed"
    | "acceleration"
    | "rate"
    | "angle"
    | "strain"
    | "stiffness"
    | "energy";
  /** Its values must be greater than this. */
  above?: number;
  /** Its values must be less than this. */
  below?: number;
  /** Its value where a material leaves it out. */
  default?: number;
}

/** A material of your own: its parameters, and its energy in WGSL. docs/laws.md explains it. */
export interface Law {
  /** What the material is. */
  about?: string;
  /** The numbers that it reads, by name. The WGSL sees them as the fields of `Parameters`. */
  parameters: Readonly<Record<string, LawParameter>>;
  /**
   * The type of each variable that a particle keeps from step to step, by name. The WGSL sees them
   * as the fields of `State`. They start at zero.
   */
  state?: Readonly<Record<string, "f32" | "Vec" | "Mat">>;
  /**
   * Defines `energy(F: Mat, p: Parameters) -> f32`, the energy in a unit of volume at rest. With
   * `state`, the energy takes `s: State` as well, and `evolve(F: Mat, p: Parameters, s: State, dt:
   * f32) -> State` gives the next state.
   */
  wgsl: string;
}

/** A force or an added mass, spread evenly over some of the robot. */
export interface Load {
  /** It acts on the material that starts in or on this. */
  region: Ball | Box | Plane;
  /** The whole force, whose direction stays the same. A 2D robot is one unit of length deep. */
  force?: Vector;
  /** A mass that is fixed to that material. It has weight and inertia. */
  mass?: number;
  /** The force is multiplied by this channel's signal. Default: it is steady. */
  channel?: string;
}

/** A line that is fixed to the robot at its two ends, and slides through the points between. */
export interface Tendon {
  /** Its points in order, each given where it is at rest. */
  path: readonly Vector[];
  /** Its tension at a signal of 1. Give this or `stroke`. */
  tension?: number;
  /** The length that is taken in at a signal of 1. It needs `stiffness`. */
  stroke?: number;
  /** Its tension over its stretch, which is its axial stiffness EA over its length. */
  stiffness?: number;
  /** Each point spreads its force over the material within this. Default: two spacings. */
  radius?: number;
  /** The channel whose signal drives it. Default: its own name. */
  channel?: string;
}

/** A servo that slides or turns a clamp as far as a signal says, whatever the load. */
export interface Motor {
  /** The channel whose signal drives it. */
  channel: string;
  /** The time in which it goes 95% of the way to a new signal. It does not overshoot. */
  responseTime: number;
  /** Its displacement at a signal of 1. */
  slide?: Vector;
  /** Its angle at a signal of 1, anticlockwise. It needs a `pivot`. */
  turn?: number;
  /** The point about which it turns, at rest. */
  pivot?: Vector;
  /** In 3D, the direction about which it turns. Default: the third axis. */
  axis?: Vector;
}

/** A grip on some of the robot, which may move, and whose force can be read out. */
export interface Clamp {
  /** It holds the material that starts in or on this. Give this or `part`. */
  region?: Ball | Box | Plane;
  /** The axes along which it holds. The material slides along the others. Default: all. */
  axes?: readonly ("x" | "y" | "z")[];
  /**
   * Pairs of a time and the clamp's displacement. It moves straight between them, and stays put
   * before the first and after the last. Default: it is still.
   */
  path?: readonly (readonly [number, readonly number[]])[];
  /** A part that it holds whole, which then moves as a rigid body. */
  part?: string;
  /**
   * What lets the controller move it, in place of a `path`. Each motor carries those after it, as
   * the joints of an arm do.
   */
  motors?: readonly Motor[];
}

/** A number that is measured at every step. All but an angle need the solver `"fem"`. */
export type Readout = {
  /** The force that the robot exerts on a clamp or a collider. */
  type: "force";
  /** The name of a clamp or a collider, or `"floor"`, or `"pinned"`. */
  on: string;
  /** Gives the component along this. Default: the magnitude. */
  direction?: Vector;
} | {
  /** The force on a part from the parts that touch it. */
  type: "contactForce";
  /** The name of the part. */
  on: string;
  /** The name of one other part. Default: all the others. */
  from?: string;
  /** Gives the component along this. Default: the magnitude. */
  direction?: Vector;
} | {
  /** The volume of a cavity. */
  type: "volume";
  /** The name of the cavity. */
  part: string;
} | {
  /** The pressure in a cavity. */
  type: "pressure";
  /** The name of the cavity. */
  part: string;
} | {
  /** The angle of a line in radians, counted on through whole turns. */
  type: "angle";
  /** The two markers or parts that the line runs from and to. */
  line: readonly string[];
  /** The line to measure from. Default: `line` at the start. */
  from?: readonly string[];
  /** In 3D, the axis about which it is measured, by the right-hand rule. Default: z. */
  about?: Vector;
} | {
  /** The elastic energy in the material. */
  type: "strainEnergy";
  /** The solid parts that count. Default: all. */
  parts?: readonly string[];
} | {
  /** The kinetic energy of the robot and its added masses. */
  type: "kineticEnergy";
} | {
  /** A smooth peak of the largest principal stretch, less 1. */
  type: "peakStrain";
  /** The solid parts that count. Default: all. */
  parts?: readonly string[];
} | {
  /** A smooth peak of the material's von Mises stress. */
  type: "peakStress";
  /** The solid parts that count. Default: all. */
  parts?: readonly string[];
};

/** A coarse lattice whose points move the robot's shape at rest smoothly, cavities included. */
export interface Morph {
  /** The number of points along each axis. */
  lattice: readonly number[];
  /** The lattice's lowest corner. Default: that of the material which is not held. */
  min?: Vector;
  /** The highest corner, with a like default. */
  max?: Vector;
  /** How far each point is moved, with the last axis counted fastest. Default: not at all. */
  shifts?: readonly Vector[];
}

/**
 * Still water, as drag, added mass and buoyancy on the robot's surface. Its flow is not simulated.
 */
export interface Water {
  /** Its density. */
  density: number;
  /** The drag coefficient of a flat plate that moves face on. Default 1.2. */
  drag?: number;
  /** The drag coefficient of a surface that slides along itself. Default 0.01. */
  skinFriction?: number;
  /**
   * The depth of the layer of water that the surface carries along its normal. Default: that which
   * is right for a ball or a disc with the robot's ratio of volume to surface.
   */
  addedMass?: number;
  /** Where its surface is on the second axis. Default: it has none. */
  level?: number;
}

/** A robot and its world. */
export interface Scene {
  /** The version of this format. A scene with a `mesh` or `pieces` is of version 2. */
  version?: 1 | 2;
  /** The robot's pieces, by name. */
  parts: Readonly<Record<string, Part>>;
  /** The material of every part that does not give its own. */
  material?: Material;
  /** The time to simulate. Give this or `steps`. */
  duration?: number;
  /** The number of steps to take. */
  steps?: number;
  /**
   * The time step, which is the interval of control and observation. Finite elements divide it into
   * substeps. Default for MPM: a stable one, with room for four times the stiffness.
   */
  dt?: number;
  /** The distance between particles. Default: half a cell, or what resolves the thinnest part. */
  spacing?: number;
  /** MPM's background grid, which finite elements ignore. Default: one that suits the parts. */
  grid?: Grid;
  /** An acceleration. The second axis points up. Default: none. */
  gravity?: Vector;
  /** The rate at which velocity decays, per unit of time. Default 0. */
  damping?: number;
  /** A level plane, which comes before the other colliders. */
  floor?: {
    /** Coulomb's coefficient. Default 0. */
    friction?: number;
    /** Holds fast whatever touches it. Default false. */
    sticky?: boolean;
    /** Where it is on the second axis. Default 0. */
    height?: number;
  };
  /** Obstacles, applied in order. */
  colliders?: readonly Collider[];
  /**
   * Regions that hold the robot still. Finite elements hold the material that starts in or on them.
   * For MPM they are sticky colliders that come last.
   */
  pinned?: readonly (Ball | Box | Plane)[];
  /**
   * Named points that ride on the robot, each given where it is at the start. A marker's name
   * stands wherever a part's does in `centre`, `velocity` and the objectives.
   */
  markers?: Readonly<Record<string, Vector>>;
  /** What sets the signals. Default: a schedule with one row for each step. */
  controller?: Controller;
  /** A point that feedback controllers see and objectives may aim for. Default: the origin. */
  target?: Vector;
  /**
   * Materials of your own, under the names that `material.model` gives. One that has the name of a
   * built-in law takes its place.
   */
  laws?: Readonly<Record<string, Law>>;
  /**
   * The method: `"mpm"` (default), the material point method of the paper, or `"fem"`, finite
   * elements, for robots that must match real rubber. docs/solvers.md compares them.
   */
  solver?: "mpm" | "fem";
  /**
   * The rate at which vibration decays, per unit of time. Unlike `damping`, it does not slow a free
   * body's fall or spin. Default 0.
   */
  internalDamping?: number;
  /**
   * The fewest substeps that a step is divided into. It needs the solver `"fem"`. Default: as many
   * as are stable.
   */
  substeps?: number;
  /**
   * The nodes of finite elements that are given one by one, as in a saved design. Every part then
   * has a shape of type `"elements"` or `"cavity"`. It needs the solver `"fem"`.
   */
  mesh?: {
    /** Where each node is at rest. Nodes are counted from 0. */
    nodes: readonly Vector[];
    /** The nodes that are held still. */
    pinned?: readonly number[];
    /** The usual side of an element. Default: that of a square or cube of the mean volume. */
    spacing?: number;
    /** The nodes that each of the scene's `clamps` holds. */
    clamps?: Readonly<Record<string, readonly number[]>>;
  };
  /** Forces and added masses, by name. They need the solver `"fem"`. */
  loads?: Readonly<Record<string, Load>>;
  /** Tendons, by name. They need the solver `"fem"`. */
  tendons?: Readonly<Record<string, Tendon>>;
  /** Clamps by name, which may move or hold along only some axes. They need the solver `"fem"`. */
  clamps?: Readonly<Record<string, Clamp>>;
  /**
   * Planes of symmetry, each of which halves the elements. Forces, masses and read-outs stay those
   * of the whole robot. They need the solver `"fem"`.
   */
  mirrors?: {
    /** The x of a plane about which all is symmetric. */
    x?: number;
    /** The y of a plane about which all is symmetric. */
    y?: number;
    /** The z of a plane about which all is symmetric. */
    z?: number;
  };
  /**
   * Softens the elements along sharp inner edges and along the rims of clamps, where a mesh is too
   * stiff, so that a coarser one will do. It needs the solver `"fem"`. Default false.
   */
  energyCorrection?: boolean;
  /** What to measure at every step, by name, such as a force or an angle. */
  readouts?: Readonly<Record<string, Readout>>;
  /**
   * `"dynamic"` (default) follows the motion. With `"static"`, each step is a load level, and ends
   * in equilibrium under its signals. That needs the solver `"fem"`.
   */
  analysis?: "dynamic" | "static";
  /**
   * An equilibrium is found once no node is further from it than this share of the largest
   * displacement. Default 1e-8.
   */
  tolerance?: number;
  /**
   * Starts the motion from equilibrium under gravity and the steady loads, and under the signals of
   * any channels that it names. It needs the solver `"fem"`. Default false.
   */
  startInEquilibrium?: boolean | Readonly<Record<string, number>>;
  /** Makes the shape an input, which the variable `shape` varies. It needs the solver `"fem"`. */
  morph?: Morph;
  /**
   * How bodies touch each other and themselves, with the solver `"fem"`. With `false` they pass
   * through. Default: they touch, without friction.
   */
  contact?: boolean | {
    /** Coulomb's coefficient. Default 0. */
    friction?: number;
  };
  /** The water that the robot is in. It needs the solver `"fem"`. Default: none. */
  water?: Water;
  /**
   * The units in which the commands show results, such as `{ "length": "mm" }`. The scene is then
   * in SI units. Default: those that a scene file uses most.
   */
  displayUnits?: {
    /** The unit of length. */
    length?: string;
    /** The unit of area. */
    area?: string;
    /** The unit of volume. */
    volume?: string;
    /** The unit of time. */
    time?: string;
    /** The unit of mass. */
    mass?: string;
    /** The unit of force. */
    force?: string;
    /** The unit of stress. */
    stress?: string;
    /** The unit of density. */
    density?: string;
    /** The unit of speed. */
    speed?: string;
    /** The unit of acceleration. */
    acceleration?: string;
    /** The unit of rate. */
    rate?: string;
    /** The unit of angle. */
    angle?: string;
    /** The unit of strain. */
    strain?: string;
    /** The unit of stiffness. */
    stiffness?: string;
    /** The unit of energy. */
    energy?: string;
  };
}
