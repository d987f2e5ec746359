/**
 * Says what lies at the centre of each cell of a grid, where the true surface crosses the lines
 * between centres, and which neighbours a slit keeps apart.
 */

import { dot, minus, product } from "../../common/vectors.ts";
import { axesAlong, type Beam } from "../rays.ts";
import { type Border, borderTracer, type Facet, facetAt, type Label } from "./borders.ts";
import { type CellGrid, lastAtMost, senseOf } from "./grid.ts";
import type { Group } from "./groups.ts";

/** A notch is a slit if the product of its sides' normals is below this: sharper than square. */
const FACING = -0.05;

/** A ray through the centres of a row of cells, the first of which is `start`. */
export interface CellRow {
  axis: number;
  start: number;
  borders: Border[];
}

/** Whether two facets face each other across a gap, even one of no width. */
export function faceEachOther(a: Facet, b: Facet, spacing: number): boolean {
  return dot(a.normal, b.normal) < FACING &&
    dot(minus(a.normal, b.normal), minus(b.point, a.point)) > -1e-5 * spacing;
}

/** A beam along `w` over a box, with columns one spacing wide. */
export function beamOver(
  { min, max }: Pick<Group, "min" | "max">,
  w: number,
  spacing: number,
  strips: number[],
): Beam {
  const axes = axesAlong(w, min.length);
  const across = [axes.u, axes.v];
  const columns = across.map((k) => k < min.length ? Math.ceil((max[k] - min[k]) / spacing) : 1);
  const side = across.map((k, n) => k < min.length ? (max[k] - min[k]) / columns[n] : 1);
  return { ...axes, columns, side, corner: across.map((k) => min[k] ?? 0), strips };
}

/** The rows along an axis that meet anything, by their first cells. */
export function traceRows(
  group: Group,
  grid: CellGrid,
  axis: number,
  isWanted = (_start: number): boolean => true,
): Map<number, CellRow> {
  // A cavity may lie beside the solids, so the rows cover the grid and not only their box.
  const min = grid.planes.map((along) => along[0]);
  const max = grid.planes.map((along) => along.at(-1)!);
  const beam = beamOver({ min, max }, axis, grid.spacing, [0]);
  const trace = borderTracer(group, beam, grid.spacing);
  const [alongU, alongV] = [beam.u, beam.v].map((k, n) =>
    (grid.centres[k] ?? [0.5]).map((at, index) => ({
      at: Float64Array.of(at),
      column: Math.floor((at - beam.corner[n]) / beam.side[n]),
      offset: index * (grid.strides[k] ?? 0),
    })).filter(({ column }) => column >= 0 && column < beam.columns[n])
  );
  const rows = new Map<number, CellRow>();
  for (const u of alongU) {
    for (const v of alongV) {
      const start = u.offset + v.offset;
      if (!isWanted(start)) continue;
      const [borders] = trace({ i: u.column, j: v.column, u: u.at, v: v.at });
      if (borders.length > 0) rows.set(start, { axis, start, borders });
    }
  }
  return rows;
}

/** The cells of a grid, each solid one of which will be an element. */
export class Voxels {
  /** [cell] */
  readonly labels: Int16Array;
  /** The cells that are solid though their centres are not, and the surfaces that they stand for. */
  readonly added = new Map<number, Facet[]>();
  /** The parts whose cells had to be joined through a neck. */
  readonly necked = new Set<Label>();
  /** What lies at the centre of each added cell. */
  private readonly displaced = new Map<number, Label>();
  /** [axis] */
  private readonly rowsAlong: Map<number, CellRow>[];
  /** [cell]: a bit for each face at which a slit parts it from a solid neighbour. */
  private readonly slits: Uint8Array;

  constructor(group: Group, readonly grid: CellGrid) {
    this.labels = new Int16Array(product(grid.size));
    this.slits = new Uint8Array(this.labels.length);
    this.rowsAlong = grid.size.map((_, axis) => traceRows(group, grid, axis));
    const [centres] = grid.centres;
    for (const { start, borders } of this.rowsAlong[0].values()) {
      for (const [b, { at, after }] of borders.entries()) {
        if (after === 0) continue;
        for (let i = lastAtMost(centres, at) + 1; centres[i] <= borders[b + 1].at; i++) {
          this.labels[start + i * grid.strides[0]] = after;
        }
      }
    }
    for (const { axis, start, borders } of this.rows()) {
      for (const { at, before, after } of borders) {
        if (before <= 0 || after > 0) continue;
        const cell = start + lastAtMost(grid.centres[axis], at) * grid.strides[axis];
        this.findSlit(cell, 2 * axis + 1);
      }
    }
  }

