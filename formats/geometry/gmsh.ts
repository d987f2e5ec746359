/** Reads Gmsh's meshes, of versions 1, 2 and 4, as its manual specifies them. npm has no reader. */

import { joined } from "../../common/vectors.ts";
import { withoutUtf16 } from "../text.ts";
import { type Cell, type CellShape, checkCells, surfaceOf } from "./cells.ts";
import { MeshScanner, type NumberType } from "./scanner.ts";
import { EXPORT_AGAIN, type Refuse, type Surfaces } from "./source.ts";

/** For each shape: Gmsh's number for each of its types, and how many nodes that has. */
const TYPES: [shape: CellShape | undefined, corners: number, nodes: Record<number, number>][] = [
  [undefined, 0, { 15: 1, 1: 2, 8: 3, 26: 4, 27: 5, 28: 6 }],
  ["polygon", 3, { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21 }],
  ["polygon", 4, { 3: 4, 10: 9, 16: 8, 36: 16, 37: 25 }],
  ["tetrahedron", 4, { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56 }],
  ["pyramid", 5, { 7: 5, 14: 14, 19: 13 }],
  ["wedge", 6, { 6: 6, 13: 18, 18: 15 }],
  ["hexahedron", 8, { 5: 8, 12: 27, 17: 20, 92: 64, 93: 125 }],
];

/** A cell whose points are still the tags of its nodes, with the volume and the group that it is in. */
interface Element extends Cell {
  points: Float64Array;
  entity: number;
  /** 0 for none. */
  group: number;
}

class GmshFile {
  version = 1;
  readonly elements: Element[] = [];
  readonly points: Float64Array[] = [];
  /** By a node's tag: its place among the points. */
  readonly places = new Map<number, number>();
  /** By a group of volumes: its name. */
  readonly names = new Map<number, string>();
  /** By a volume: its first group. */
  readonly groups = new Map<number, number>();
  /** The type of counts and tags in version 4. */
  size: NumberType = "Uint64";

  constructor(private readonly scanner: MeshScanner, private readonly refuse: Refuse) {}

