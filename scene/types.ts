/** What a user describes. A scene is plain JSON data, in any consistent units. */

import type { Vector } from "../common/vectors.ts";

export type { Vector };

/** A box aligned with the axes. */
export interface Box {
  /** Marks the kind of shape. */
  type: "box";
  /** The lowest corner. */
  min: Vector;
  /** The highest corner. */
  max: Vector;
}

/** A ball in 3D, a disc in 2D. */
export interface Ball {
  /** Marks the kind of shape. */
  type: "ball";
  /** The middle. */
  centre: Vector;
  /** The distance from the middle to the surface. */
  radius: number;
}

/** A cylinder with flat ends; in 2D, a bar at any angle. */
export interface Cylinder {
  /** Marks the kind of shape. */
  type: "cylinder";
  /** The middle of one end. */
  from: Vector;
  /** The middle of the other end. */
  to: Vector;
  /** The distance from the axis to the surface. */
  radius: number;
}

/** The half-space behind a plane. */
export interface Plane {
  /** Marks the kind of shape. */
  type: "plane";
  /** Any point on the plane. */
  point: Vector;
  /** Points out of the solid side. Its length does not matter. */
  normal: Vector;
}

/** Particles given one by one. Each property is one value for all, or a list with one for each. */
export interface Particles {
  /** Marks the kind of shape. */
  type: "particles";
  /** Where each particle starts. */
  positions: readonly Vector[];
  /** The volume that a particle stands for (an area in 2D). */
  volume: number | readonly number[];
  /** Default: the material's density times the volume. */
  mass?: number | readonly number[];
  /** Default: the material's. */
  youngsModulus?: number | readonly number[];
  /** Default: the material's. */
  poissonRatio?: number | readonly number[];
  /** One velocity for each particle. Default: the part's. */
  velocities?: readonly Vector[];
}

/** What a surface of triangles encloses, in 3D. `readMesh` makes one from a file. */
export interface Mesh {
  /** Marks the kind of shape. */
  type: "mesh";
  /** x, y and z of each vertex, in one flat list. */
  vertices: readonly number[];
  /** Three vertices for each triangle, counted from 0 and anticlockwise from outside, flat. */
  triangles: readonly number[];
}

/** Squares or cubes of a lattice. `readDrawing` makes them from a file. */
export interface Cells {
  /** Marks the kind of shape. */
  type: "cells";
  /** The lowest corner of the cell whose indices are all 0. */
  origin: Vector;
  /** The side of one cell. */
  cell: number;
  /** One whole number for each axis of each filled cell, in one flat list. */
  indices: readonly number[];
}

/** The region that a part fills. */
export type Shape = Box | Ball | Cylinder | Mesh | Cells | Particles;

/** An elastic material. A part takes what it leaves out from the scene's material. */
export interface Material {
  /** Default `"corotated"`, the paper's. `"neo-hookean"` is cheaper and survives inversion. */
  model?: "corotated" | "neo-hookean";
  /** The stiffness E, as a stress. */
  youngsModulus?: number;
  /** In a part with no `youngsModulus` of its own: how many times the scene's it has. Default 1. */
  relativeStiffness?: number;
  /** ν, above −1 and below 0.5. Default 0.3. */
  poissonRatio?: number;
  /** Mass per volume (per area in 2D). */
  density?: number;
}

/** A source of stress in a part, driven by the signal a on one control channel. */
export type Actuator =
  & {
    /** Actuators that name the same channel share a signal. Default: the part's name. */
    channel?: string;
  }
  & (
    /** The paper's actuator: the material stress a × `stress`, a list of rows. */
    | { type: "stress"; stress: readonly Vector[] }
    /** The stress a × `strength` along `fibre`. Positive contracts. */
    | {
      type: "muscle";
      fibre: Vector;
      strength: number;
      /** Counts `strength` in multiples of the Young's modulus of the part's material. */
      relative?: boolean;
    }
    /** The pressure a × `pressure` in a soft part that fills a cavity. Positive inflates. */
    | { type: "pneumatic"; pressure: number }
    /** A liquid that seeks 1 + a × `expansion` times the part's first volume. */
    | { type: "hydraulic"; bulkModulus: number; expansion: number }
    /** The force a × `tension` along `direction`, spread over the part's cross-`section`. */
    | { type: "cable"; direction: Vector; tension: number; section: number }
  );

