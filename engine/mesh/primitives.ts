/**
 * The primitives that move vectors between the nodes of a mesh and things that have nodes as their
 * corners, such as elements and faces, for a program that declares a mesh.
 *
 * A pass over nodes publishes vectors, which later passes read at their corners. Those passes add
 * vectors to their corners, and a pass over nodes takes the sums. A back end always adds them in the
 * same order, as it does the sums of `table_add`, so that a run repeats to the bit.
 */

/** The corners of one set. */
export interface CornerList {
  /** [member][corner] */
  nodes: Int32Array;
  each: number;
  /**
   * A hint, for a list that is never replaced: the members lie in rows, along which the node of
   * corner k + `rowStep` is mostly numbered right after that of corner k. It is a power of two.
   */
  rowStep?: number;
}

/** What a program needs of a mesh. Its first set is the nodes, and its WGSL must declare `Vec`. */
export interface MeshSpec {
  dim: number;
  /** For each set that has corners, by name. */
  corners: Readonly<Record<string, CornerList>>;
  /** How many vectors a node publishes. */
  published: number;
  /** How many sums a node collects. */
  sums: number;
}

/** The first argument of each says which vector or which sum. The second of two is a corner. */
export const MESH_PRIMITIVES = {
  // In a pass over nodes. `take_sum` returns all that was added since it was last called.
  publish: "(i32, Vec)",
  take_sum: "(i32) -> Vec",

  // In a pass over a set that has corners.
  read_corner: "(i32, i32) -> Vec",
  add_to_corner: "(i32, i32, Vec)",
} as const;
