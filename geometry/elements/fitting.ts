/**
 * Moves nodes from the grid onto the true surface, as far as the elements' quality allows. Each
 * node in turn goes to the least-squares compromise between its planes, its neighbours' moves and
 * the Jacobians around it, until all have settled. Lengths here are in spacings.
 */

import { dot } from "../../common/vectors.ts";
import { CENTRE, clear, determinant, Gauge } from "./jacobians.ts";
import { misfitOf, type Tangent } from "./targets.ts";
import type { Elements } from "./welding.ts";

/** The least volume of an element, in cubes, unless its cell is small already. */
const MIN_VOLUME = 0.35;
/** The least volume of an element, as a share of its cell's. */
const MIN_SHARE = 0.6;
/** The least Jacobian wanted at a corner, and the volume that is comfortable, as such shares. */
const MIN_CORNER = 0.08;
const GOOD_SHARE = 0.75;
/** How much each wish counts, where that of lying on a plane counts 1. */
const WEIGHTS = { smooth: 0.002, slide: 0.3, interior: 0.1, comfort: 0.06, corner: 2, volume: 60 };

const SWEEPS = 30;
/** The longest step of a node along an axis in one sweep, and the longest move in all. */
const MAX_STEP = 0.12;
const MAX_MOVE = 0.95;
/** A node that steps less than this has settled. */
const SETTLED = 5e-3;
/** Elements are sound if no edge of theirs has changed by more than this. */
const SLIGHT = 0.12;
/** A node this near to a plane lies on it, since mesh files hold only seven digits. */
const ON_PLANE = 1e-4;

/** Finds the step of one node that best meets some wishes of the form gradient · step = value. */
class Compromise {
  readonly step = new Float64Array(3);
  private readonly matrix = new Float64Array(9);
  private readonly cofactors = new Float64Array(9);
  private readonly right = new Float64Array(3);

  /** Starts with the wish to take the given step. */
  reset(wanted: Float64Array, weight: number): void {
    clear(this.matrix, 3);
    for (let k = 0; k < 3; k++) {
      this.matrix[4 * k] = weight;
      this.right[k] = weight * wanted[k];
    }
  }

  wish(gradient: ArrayLike<number>, value: number, weight: number): void {
    for (let i = 0; i < gradient.length; i++) {
      this.right[i] += weight * value * gradient[i];
      for (let k = 0; k < gradient.length; k++) {
        this.matrix[3 * i + k] += weight * gradient[i] * gradient[k];
      }
    }
  }

  /** Sets `step`, which is 0 along each axis whose bit is set in `locked`. */
  solve(locked: number): void {
    const { matrix, cofactors, right, step } = this;
    for (let i = 0; locked >> i; i++) {
      if (!(locked >> i & 1)) continue;
      for (let k = 0; k < 3; k++) matrix[3 * i + k] = matrix[3 * k + i] = +(i === k);
      right[i] = 0;
    }
    const scale = 1 / determinant(matrix, cofactors);
    for (let i = 0; i < 3; i++) {
      step[i] = 0;
      for (let k = 0; k < 3; k++) step[i] += scale * cofactors[3 * i + k] * right[k];
    }
  }
}

/** For each node, the corners that it is, as a linked list of places in `corners`. */
function cornersByNode({ corners, nodes, dim }: Elements): { first: Int32Array; next: Int32Array } {
  const first = new Int32Array(nodes.length / dim).fill(-1);
  const next = new Int32Array(corners.length);
  corners.forEach((node, corner) => {
    next[corner] = first[node];
    first[node] = corner;
  });
  return { first, next };
}

