/**
 * The factorisation L D Lᵀ of a sparse symmetric matrix, by the multifrontal method. It does not
 * pivot, so it serves as a preconditioner: an iteration removes whatever error that leaves.
 */

import type { Front, FrontPlan } from "./fronts.ts";
import type { Pattern } from "./pattern.ts";
import { rowOffset, TILE, type TileMemory, tileMemory } from "./tiles.ts";

/** Stands in for a pivot of exactly zero, as padding has. */
const IDLE_PIVOT = 1;

export class Factor {
  #tiles: TileMemory;
  /** [front][row]: the unknown, or one past the last for padding. */
  #unknowns: Int32Array[];
  /** [unknown]: D. */
  #pivots: Float64Array;
  /** [unknown]: its row in the front that is being gathered. */
  #rowOf: Int32Array;
  /** [row of a child's update]: its row in the front that is being gathered. */
  #parentRows: Int32Array;
  /** Room for a value in each row of a front. */
  #local: Float64Array;

  constructor(
    private readonly pattern: Pattern,
    private readonly plan: FrontPlan,
    private readonly dim: number,
  ) {
    const length = dim * (pattern.starts.length - 1);
    this.#tiles = tileMemory(plan.length);
    this.#unknowns = plan.fronts.map(({ nodes, boundary, pivots, rest }) => {
      const unknowns = new Int32Array(pivots + rest).fill(length);
      for (const [first, list] of [[0, nodes], [pivots, boundary]] as const) {
        for (let i = 0; i < dim * list.length; i++) {
          unknowns[first + i] = dim * list[Math.floor(i / dim)] + i % dim;
        }
      }
      return unknowns;
    });
    this.#pivots = new Float64Array(length + 1);
    this.#rowOf = new Int32Array(length + 1);
    this.#local = new Float64Array(this.#unknowns.reduce((a, b) => Math.max(a, b.length), 0));
    this.#parentRows = new Int32Array(this.#local.length);
  }

  /**
   * Factorises a matrix, given as [block of the pattern][row][column]. It reads no block whose
   * column is eliminated before its row.
   */
  factorise(blocks: Float64Array): void {
    const { clear } = this.#tiles;
    this.plan.fronts.forEach((front, index) => {
      const { panel, update, pivots, rest } = front;
      clear(panel, (pivots + rest) * pivots);
      for (let row = 0; row < rest; row += TILE) clear(update + row * rest, TILE * (row + TILE));
      const unknowns = this.#unknowns[index];
      for (let row = 0; row < unknowns.length; row++) this.#rowOf[unknowns[row]] = row;
      this.#gatherMatrix(front, blocks);
      for (const child of front.children) this.#gatherUpdate(front, child);
      this.#eliminate(front);
      for (let row = 0; row < pivots; row++) this.#pivots[unknowns[row]] = this.#local[row];
    });
  }

  /** Adds the matrix's entries in a front's own columns, on and below the diagonal. */
  #gatherMatrix({ nodes, panel, pivots }: Front, blocks: Float64Array): void {
    const { dim, pattern: { starts, neighbours }, plan: { rankOf } } = this;
    const { reals } = this.#tiles;
    for (const node of nodes) {
      const firstColumn = this.#rowOf[dim * node];
      for (let block = starts[node]; block < starts[node + 1]; block++) {
        if (rankOf[neighbours[block]] < rankOf[node]) continue;
        const firstRow = this.#rowOf[dim * neighbours[block]];
        for (let i = 0; i < dim; i++) {
          const start = panel + rowOffset(firstRow + i, pivots) + TILE * firstColumn;
          for (let j = 0; j < dim; j++) {
            reals[start + TILE * j] = blocks[(block * dim + j) * dim + i];
          }
        }
      }
    }
  }

  /** Adds a child's update to the panel and the update of its parent. */
  #gatherUpdate({ panel, update, pivots, rest }: Front, index: number): void {
    const child = this.plan.fronts[index];
    const unknowns = this.#unknowns[index];
    const rows = this.#parentRows;
    const length = this.dim * child.boundary.length;
    let inPanel = 0;
    for (let i = 0; i < length; i++) {
      rows[i] = this.#rowOf[unknowns[child.pivots + i]];
      if (rows[i] < pivots) inPanel++;
    }
    this.#addColumns(child, length, 0, inPanel, panel, pivots);
    // The update's rows and columns are counted from the end of the pivots.
    for (let i = inPanel; i < length; i++) rows[i] -= pivots;
    this.#addColumns(child, length, inPanel, length, update, rest);
  }

  /**
   * Adds the columns from `first` to `end` of a child's update, which has `length` rows, to the
   * matrix of so many `columns` that is at `to`. Only what is on or below the diagonal is added.
   */
  #addColumns(
    child: Front,
    length: number,
    first: number,
    end: number,
    to: number,
    columns: number,
  ): void {
    const { reals } = this.#tiles;
    const rows = this.#parentRows;
    for (let top = first & -TILE; top < length; top += TILE) {
      const from = child.update + top * child.rest;
      // To the left of the diagonal, a whole tile's four rows go together.
      const whole = top + TILE <= length ? Math.max(first, Math.min(top, end)) : first;
      if (whole > first) {
        const a = to + rowOffset(rows[top], columns);
        const b = to + rowOffset(rows[top + 1], columns);
        const c = to + rowOffset(rows[top + 2], columns);
        const d = to + rowOffset(rows[top + 3], columns);
        for (let j = first, at = from + TILE * first; j < whole; j++, at += TILE) {
          const column = TILE * rows[j];
          reals[a + column] += reals[at];
          reals[b + column] += reals[at + 1];
          reals[c + column] += reals[at + 2];
          reals[d + column] += reals[at + 3];
        }
      }
      for (let i = top; i < top + TILE && i < length; i++) {
        const start = to + rowOffset(rows[i], columns);
        for (let j = whole; j <= i && j < end; j++) {
          reals[start + TILE * rows[j]] += reals[from + TILE * j + i - top];
        }
      }
    }
  }

  /** Turns a front's panel into L, leaves D in `local`, and subtracts L D Lᵀ from its update. */
  #eliminate({ panel, update, pivots, rest }: Front): void {
    const { reals, subtractProduct } = this.#tiles;
    const { scratch } = this.plan;
    const D = this.#local;
    for (let row = 0; row < pivots + rest; row += TILE) {
      const left = panel + row * pivots;
      const depth = Math.min(row, pivots);
      const below = pivots + rest - row;
      for (let k = 0; k < TILE * depth; k++) reals[scratch + k] = reals[left + k] * D[k >> 2];
      if (row >= pivots) {
        const diagonal = update + (row - pivots) * (rest + TILE);
        subtractProduct(diagonal, rest, left, pivots, scratch, depth, below);
        continue;
      }
      const diagonal = left + TILE * row;
      subtractProduct(diagonal, pivots, left, pivots, scratch, depth, below);
      this.#eliminateTile(diagonal, row);
      const under = diagonal + TILE * pivots;
      subtractProduct(under, pivots, under, pivots, scratch, TILE, below - TILE);
    }
  }

  /**
   * Factorises a tile on the diagonal. It leaves I − D⁻¹ L⁻¹ in the scratch, with which a product
   * turns the tiles below into those of L.
   */
  #eliminateTile(tile: number, row: number): void {
    const { reals } = this.#tiles;
    const { scratch } = this.plan;
    for (let k = 0; k < TILE * TILE; k++) reals[scratch + k] = k % (TILE + 1) === 0 ? 1 : 0;
    for (let j = 0; j < TILE; j++) {
      const pivot = this.#local[row + j] = reals[tile + TILE * j + j] || IDLE_PIVOT;
      // Going up keeps each entry of the column unscaled until the rows below it are done.
      for (let i = TILE - 1; i > j; i--) {
        const multiple = reals[tile + TILE * j + i] / pivot;
        for (let k = j + 1; k <= i; k++) {
          reals[tile + TILE * k + i] -= multiple * reals[tile + TILE * j + k];
        }
        for (let k = 0; k <= j; k++) {
          reals[scratch + TILE * k + i] -= multiple * reals[scratch + TILE * k + j];
        }
        reals[tile + TILE * j + i] = multiple;
      }
      for (let k = 0; k <= j; k++) {
        reals[scratch + TILE * k + j] = (k === j ? 1 : 0) - reals[scratch + TILE * k + j] / pivot;
      }
    }
  }

  /** Solves L D Lᵀ x = b. */
  solve(b: Float64Array): Float64Array {
    const x = new Float64Array(b.length + 1);
    x.set(b);
    this.plan.fronts.forEach((front, index) => this.#substituteForward(front, index, x));
    for (let i = 0; i < b.length; i++) x[i] /= this.#pivots[i];
    return this.#solveTransposed(x);
  }

  /**
   * For up to `most` negative pivots, a vector x for which xᵀ A x is that pivot. There are as many
   * negative pivots as the matrix has negative eigenvalues.
   */
  negativeDirections(most: number): Float64Array[] {
    const pivots = this.#pivots;
    return [...pivots.keys()].filter((i) => pivots[i] < 0).slice(0, most)
      .map((i) => this.#solveTransposed(new Float64Array(pivots.length).fill(1, i, i + 1)));
  }

  #solveTransposed(x: Float64Array): Float64Array {
    const { fronts } = this.plan;
    for (let index = fronts.length - 1; index >= 0; index--) {
      this.#substituteBackward(fronts[index], index, x);
    }
    return x.subarray(0, -1);
  }

  #substituteForward({ panel, pivots }: Front, index: number, x: Float64Array): void {
    const { reals } = this.#tiles;
    const unknowns = this.#unknowns[index];
    const y = this.#local;
    for (let row = 0; row < unknowns.length; row += TILE) {
      let at = panel + row * pivots;
      let a = x[unknowns[row]];
      let b = x[unknowns[row + 1]];
      let c = x[unknowns[row + 2]];
      let d = x[unknowns[row + 3]];
      for (let k = 0, depth = Math.min(row, pivots); k < depth; k++, at += TILE) {
        const known = y[k];
        a -= reals[at] * known;
        b -= reals[at + 1] * known;
        c -= reals[at + 2] * known;
        d -= reals[at + 3] * known;
      }
      if (row < pivots) {
        b -= reals[at + 1] * a;
        c -= reals[at + 2] * a + reals[at + 6] * b;
        d -= reals[at + 3] * a + reals[at + 7] * b + reals[at + 11] * c;
      }
      x[unknowns[row]] = y[row] = a;
      x[unknowns[row + 1]] = y[row + 1] = b;
      x[unknowns[row + 2]] = y[row + 2] = c;
      x[unknowns[row + 3]] = y[row + 3] = d;
    }
  }

  #substituteBackward({ panel, pivots }: Front, index: number, x: Float64Array): void {
    const { reals } = this.#tiles;
    const unknowns = this.#unknowns[index];
    const y = this.#local;
    for (let row = 0; row < unknowns.length; row++) y[row] = x[unknowns[row]];
    for (let row = unknowns.length - TILE; row >= 0; row -= TILE) {
      let at = panel + row * pivots;
      if (row < pivots) {
        const tile = at + TILE * row;
        y[row + 2] -= reals[tile + 11] * y[row + 3];
        y[row + 1] -= reals[tile + 6] * y[row + 2] + reals[tile + 7] * y[row + 3];
        y[row] -= reals[tile + 1] * y[row + 1] + reals[tile + 2] * y[row + 2] +
          reals[tile + 3] * y[row + 3];
      }
      const a = y[row];
      const b = y[row + 1];
      const c = y[row + 2];
      const d = y[row + 3];
      for (let k = 0, depth = Math.min(row, pivots); k < depth; k++, at += TILE) {
        y[k] -= reals[at] * a + reals[at + 1] * b + (reals[at + 2] * c + reals[at + 3] * d);
      }
    }
    for (let row = 0; row < pivots; row++) x[unknowns[row]] = y[row];
  }
}
