/** Reads VTK's XML files of unstructured grids (VTU) and of polygons (VTP). */

import { megabytes, quoted } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { joined, sum } from "../../common/vectors.ts";
import { decodeText, withoutUtf16 } from "../text.ts";
import { walkXml } from "../xml.ts";
import { type Cell, checkCells, surfaceOf } from "./cells.ts";
import { numbersIn, type NumberType, sizeOf } from "./scanner.ts";
import { bufferOf, EXPORT_AGAIN, type Refuse, type Surfaces } from "./source.ts";
import { splitAt, VTK_POLYGON, VTK_STRIP, vtkCells } from "./vtk.ts";

type Attributes = Record<string, string>;

/** An element `DataArray`, with the text inside it. */
interface DataArray {
  attributes: Attributes;
  text: string;
}

/** A piece of the mesh, with its arrays by such names as "cells offsets". */
interface GridPiece {
  attributes: Attributes;
  arrays: Map<string, DataArray>;
}

/** What follows the XML, which may be bytes that no XML can hold. */
interface Appended {
  bytes: Uint8Array;
  isRaw: boolean;
}

/** Takes the appended data out of a file. */
function separated(bytes: Uint8Array): { xml: string; appended?: Appended } {
  const tag = /<AppendedData([^>]*)>\s*_/i.exec(new TextDecoder("latin1").decode(bytes));
  if (!tag) return { xml: decodeText(bytes) };
  return {
    xml: `${decodeText(bytes.subarray(0, tag.index))}</VTKFile>`,
    appended: { bytes: bytes.subarray(tag.index + tag[0].length), isRaw: /raw/i.test(tag[1]) },
  };
}

function typeOf(name: string = "", refuse: Refuse): NumberType {
  const [, kind, bits] = /^(u?int|float)(8|16|32|64)$/i.exec(name) ?? [];
  const type = kind && `${kind[0].toUpperCase()}${kind.slice(1).toLowerCase()}${bits}`;
  if (type && !/Float(8|16)/.test(type)) return type as NumberType;
  return refuse(`${quoted([name.slice(0, 40)])} is no type of number. ${EXPORT_AGAIN}`);
}

/** Turns the arrays of one file into numbers. */
class Decoder {
  #left = LIMITS.geometryFileBytes;

  constructor(
    private readonly root: Attributes,
    private readonly appended: Appended | undefined,
    /** Where each appended array starts. */
    private readonly offsets: number[],
    private readonly refuse: Refuse,
  ) {}

  #damaged(): never {
    return this.refuse(`one of its arrays is truncated or damaged. ${EXPORT_AGAIN}`);
  }

  #numbers(bytes: Uint8Array, type: NumberType): Float64Array {
    return numbersIn(bytes, type, !/big/i.test(this.root.byte_order));
  }

  /** A header may be encoded apart from its data, with padding between the two. */
  #fromBase64(text: string): Uint8Array {
    try {
      const pieces = text.replace(/\s/g, "").split(/(?<==)(?!=)/);
      return new Uint8Array(
        bufferOf(...pieces.slice(0, 4).map((piece) => Uint8Array.fromBase64(piece))),
      );
    } catch {
      return this.#damaged();
    }
  }

  #stored({ attributes: { format, offset }, text }: DataArray): Uint8Array {
    if (!/appended/i.test(format)) return this.#fromBase64(text);
    const { bytes, isRaw } = this.appended ?? this.#damaged();
    const start = Number(offset);
    if (isRaw) return start >= 0 ? bytes.subarray(start) : this.#damaged();
    const end = this.offsets.reduce(
      (least, each) => each > start ? Math.min(least, each) : least,
      bytes.length,
    );
    return this.#fromBase64(decodeText(bytes.subarray(start, end)).split("<", 1)[0]);
  }

  async #inflated(block: Uint8Array, into: Uint8Array): Promise<void> {
    const stream = new Blob([block.slice()]).stream().pipeThrough(
      new DecompressionStream("deflate"),
    );
    let at = 0;
    try {
      // A block that is longer than it says does not fit, and that throws.
      for await (const piece of stream) into.set(piece, (at += piece.length) - piece.length);
    } catch {
      this.#damaged();
    }
    if (at !== into.length) this.#damaged();
  }

  /** The header gives a size, or else the number of blocks, their size, the last one's, and each one's when packed. */
  async #unpacked(stored: Uint8Array): Promise<Uint8Array> {
    const { compressor, header_type: name = "UInt32" } = this.root;
    const type = typeOf(name, this.refuse);
    const header = (words: number): Float64Array => {
      if (!(words * sizeOf(type) <= stored.length)) this.#damaged();
      return this.#numbers(stored.subarray(0, words * sizeOf(type)), type);
    };
    const [first] = header(1);
    if (!compressor) return stored.subarray(sizeOf(type), sizeOf(type) + first);
    if (!/zlib/i.test(compressor)) {
      const problem = `it is packed with ${quoted([compressor.slice(0, 40)])}, which is not read`;
      this.refuse(`${problem}. Export it with ZLib, or with no compression`);
    }
    const [blocks, usual, last, ...packed] = header(3 + first);
    const sizes = packed.map((_, k) => k === blocks - 1 && last > 0 ? last : usual);
    if (!((this.#left -= sum(sizes)) >= 0) || sizes.some((size) => !(size > 0))) {
      this.refuse(
        `it unpacks to over ${
          megabytes(LIMITS.geometryFileBytes)
        }, or is damaged. Export only its surface, as STL`,
      );
    }
    const all = new Uint8Array(sum(sizes));
    let from = (3 + blocks) * sizeOf(type);
    for (const [k, size] of sizes.entries()) {
      await this.#inflated(
        stored.subarray(from, from += packed[k]),
        all.subarray(k * usual, k * usual + size),
      );
    }
    return all;
  }

  /** An array that must have `length` numbers. */
  async read(array: DataArray | undefined, length: number): Promise<Float64Array> {
    if (length === 0) return new Float64Array();
    const { attributes: { format, type }, text } = array ?? this.#damaged();
    const values = /ascii/i.test(format)
      ? Float64Array.from(text.trim().split(/\s+/), Number)
      : this.#numbers(await this.#unpacked(this.#stored(array!)), typeOf(type, this.refuse));
    return values.length === length ? values : this.#damaged();
  }
}