/** Moves the nodes of a block, which start on its grid. */
export function fitNodes(block: Elements, targets: Map<number, Tangent[]>): void {
  const { dim, spacing, corners, nodes } = block;
  const positionOf = (node: number): Float64Array => nodes.subarray(dim * node, dim * (node + 1));
  /** [node]: a bit for each axis along which it already lies on a flat face. */
  const locks = new Uint8Array(nodes.length / dim);
  let restless = new Uint8Array(locks.length);
  for (const [node, planes] of targets) {
    for (const plane of planes) {
      const axis = plane.normal.findIndex((x) => Math.abs(x) > 1 - 1e-8);
      if (misfitOf(positionOf(node), [plane]) > ON_PLANE * spacing) restless[node] = 1;
      else if (axis >= 0) locks[node] |= 1 << axis;
    }
  }
  if (!restless.includes(1)) return;

  const start = nodes.slice();
  const gauge = new Gauge(block);
  const cellVolumes = Float64Array.from(
    block.cells,
    (_, element) => gauge.measure(element, CENTRE),
  );
  const leastVolumes = cellVolumes.map((volume) => Math.min(MIN_VOLUME, MIN_SHARE * volume));
  const { first, next } = cornersByNode(block);
  const compromise = new Compromise();
  const { step } = compromise;
  const smooth = new Float64Array(3);
  const gradient = new Float64Array(3);
  const moveOf = (node: number, k: number): number =>
    (nodes[dim * node + k] - start[dim * node + k]) / spacing;

  /** Wishes a Jacobian to be at least `least`, if the step in hand would leave it less. */
  function keepAbove(value: number, least: number, weight: number): void {
    if (value + dot(gradient, step) < least) compromise.wish(gradient, least - value, weight);
  }

  function solve(node: number): void {
    compromise.solve(locks[node]);
    const longest = Math.max(Math.abs(step[0]), Math.abs(step[1]), Math.abs(step[2]), MAX_STEP);
    for (let k = 0; k < 3; k++) step[k] *= MAX_STEP / longest;
  }

  /** Revises the step in hand, from which the Jacobians may push a node in any direction. */
  function respectJacobians(node: number, planes: Tangent[]): void {
    compromise.reset(step, planes.length > 0 ? WEIGHTS.slide : WEIGHTS.interior);
    for (const { normal } of planes) compromise.wish(normal, dot(normal, step), 1);
    for (let corner = first[node]; corner >= 0; corner = next[corner]) {
      const element = corner >> dim;
      const own = corner - (element << dim);
      const volume = gauge.measure(element, CENTRE);
      gauge.gradient(own, gradient);
      keepAbove(volume, GOOD_SHARE * cellVolumes[element], WEIGHTS.comfort);
      keepAbove(volume, 1.05 * leastVolumes[element], WEIGHTS.volume);
      // A node is in the Jacobian at its own corner, and at those one edge away.
      for (let axis = 0; axis <= dim; axis++) {
        const jacobian = gauge.measure(element, axis < dim ? own ^ 1 << axis : own);
        gauge.gradient(own, gradient);
        keepAbove(jacobian, MIN_CORNER * cellVolumes[element], WEIGHTS.corner);
      }
    }
    solve(node);
  }

  /** Moves one node, and returns how far. */
  function relax(node: number): number {
    let edges = 0;
    let strain = 0;
    smooth.fill(0);
    for (let corner = first[node]; corner >= 0; corner = next[corner]) {
      for (let axis = 0; axis < dim; axis++, edges++) {
        for (let k = 0; k < dim; k++) {
          const stretch = moveOf(corners[corner ^ 1 << axis], k) - moveOf(node, k);
          smooth[k] += stretch;
          strain = Math.max(strain, Math.abs(stretch));
        }
      }
    }
    for (let k = 0; k < dim; k++) smooth[k] /= edges;
    compromise.reset(smooth, WEIGHTS.smooth);
    const planes = targets.get(node) ?? [];
    for (const { normal, offset } of planes) {
      compromise.wish(normal, (offset - dot(normal, positionOf(node))) / spacing, 1);
    }
    solve(node);

    if (strain > SLIGHT) respectJacobians(node, planes);

    let farthest = 0;
    for (let k = 0; k < dim; k++) {
      const before = moveOf(node, k);
      const change = Math.min(Math.max(step[k], -MAX_MOVE - before), MAX_MOVE - before);
      nodes[dim * node + k] += change * spacing;
      farthest = Math.max(farthest, Math.abs(change));
    }
    return farthest;
  }

  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const woken = new Uint8Array(locks.length);
    for (let node = 0; node < locks.length; node++) {
      if (!restless[node] || relax(node) < SETTLED) continue;
      woken[node] = 1;
      for (let corner = first[node]; corner >= 0; corner = next[corner]) {
        for (let axis = 0; axis < dim; axis++) woken[corners[corner ^ 1 << axis]] = 1;
      }
    }
    restless = woken;
  }

  // An element that is still too small draws its nodes back towards the grid, where all are sound.
  const suspects = Array.from(block.cells.keys());
  for (const element of suspects) {
    if (gauge.measure(element, CENTRE) >= leastVolumes[element]) continue;
    for (const node of corners.subarray(element << dim, element + 1 << dim)) {
      for (let k = 0; k < dim; k++) nodes[dim * node + k] -= 0.05 * spacing * moveOf(node, k);
      for (let corner = first[node]; corner >= 0; corner = next[corner]) {
        suspects.push(corner >> dim);
      }
    }
  }
}
