/**
 * A grid node is four reals in a row: its vector, then its scalar. Pointwise code has one element
 * in each lane, but the grid is reached a whole node at a time, as a quad: one SIMD vector in
 * float32, two in float64. Moving between the two forms is a transpose.
 */

import type { Node } from "../../compiler/graph.ts";
import type { WasmGraph } from "../../compiler/wasm/graph.ts";

export type Quad = Node[];

export class Quads {
  constructor(private readonly g: WasmGraph) {}

  #transpose(rows: Node[]): Node[] {
    const { g } = this;
    const [a, b, c, d] = rows;
    if (g.lanes === 2) return [g.shuffle(a, b, [0, 2]), g.shuffle(a, b, [1, 3])];
    return [[0, 4, 1, 5], [2, 6, 3, 7]].flatMap((picks) => {
      const top = g.shuffle(a, b, picks);
      const bottom = g.shuffle(c, d, picks);
      return [g.shuffle(top, bottom, [0, 1, 4, 5]), g.shuffle(top, bottom, [2, 3, 6, 7])];
    });
  }

  /** Each lane's quad, from up to four components. Those left out are zero. */
  split(components: Node[]): Quad[] {
    const { g } = this;
    const all = [0, 1, 2, 3].map((c) => components[c] ?? g.real(0));
    const parts = (g.lanes === 4 ? [all] : [all.slice(0, 2), all.slice(2)])
      .map((part) => this.#transpose(part));
    return parts[0].map((_, lane) => parts.map((part) => part[lane]));
  }

  /** The four components, from each lane's quad. */
  join(quads: Quad[]): Node[] {
    return quads[0].flatMap((_, part) => this.#transpose(quads.map((quad) => quad[part])));
  }

  /** One lane's value, in every lane. */
  spread(value: Node, lane: number): Node {
    return this.g.shuffle(value, value, Array(this.g.lanes).fill(lane));
  }

  /** Loads of a `readOnly` quad, which the pass does not write, can be shared. */
  load(address: Node, offset: number, readOnly: boolean = false): Quad {
    return Array.from(
      { length: 4 / this.g.lanes },
      (_, part) =>
        this.g[readOnly ? "pure" : "fresh"](
          "real",
          `v128.load offset=${offset + 16 * part}`,
          address,
        ),
    );
  }

  store(address: Node, offset: number, quad: Quad): void {
    quad.forEach((x, part) => this.g.effect(`v128.store offset=${offset + 16 * part}`, address, x));
  }

  add(a: Quad, b: Quad): Quad {
    return a.map((x, part) => this.g.add(x, b[part]));
  }

  sub(a: Quad, b: Quad): Quad {
    return a.map((x, part) => this.g.sub(x, b[part]));
  }

  mul(a: Quad, b: Quad): Quad {
    return a.map((x, part) => this.g.mul(x, b[part]));
  }

  scale(a: Quad, factor: Node): Quad {
    return a.map((x) => this.g.mul(x, factor));
  }
}
