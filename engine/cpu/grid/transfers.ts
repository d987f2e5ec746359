/**
 * The primitives that move values between particles and the grid. See engine/grid/stencil.wgsl.
 *
 * Each visits a stencil axis by axis: the weights are a product over the axes, so work on a plane
 * or a row of nodes is shared by all its nodes. Moments are taken about the middle node, where the
 * offsets are −1, 0 and 1, and moved to the particle afterwards.
 */

import { product } from "../../../common/vectors.ts";
import type { Functions } from "../../../compiler/builtins.ts";
import type { Node } from "../../../compiler/graph.ts";
import {
  binary,
  columns,
  type Composite,
  constantOf,
  mat,
  member,
  scalars,
  struct,
  type Value,
  vec,
} from "../../../compiler/values.ts";
import type { PassGraph } from "../pass_graph.ts";
import type { GridMap } from "./grid_map.ts";
import { type Quad, Quads } from "../quads.ts";

const LAYERS = [0, 1, 2];

/** A way of laying out the values at one node of the stencils of a chunk. */
interface View {
  /** The node `offset` bytes from each stencil's lowest, in the workspace. */
  load(offset: number): Quad;
  /** A value of each particle, ready to scale a node. */
  factor(value: Node): Node;
  /** A node of each particle, from its components. */
  node(components: Node[]): Quad;
}

