/**
 * Reads VTK's legacy files of unstructured grids and of polygons. The readers on npm, of three.js and
 * of vtk.js, take only polygons.
 */

import { quoted } from "../../common/errors.ts";
import { withoutUtf16 } from "../text.ts";
import { type Cell, type CellShape, checkCells, surfaceOf } from "./cells.ts";
import { MeshScanner, type NumberType } from "./scanner.ts";
import { EXPORT_AGAIN, type Refuse, type Surfaces } from "./source.ts";

const TYPES = new Map<string, NumberType>(Object.entries(
  {
    ...{
      float: "Float32",
      double: "Float64",
      int: "Int32",
      unsigned_int: "Uint32",
      vtkidtype: "Int32",
    },
    ...{ long: "Int64", unsigned_long: "Uint64", vtktypeint32: "Int32", vtktypeint64: "Int64" },
    ...{ short: "Int16", unsigned_short: "Uint16", char: "Int8", unsigned_char: "Uint8" },
  } as const,
));

/** By VTK's number for a type of cell: its shape, and its points, if they are always so many. */
const CELL_TYPES: Record<number, [shape: CellShape, points?: number]> = {
  ...{ 10: ["tetrahedron", 4], 24: ["tetrahedron", 10], 71: ["tetrahedron"] },
  ...{ 11: ["hexahedron", 8], 12: ["hexahedron", 8], 25: ["hexahedron", 20] },
  ...{ 29: ["hexahedron", 27], 72: ["hexahedron"] },
  ...{ 13: ["wedge", 6], 26: ["wedge", 15], 32: ["wedge", 18], 73: ["wedge"] },
  ...{ 14: ["pyramid", 5], 27: ["pyramid", 13] },
  ...{ 5: ["polygon", 3], 22: ["polygon", 6], 6: ["polygon"], 7: ["polygon"] },
  ...{ 8: ["polygon", 4], 9: ["polygon", 4], 23: ["polygon", 8], 28: ["polygon", 9] },
};
/** The types whose corners are not simply their first points, and which those are. */
const CORNERS: Record<number, number[]> = {
  ...{ 8: [0, 1, 3, 2], 11: [0, 1, 3, 2, 4, 5, 7, 6] },
  ...{ 22: [0, 1, 2], 23: [0, 1, 2, 3], 28: [0, 1, 2, 3] },
};
/** The types of points and of lines, which enclose nothing, with their points if always so many. */
const THIN_TYPES = new Map([[1, 1], [2, 0], [3, 2], [4, 0], [21, 3], [35, 4], [68, 0]]);
export const VTK_STRIP = 6;
export const VTK_POLYGON = 7;

/** The cells that a list of points and one of VTK's types stand for. */
export function vtkCells(points: Float64Array, type: number, refuse: Refuse): Cell[] {
  const [shape, wanted = THIN_TYPES.get(type)] = CELL_TYPES[type] ?? [];
  if (!shape && wanted === undefined) {
    refuse(`it has cells of VTK's type ${type}, which are not read. Export its surface as STL`);
  }
  if (wanted && points.length !== wanted) {
    refuse(`a cell of type ${type} has ${points.length} points, not ${wanted}. ${EXPORT_AGAIN}`);
  }
  if (!shape) return [];
  if (type !== VTK_STRIP) {
    return [{
      shape,
      points: CORNERS[type]?.map((k) => points[k]) ?? points,
    }];
  }
  return Array.from(points.subarray(2), (last, k) => ({
    shape,
    points: [points[k + k % 2], points[k + 1 - k % 2], last],
  }));
}

/** Splits the points of all cells at the `ends` of each. */
export function splitAt(all: Float64Array, ends: Float64Array, refuse: Refuse): Float64Array[] {
  const areRight = ends.every((end, k) => end >= (ends[k - 1] ?? 0)) &&
    (ends.at(-1) ?? 0) === all.length;
  if (!areRight) refuse(`the offsets of its cells do not suit their points. ${EXPORT_AGAIN}`);
  return Array.from(ends, (end, k) => all.subarray(ends[k - 1] ?? 0, end));
}