/** A named piece of a robot. Parts that touch are joined. */
export interface Part {
  /** Where it is. Where solids overlap, the part written later wins. */
  shape: Shape;
  /** Shapes cut out of this part. They stay empty unless another part fills them. */
  subtract?: readonly Exclude<Shape, Particles>[];
  /** What differs from the scene's material. */
  material?: Material;
  /** The velocity at the start. Default: at rest. */
  velocity?: Vector;
  /** Holds a box, a ball or cells still, as the scene's `pinned` does. Default false. */
  pinned?: boolean;
  /** What drives it. Default: nothing. */
  actuator?: Actuator | readonly Actuator[];
}

/** How a fixed obstacle treats what touches it. */
export interface Surface {
  /** Coulomb's coefficient. Default 0. */
  friction?: number;
  /** Holds fast whatever touches it. Default false. */
  sticky?: boolean;
}

/** A fixed obstacle. It acts on the grid nodes inside it. */
export interface Collider extends Surface {
  /** The solid region. */
  shape: Plane | Ball | Box;
}

/** What sets the signals. Its parameters are the input named `control`. */
export type Controller =
  & {
    /** The version of this format. */
    version?: 1;
    /** If given, the controller is refused unless the scene has these parts, in this order. */
    parts?: readonly string[];
    /** Likewise, for the channels. */
    channels?: readonly string[];
    /** The number of steps for which a signal is held. Default 1. */
    period?: number;
    /** The flat parameters, in the order that docs/scenes.md gives. Default: signals of zero. */
    parameters?: readonly number[];
  }
  & (
    /** One parameter for each period and channel: the signal itself. */
    | { type: "schedule" }
    /** a = tanh(W z + b), where z holds a sine and a cosine for each of `frequencies`. */
    | { type: "sine"; frequencies: readonly number[] }
    /**
     * a = tanh(W z + b), where z holds the target, each part's centre and velocity, and a sine and
     * a cosine for each frequency in `clock`. `hidden` gives the widths of tanh layers in between,
     * whose first weights are drawn from `seed`.
     */
    | { type: "feedback"; hidden?: readonly number[]; clock?: readonly number[]; seed?: number }
  );

/** The background grid. Node i sits at `origin` + i × `dx`. */
export interface Grid {
  /** The size of a cell. Default: twice the particles' spacing. */
  dx?: number;
  /** Where the first node is. Default: zero if `nodes` is given, otherwise chosen. */
  origin?: Vector;
  /** The number of nodes along each axis. Default: room to fall and to travel. */
  nodes?: readonly number[];
}

/** A robot and its world. */
export interface Scene {
  /** The version of this format. */
  version?: 1;
  /** The robot's pieces, by name. */
  parts: Readonly<Record<string, Part>>;
  /** The material of every part that does not give its own. */
  material?: Material;
  /** The time to simulate. Give this or `steps`. */
  duration?: number;
  /** The number of steps to take. */
  steps?: number;
  /** The time step. Default: a stable one that leaves room for four times the stiffness. */
  dt?: number;
  /** The distance between particles. Default: half a cell, or what resolves the thinnest part. */
  spacing?: number;
  /** Default: chosen to suit the parts. */
  grid?: Grid;
  /** An acceleration. Default: none. */
  gravity?: Vector;
  /** The rate at which velocity decays, per unit of time. Default 0. */
  damping?: number;
  /** A level plane at `height` (default 0), which comes before the other colliders. */
  floor?: Surface & { height?: number };
  /** Fixed obstacles, applied in order. */
  colliders?: readonly Collider[];
  /** Regions of space where the robot is held still: sticky colliders that come last. */
  pinned?: readonly Collider["shape"][];
  /**
   * Named points that ride on the robot, each given where it is at the start. A marker's name
   * stands wherever a part's does in `centre`, `velocity` and the objectives.
   */
  markers?: Readonly<Record<string, Vector>>;
  /** Default: a schedule with one row for each step. */
  controller?: Controller;
  /** A point that feedback controllers see and objectives may aim for. Default: the origin. */
  target?: Vector;
}