  #integers(length: number): Float64Array {
    return this.scanner.numbers(length, "Int32");
  }

  #sizes(length: number): Float64Array {
    return this.scanner.numbers(length, this.size);
  }

  #reals(length: number): Float64Array {
    return this.scanner.numbers(length, "Float64");
  }

  #typeOf(type: number): { shape?: CellShape; corners: number; nodes: number } {
    const [shape, corners, nodes] = TYPES.find(([, , nodes]) => type in nodes) ??
      this.refuse(
        `it has elements of Gmsh's type ${type}, which are not read. Export a mesh of order 1`,
      );
    return { shape, corners, nodes: nodes[type] };
  }

  #add(type: number, tags: Float64Array, entity: number, group: number): void {
    const { shape, corners } = this.#typeOf(type);
    if (shape) this.elements.push({ shape, points: tags.slice(0, corners), entity, group });
  }

  #addNode(tag: number): void {
    if (this.places.has(tag)) this.refuse(`it has two nodes numbered ${tag}. ${EXPORT_AGAIN}`);
    this.places.set(tag, this.places.size);
  }

  readFormat(): void {
    const { scanner } = this;
    this.version = Number(scanner.word());
    const isBinary = scanner.count() === 1;
    if (scanner.count() === 4) this.size = "Uint32";
    const isKnown = [2, 2.1, 2.2, 4.1].includes(this.version) || this.version === 4 && !isBinary;
    if (!isKnown) {
      this.refuse("this version of Gmsh's format is not read. Export version 4.1 or 2.2");
    }
    if (!isBinary) return;
    scanner.binary = "little";
    scanner.startData();
    if (this.#integers(1)[0] !== 1) scanner.binary = "big";
  }

  readNames(): void {
    const { scanner } = this;
    for (let left = scanner.count(); left > 0; left--) {
      const dimension = this.version === 2 ? 3 : scanner.count();
      const group = scanner.count();
      const name = scanner.line().replace(/^"|"$/g, "");
      if (dimension === 3) this.names.set(group, name);
    }
  }

  readEntities(): void {
    this.scanner.startData();
    for (const [dimension, total] of this.#sizes(4).entries()) {
      for (let k = 0; k < total; k++) {
        const [tag] = this.#integers(1);
        this.#reals(dimension === 0 && this.version > 4 ? 3 : 6);
        const [group = 0] = this.#integers(this.#sizes(1)[0]);
        if (dimension > 0) this.#integers(this.#sizes(1)[0]);
        if (dimension === 3) this.groups.set(tag, Math.abs(group));
      }
    }
  }

  /** The blocks of a section of version 4, each with its entity, its dimension, its type and its count. */
  *#blocks(): Generator<[entity: number, dimension: number, type: number, count: number]> {
    this.scanner.startData();
    const [blocks, promised] = this.#sizes(this.version > 4 ? 4 : 2);
    let found = 0;
    for (let block = 0; block < blocks; block++) {
      const [first, second, type] = this.#integers(3);
      const [total] = this.#sizes(1);
      found += total;
      yield this.version > 4 ? [second, first, type, total] : [first, second, type, total];
    }
    if (found !== promised) this.scanner.fail(`${promised} entries`);
  }

  readNodes(): void {
    const readTagged = (total: number, extra: number): void => {
      for (let k = 0; k < total; k++) {
        this.#addNode(this.#integers(1)[0]);
        this.points.push(this.#reals(3 + extra).subarray(0, 3));
      }
    };
    if (this.version < 4) {
      const total = this.scanner.count();
      this.scanner.startData();
      return readTagged(total, 0);
    }
    for (const [, dimension, isParametric, total] of this.#blocks()) {
      const extra = isParametric ? dimension : 0;
      if (this.version === 4) readTagged(total, extra);
      else {
        for (const tag of this.#sizes(total)) this.#addNode(tag);
        this.points.push(this.#reals(total * (3 + extra)).filter((_, i) => i % (3 + extra) < 3));
      }
    }
  }

  readElements(): void {
    if (this.version >= 4) {
      for (const [entity, , type, total] of this.#blocks()) {
        checkCells(this.elements.length + total, this.refuse);
        const { nodes } = this.#typeOf(type);
        const group = this.groups.get(entity) ?? 0;
        for (let k = 0; k < total; k++) {
          this.#add(type, this.#sizes(1 + nodes).subarray(1), entity, group);
        }
      }
      return;
    }
    const total = this.scanner.count();
    checkCells(total, this.refuse);
    this.scanner.startData();
    for (let done = 0; done < total;) {
      // In binary, a run of elements shares its type and its count of tags.
      const run = this.scanner.binary ? this.#integers(3) : undefined;
      if (run && !(run[1] > 0)) this.scanner.fail("a run of elements");
      for (const end = done + (run?.[1] ?? 1); done < end; done++) {
        const [, type = run![0]] = this.#integers(run ? 1 : 2);
        const tags = this.version === 1 ? 3 : run?.[2] ?? this.#integers(1)[0];
        const [group = 0, entity = 0] = this.#integers(tags);
        this.#add(type, this.#integers(this.#typeOf(type).nodes), entity, group);
      }
    }
  }
}

/** A body is a physical group of volumes, or else a volume. */
export function readGmsh(bytes: Uint8Array, refuse: Refuse): Surfaces {
  const scanner = new MeshScanner(withoutUtf16(bytes), refuse);
  const file = new GmshFile(scanner, refuse);
  const sections: Record<string, [read: () => void, end: string]> = {
    $MeshFormat: [() => file.readFormat(), "$EndMeshFormat"],
    $PhysicalNames: [() => file.readNames(), "$EndPhysicalNames"],
    $Entities: [() => file.readEntities(), "$EndEntities"],
    $Nodes: [() => file.readNodes(), "$EndNodes"],
    $Elements: [() => file.readElements(), "$EndElements"],
    $NOD: [() => file.readNodes(), "$ENDNOD"],
    $ELM: [() => file.readElements(), "$ENDELM"],
  };
  for (let name; (name = scanner.seek(...Object.keys(sections)));) {
    const [read, end] = sections[name];
    read();
    scanner.expect(end);
  }
  const { elements, places, names } = file;
  for (const { points } of elements) points.forEach((tag, k) => points[k] = places.get(tag) ?? -1);
  const points = joined(file.points);
  const whole = surfaceOf(points, elements, refuse);
  const solids = Map.groupBy(
    elements.filter(({ shape }) => shape !== "polygon"),
    ({ group, entity }) => group ? names.get(group) ?? `group ${group}` : `volume ${entity}`,
  );
  if (solids.size <= 1) return { bodies: [{ name: [...solids.keys()][0] ?? "", corners: whole }] };
  const bodies = Array.from(
    solids,
    ([name, cells]) => ({ name, corners: surfaceOf(points, cells, refuse) }),
  );
  return { bodies, whole };
}