  *rows(): Generator<CellRow> {
    for (const rows of this.rowsAlong) yield* rows.values();
  }

  isSolid(cell: number): boolean {
    return this.labels[cell] > 0;
  }

  /** Whether a solid cell is joined to another through a face. */
  isJoined(cell: number, face: number): boolean {
    return this.isSolid(this.grid.beyond(cell, face)) && !(this.slits[cell] >> face & 1);
  }

  /** Makes a cell solid, to stand for material within the given facets. */
  add(cell: number, label: Label, facets: Facet[]): void {
    if (!this.isSolid(cell)) this.displaced.set(cell, this.labels[cell]);
    this.labels[cell] = label;
    this.added.set(cell, [...this.added.get(cell) ?? [], ...facets]);
    for (let face = 0; face < 2 * this.grid.dim; face++) this.findSlit(cell, face);
  }

  /** Gives an added cell back to the cavity or the empty space that it was taken from. */
  remove(cell: number): void {
    this.labels[cell] = this.displaced.get(cell)!;
  }

  /** Makes a way of cells solid and joins them. Each is the one before it, or its neighbour. */
  joinAlong(way: number[], label: Label): void {
    this.necked.add(label);
    for (const cell of way) if (!this.isSolid(cell)) this.add(cell, label, []);
    for (let k = 1; k < way.length; k++) {
      const axis = this.grid.strides.indexOf(Math.abs(way[k] - way[k - 1]));
      if (axis >= 0) this.setSlit(Math.max(way[k], way[k - 1]), 2 * axis, false);
    }
  }

  /** Opens or closes a slit at a face. */
  setSlit(cell: number, face: number, open: boolean): void {
    const other = this.grid.beyond(cell, face);
    this.slits[cell] = this.slits[cell] & ~(1 << face) | +open << face;
    this.slits[other] = this.slits[other] & ~(1 << (face ^ 1)) | +open << (face ^ 1);
  }

  private findSlit(cell: number, face: number): void {
    const other = this.grid.beyond(cell, face);
    if (!this.isSolid(cell) || !this.isSolid(other)) return;
    const near = this.surfaceAt(cell, face);
    const far = this.surfaceAt(other, face ^ 1);
    // If the two sides see different things, a wall between them was lost, and must not leak.
    const open = near && far && near.beyond === far.beyond &&
      faceEachOther(near, far, this.grid.spacing);
    this.setSlit(cell, face, open === true);
  }

  private bordersThrough(cell: number, axis: number): Border[] {
    return this.rowsAlong[axis].get(this.grid.rowStart(cell, axis))?.borders ?? [];
  }

  /** Where the solid of a cell ends, on the way to the neighbour beyond a face. */
  surfaceAt(cell: number, face: number): Facet | undefined {
    const axis = face >> 1;
    const sense = senseOf(face);
    const own = this.added.get(cell);
    if (own) {
      const outwards = ({ normal }: Facet): number => sense * normal[axis];
      return own.filter((facet) => outwards(facet) > 0.05)
        .sort((a, b) => outwards(b) - outwards(a))[0];
    }
    const centres = this.grid.centres[axis];
    const index = this.grid.indexOf(cell, axis);
    const slack = 1e-6 * this.grid.spacing;
    const isExit = ({ at, before, after }: Border): boolean =>
      sense * (at - centres[index]) > -slack && sense * (at - centres[index + sense]) < slack &&
      (sense > 0 ? before > 0 && after <= 0 : after > 0 && before <= 0);
    const borders = this.bordersThrough(cell, axis);
    const exit = sense > 0 ? borders.find(isExit) : borders.findLast(isExit);
    return exit && facetAt(exit, this.grid.centreOf(cell), axis, sense);
  }

  /** The facets of all the faces of a solid cell that have one. */
  surfacesOf(cell: number): Facet[] {
    return Array.from({ length: 2 * this.grid.dim }, (_, face) => this.surfaceAt(cell, face))
      .filter((facet) => facet !== undefined);
  }

  /** Where a cell's part meets that of its neighbour on the high side of an axis. */
  interfaceAt(cell: number, axis: number): Facet | undefined {
    const { grid, labels } = this;
    const plane = grid.planes[axis][grid.indexOf(cell, axis) + 1];
    const distance = ({ at }: Border): number => Math.abs(at - plane);
    const [nearest] = this.bordersThrough(cell, axis).filter((border) =>
      border.before === labels[cell] && border.after === labels[cell + grid.strides[axis]] &&
      distance(border) < grid.spacing
    ).sort((a, b) => distance(a) - distance(b));
    return nearest && facetAt(nearest, grid.centreOf(cell), axis, 1);
  }
}