export function transferPrimitives(pass: PassGraph, gridMap: GridMap): Functions {
  const { graph: g, arg, map } = pass;
  const { dim, nodes, padded, own, gathered } = gridMap;
  const q = new Quads(g);
  const lanes = Array.from({ length: g.lanes }, (_, lane) => lane);
  const strides = padded.map((_, axis) => 4 * map.realBytes * product(padded.slice(axis + 1)));

  const ints = (op: string, a: Node, b: number): Node =>
    g.pure(
      "bits",
      `i32x4.${op}`,
      a,
      op === "shr_u" ? g.int(b) : g.pure("bits", `v128.const i32x4${` ${b}`.repeat(4)}`),
    );
  const weighted = (values: Node[], weights: number[]): Node =>
    values.map((value, i) => weights[i] === 1 ? value : ints("mul", value, weights[i]))
      .reduce((a, b) => g.pure("bits", "i32x4.add", a, b));
  const extract = (value: Node, lane: number): Node =>
    g.pure("int", `i32x4.extract_lane ${lane}`, value);

  /** Per axis, the stencil's lowest node: held inside the grid even if the particle is NaN. */
  const corner = (stencil: Value): Node[] =>
    scalars(member(stencil, "node")).map((node, axis) => {
      const low = g.apply("max", g.real(0), g.sub(node, g.real(1)));
      return g.truncate(g.apply("min", g.real(nodes[axis] - 3), low));
    });
  const address = (start: Node, stencil: Value, lane: number): Node =>
    g.add(start, extract(weighted(corner(stencil), strides), lane));

  /** [axis][layer] */
  const weightsOf = (stencil: Value, name: "w" | "dw"): Node[][] => {
    const layers = columns(member(stencil, name));
    return padded.map((_, axis) => layers.map((layer) => layer[axis]));
  };

  /** One particle's node as a quad. */
  const laneView = (stencil: Value, lane: number): View => ({
    load: (offset) => q.load(address(arg.base, stencil, lane), offset),
    factor: (value) => q.spread(value, lane),
    node: (components) => q.split(components)[lane],
  });
  /** Every particle's node, a component to a vector. Nothing is read that the pass writes. */
  const chunkView = (stencil: Value): View => ({
    load: (offset) =>
      q.join(lanes.map((lane) => q.load(address(arg.base, stencil, lane), offset, true)))
        .slice(0, dim + 1),
    factor: (value) => value,
    node: (components) => Array.from({ length: dim + 1 }, (_, c) => components[c] ?? g.real(0)),
  });
  /** A 2D node leaves half of a quad idle, so it pays to transpose each one as it is read. */
  const byChunk = dim === 2;
  const viewsOf = (stencil: Value): View[] =>
    byChunk ? [chunkView(stencil)] : lanes.map((lane) => laneView(stencil, lane));
  const componentsOf = (quads: Quad[]): Node[] => byChunk ? quads[0] : q.join(quads);
  const factors = (view: View, weights: Node[][]): Node[][] =>
    weights.map((axis) => axis.map(view.factor));

  /** A field at the middle node, then its change along each axis. */
  const quadsOf = (view: View, stencil: Value, field: Value): Quad[] => {
    const A = member(field, "A");
    const arm = binary(g, "*", A, member(stencil, "offset"));
    const middle = [binary(g, "-", member(field, "a"), arm), member(field, "s")].flatMap(scalars);
    return [middle, ...columns(A)].map(view.node);
  };
  /** The same for one layer along the next axis, which is then left out. */
  const toLayer = ([value, change, ...rest]: Quad[], layer: number): Quad[] => [
    layer === 1 ? value : layer === 0 ? q.sub(value, change) : q.add(value, change),
    ...rest,
  ];

  /** Appends each lane's patch to the thread's list, unless it is there, as it mostly is. */
  const notePatches = (stencil: Value): void => {
    const { seen, patches } = own;
    const halves = padded.map((_, axis) => product(padded.slice(axis + 1).map((n) => n / 2)));
    const keys = weighted(corner(stencil).map((node) => ints("shr_u", node, 1)), halves);
    const length = `@0 i32.load offset=${patches}`;
    for (const lane of lanes) {
      g.effect(
        `@0 @1 i32.add i32.load8_u offset=${seen} i32.eqz if
        @0 @1 i32.add i32.const 1 i32.store8 offset=${seen}
        @0 ${length} i32.const 1 i32.add i32.store offset=${patches}
        ${length} i32.const 4 i32.mul @0 i32.add @1 i32.store offset=${patches} end`,
        arg.own,
        extract(keys, lane),
      );
    }
  };

  /** `sums` + weight × `terms`. Adding as soon as a layer is done keeps few values in registers. */
  const accumulate = (sums: Quad[], terms: Quad[], weight: Node): Quad[] =>
    terms.map((term, i) => sums[i] ? q.add(sums[i], q.scale(term, weight)) : q.scale(term, weight));
  let noted = false;

  const primitives: Functions = {
    scatter: (grid, stencil, field) => {
      const weights = weightsOf(stencil, "w");
      weights[0] = weights[0].map((weight) => pass.live(weight));
      for (const lane of lanes) {
        const view = laneView(stencil, lane);
        const quads = quadsOf(view, stencil, field);
        const at = address(arg.own, stencil, lane);
        const w = factors(view, weights);
        const visit = (axis: number, offset: number, quads: Quad[]): void => {
          if (axis === dim) return q.store(at, offset, q.add(q.load(at, offset), quads[0]));
          for (const layer of LAYERS) {
            const scaled = accumulate([], toLayer(quads, layer), w[axis][layer]);
            visit(axis + 1, offset + layer * strides[axis], scaled);
          }
        };
        visit(0, own.scattered[constantOf(grid, "a grid")], quads);
      }
      if (!noted) notePatches(stencil);
      noted = true;
    },

    gather: (grid, stencil) => {
      const perView = viewsOf(stencil).map((view) => {
        const w = factors(view, weightsOf(stencil, "w"));
        /** The weighted sum over the axes from `axis` on, then its moment along each of them. */
        const visit = (axis: number, offset: number): Quad[] => {
          if (axis === dim) return [view.load(offset)];
          let moments: Quad[] = [];
          const [below, above, level] = [0, 2, 1].map((layer) => {
            const [sum, ...inner] = visit(axis + 1, offset + layer * strides[axis]);
            moments = accumulate(moments, inner, w[axis][layer]);
            return q.scale(sum, w[axis][layer]);
          });
          return [q.add(q.add(below, above), level), q.sub(above, below), ...moments];
        };
        return visit(0, gathered[constantOf(grid, "a grid")]);
      });
      const [total, ...moments] = perView[0].map((_, i) =>
        componentsOf(perView.map((sums) => sums[i]))
      );
      const S0 = total.slice(0, dim);
      const offset = scalars(member(stencil, "offset"));
      const S1 = moments.map((moment, j) =>
        S0.map((u, i) => g.sub(moment[i], g.mul(u, offset[j])))
      );
      return struct({ S0: vec(S0), S1: mat(S1), T: total[dim] });
    },

    gather_gradient: (stencil, given) => {
      // The sums that the program does not use are dropped when the pass is emitted.
      const sums = gathered.map((_, grid) => primitives.gather(g.int(grid), stencil)!);
      const perView = viewsOf(stencil).map((view) => {
        const fields = (given as Composite).items.map((field) => quadsOf(view, stencil, field));
        const w = factors(view, weightsOf(stencil, "w"));
        const dw = factors(view, weightsOf(stencil, "dw"));
        /** The weighted sum over the axes from `axis` on, then its derivative along each of them. */
        const visit = (axis: number, offset: number, here: Quad[][]): Quad[] => {
          if (axis === dim) {
            const loaded = gathered.map((grid) => view.load(grid + offset));
            const values = here.map(([value]) => value);
            if (byChunk) return [[g.dot(loaded.flat(), values.flat())]];
            const products = loaded.map((node, grid) => q.mul(node, values[grid]));
            return [products.reduce((a, b) => q.add(a, b))];
          }
          let sums: Quad[] = [];
          let derivative: Quad[] = [];
          for (const layer of LAYERS) {
            const moved = here.map((quads) => toLayer(quads, layer));
            const inner = visit(axis + 1, offset + layer * strides[axis], moved);
            sums = accumulate(sums, inner, w[axis][layer]);
            derivative = accumulate(derivative, inner.slice(0, 1), dw[axis][layer]);
          }
          return sums.toSpliced(1, 0, ...derivative);
        };
        return visit(0, 0, fields);
      });
      const gradient = vec(
        padded.map((_, axis) =>
          componentsOf(perView.map((sums) => sums[1 + axis])).slice(0, dim + 1).reduce((x, y) =>
            g.add(x, y)
          )
        ),
      );
      return struct({ gradient, sums: { type: "array", items: sums } });
    },
  };
  return primitives;
}