function typedNumbers(scanner: MeshScanner, length: number): Float64Array {
  const name = scanner.word();
  const type = TYPES.get(name) ?? scanner.fail("a type of number", name);
  scanner.startData();
  return scanner.numbers(length, type);
}

/** Each cell's points. Version 5 has offsets, and earlier ones a count before each cell. */
function listsOf(scanner: MeshScanner, refuse: Refuse): Float64Array[] {
  const cells = scanner.count();
  const length = scanner.count();
  checkCells(cells, refuse);
  if (scanner.peek() === "offsets") {
    scanner.word();
    const offsets = typedNumbers(scanner, cells);
    skipMetadata(scanner);
    scanner.expect("CONNECTIVITY");
    return splitAt(typedNumbers(scanner, length), offsets.subarray(1), refuse);
  }
  scanner.startData();
  const all = scanner.numbers(length, "Int32");
  const lists: Float64Array[] = [];
  let at = 0;
  while (lists.length < cells && all[at] >= 0) lists.push(all.subarray(at + 1, at += 1 + all[at]));
  if (at !== length || lists.length < cells) scanner.fail(`${cells} cells in ${length} numbers`);
  return lists;
}

/** Notes on an array, which end at an empty line. */
function skipMetadata(scanner: MeshScanner): void {
  if (scanner.peek() !== "metadata") return;
  scanner.word();
  scanner.line();
  while (scanner.line() !== "");
}

/** Values for the whole data set, such as its time. */
function skipField(scanner: MeshScanner): void {
  scanner.word();
  for (let arrays = scanner.count(); arrays > 0; arrays--) {
    scanner.word();
    typedNumbers(scanner, scanner.count() * scanner.count());
    skipMetadata(scanner);
  }
}

export function readVtk(bytes: Uint8Array, refuse: Refuse): Surfaces {
  const scanner = new MeshScanner(withoutUtf16(bytes), refuse);
  scanner.seek("DataFile");
  // The rest of that line is the version, and the next is a title.
  scanner.line();
  scanner.line();
  const form = scanner.seek("ASCII", "BINARY") ?? scanner.fail("ASCII or BINARY");
  if (form === "BINARY") scanner.binary = "big";
  scanner.expect("DATASET");
  const kind = scanner.word();
  if (kind !== "unstructured_grid" && kind !== "polydata") {
    const problem = `it holds a data set of the kind ${
      quoted([kind.slice(0, 40)])
    }, which is not read`;
    refuse(`${problem}. Export an unstructured grid, or its surface`);
  }
  let points: Float64Array = new Float64Array();
  const cells: Cell[][] = [];
  for (
    let word;
    (word = scanner.word()) && !/^(point|cell)_data$/.test(word);
    skipMetadata(scanner)
  ) {
    if (word === "points") points = typedNumbers(scanner, 3 * scanner.count());
    else if (word === "field") skipField(scanner);
    else if (word === "vertices" || word === "lines") listsOf(scanner, refuse);
    else if (word === "polygons" || word === "triangle_strips") {
      const type = word === "polygons" ? VTK_POLYGON : VTK_STRIP;
      cells.push(listsOf(scanner, refuse).flatMap((list) => vtkCells(list, type, refuse)));
    } else if (word === "cells") {
      const lists = listsOf(scanner, refuse);
      skipMetadata(scanner);
      scanner.expect("CELL_TYPES");
      if (scanner.count() !== lists.length) scanner.fail(`${lists.length} types of cells`);
      scanner.startData();
      const types = scanner.numbers(lists.length, "Int32");
      cells.push(lists.flatMap((list, k) => vtkCells(list, types[k], refuse)));
    } else scanner.fail("POINTS, CELLS or POLYGONS", word);
  }
  return { bodies: [{ name: "", corners: surfaceOf(points, cells.flat(), refuse) }] };
}