async function meshOf(
  { attributes, arrays }: GridPiece,
  decoder: Decoder,
  refuse: Refuse,
): Promise<[Float64Array, Cell[]]> {
  const countOf = (what: string): number => Number(attributes[`numberof${what}`] ?? 0);
  const cells: Cell[][] = [];
  for (
    const [section, type] of [["cells"], ["polys", VTK_POLYGON], ["strips", VTK_STRIP]] as const
  ) {
    const total = countOf(section);
    checkCells(total || 0, refuse);
    const ends = await decoder.read(arrays.get(`${section} offsets`), total);
    const all = await decoder.read(arrays.get(`${section} connectivity`), ends.at(-1) ?? 0);
    const types = type ? undefined : await decoder.read(arrays.get("cells types"), total);
    cells.push(
      splitAt(all, ends, refuse).flatMap((list, k) => vtkCells(list, type ?? types![k], refuse)),
    );
  }
  return [await decoder.read(arrays.get("points"), 3 * countOf("points")), cells.flat()];
}

export async function readVtu(bytes: Uint8Array, refuse: Refuse): Promise<Surfaces> {
  const { xml, appended } = separated(withoutUtf16(bytes));
  const pieces: GridPiece[] = [];
  const offsets: number[] = [];
  const open: string[] = [];
  let root: Attributes = {};
  let array: DataArray | undefined;
  await walkXml(xml, {
    open(name, attributes): void {
      const parent = open.at(-1);
      open.push(name);
      if (name === "vtkfile") root = attributes;
      if (name === "piece") pieces.push({ attributes, arrays: new Map() });
      if (name !== "dataarray") return;
      array = { attributes, text: "" };
      offsets.push(Number(attributes.offset));
      pieces.at(-1)?.arrays.set(
        parent === "points" ? parent : `${parent} ${attributes.name?.toLowerCase()}`,
        array,
      );
    },
    text(text): void {
      if (open.at(-1) === "dataarray") array!.text += text;
    },
    close: () => void open.pop(),
  }, refuse);
  if (!/^(UnstructuredGrid|PolyData)$/i.test(root.type)) {
    const problem = `it holds VTK's ${quoted([String(root.type).slice(0, 40)])}, which is not read`;
    refuse(`${problem}. Export one unstructured grid, or its surface`);
  }
  const decoder = new Decoder(root, appended, offsets, refuse);
  const surfaces: Float64Array[] = [];
  for (const piece of pieces) {
    surfaces.push(surfaceOf(...await meshOf(piece, decoder, refuse), refuse));
  }
  return { bodies: [{ name: "", corners: joined(surfaces) }] };
}
