/** Arithmetic on points, and on flat arrays of them. */

/** A point or direction: two numbers in 2D, three in 3D. The second axis points up. */
export type Vector = readonly number[];

/** The names of the axes. */
export const AXES = ["x", "y", "z"] as const;

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The vector product, in 3D. */
export function cross(a: Vector, b: Vector): number[] {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function plus(a: Vector, b: Vector): number[] {
  return a.map((x, i) => x + b[i]);
}

export function minus(a: Vector, b: Vector): number[] {
  return a.map((x, i) => x - b[i]);
}

export function times(a: Vector, factor: number): number[] {
  return a.map((x) => x * factor);
}

/** A copy in float64, with every value multiplied by `factor`. */
export function scaled(values: ArrayLike<number>, factor: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) result[i] = values[i] * factor;
  return result;
}

/** The vector of length 1 in the same direction. */
export function unit(a: Vector): number[] {
  const length = Math.hypot(...a);
  return a.map((x) => x / length);
}

export function zeros(length: number): number[] {
  return new Array<number>(length).fill(0);
}

/** The unit vector along one axis. */
export function basis(dim: number, axis: number): number[] {
  return zeros(dim).with(axis, 1);
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function product(values: readonly number[]): number {
  return values.reduce((a, b) => a * b, 1);
}

/** The largest magnitude: 0 for no values, NaN if any is NaN. */
export function largest(values: ArrayLike<number>): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, Math.abs(values[i]));
  return most;
}

/** Whether no value is NaN or infinite. */
export function allFinite(values: Float32Array | Float64Array): boolean {
  // Anything else times zero is zero.
  let total = 0;
  for (let i = 0; i < values.length; i++) total += 0 * values[i];
  return total === 0;
}

/** Joins arrays end to end. */
export function joined(arrays: readonly ArrayLike<number>[]): Float64Array {
  const all = new Float64Array(sum(arrays.map((array) => array.length)));
  arrays.reduce((at, array) => (all.set(array, at), at + array.length), 0);
  return all;
}

/** The corners of the box around flat [point][axis] positions. */
export function extent(
  positions: ArrayLike<number>,
  dim: number,
): { min: number[]; max: number[] } {
  const min = zeros(dim).fill(Infinity);
  const max = zeros(dim).fill(-Infinity);
  for (let i = 0; i < positions.length; i++) {
    min[i % dim] = Math.min(min[i % dim], positions[i]);
    max[i % dim] = Math.max(max[i % dim], positions[i]);
  }
  return { min, max };
}

/** One point of flat [point][axis] positions. */
export function pointAt(positions: ArrayLike<number>, index: number, dim: number): number[] {
  const point: number[] = [];
  for (let i = index * dim; i < (index + 1) * dim; i++) point.push(positions[i]);
  return point;
}

/** Adds `factor` times `values` to `total`. */
export function addScaled(total: Float64Array, values: ArrayLike<number>, factor: number): void {
  for (let i = 0; i < total.length; i++) total[i] += factor * values[i];
}
