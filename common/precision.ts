/** The two number formats in which a simulation can run. */

/** The number format of a simulation. */
export type Precision = "f32" | "f64";

/** Numbers in the precision of the run that made them. */
export type Reals = Float32Array | Float64Array;
