/**
 * The primitives that move values between particles and the grid. See physics/stencil.wgsl.
 *
 * Each visits one particle's stencil at a time, axis by axis: the weights are a product over the
 * axes, so work on a plane or a row of nodes is shared by all its nodes. Moments are taken about
 * the middle node, where the offsets are −1, 0 and 1, and moved to the particle afterwards.
 */

import { product } from "../../scene/vectors.ts";
import type { Kernel } from "./kernel.ts";
import type { Functions } from "./lowering/builtins.ts";
import type { Node } from "./lowering/graph.ts";
import {
  binary,
  columns,
  constantOf,
  mat,
  member,
  scalars,
  struct,
  type Value,
  vec,
} from "./lowering/values.ts";
import { type Quad, Quads } from "./quads.ts";

const LAYERS = [0, 1, 2];

export function transferPrimitives(kernel: Kernel): Functions {
  const { graph: g, arg, plan, program } = kernel, { dim, padded } = plan, q = new Quads(g);
  const lanes = Array.from({ length: g.lanes }, (_, lane) => lane);
  const strides = padded.map((_, axis) => 4 * plan.realBytes * product(padded.slice(axis + 1)));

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
      const low = g.apply("pmax", g.real(0), g.sub(node, g.real(1)));
      const held = g.apply("pmin", g.real(program.nodes[axis] - 3), low);
      return g.pure(
        "bits",
        `i32x4.relaxed_trunc_${g.shape}_s${g.lanes === 2 ? "_zero" : ""}`,
        held,
      );
    });
  const address = (start: Node, stencil: Value, lane: number): Node =>
    g.add(start, extract(weighted(corner(stencil), strides), lane));

  /** [axis][layer] */
  const weightsOf = (stencil: Value, name: "w" | "dw"): Node[][] => {
    const layers = columns(member(stencil, name));
    return padded.map((_, axis) => layers.map((layer) => layer[axis]));
  };
  const spread = (weights: Node[][], lane: number): Node[][] =>
    weights.map((axis) => axis.map((weight) => q.spread(weight, lane)));

  /** [lane]: the field (a + A d, s) at the middle node, then its change along each axis. */
  const field = (stencil: Value, a: Value, A: Value, s: Value): Quad[][] => {
    const middle = binary(g, "-", a, binary(g, "*", A, member(stencil, "offset")));
    const split = [[...scalars(middle), s as Node], ...columns(A)].map((c) => q.split(c));
    return lanes.map((lane) => split.map((quads) => quads[lane]));
  };

  /** Appends each lane's patch to the thread's list unless it is there, without a branch. */
  const notePatches = (stencil: Value): void => {
    const { seen, patches } = plan.own;
    const halves = padded.map((_, axis) => product(padded.slice(axis + 1).map((n) => n / 2)));
    const keys = weighted(corner(stencil).map((node) => ints("shr_u", node, 1)), halves);
    let length = g.fresh("int", `i32.load offset=${patches}`, arg.own);
    for (const lane of lanes) {
      const key = extract(keys, lane), flag = g.add(arg.own, key);
      const known = g.fresh("int", `i32.load8_u offset=${seen}`, flag);
      g.effect(`i32.store8 offset=${seen}`, flag, g.int(1));
      g.effect(`i32.store offset=${patches + 4}`, kernel.address(arg.own, length, 4), key);
      length = g.sub(g.add(length, g.int(1)), known);
    }
    g.effect(`i32.store offset=${patches}`, arg.own, length);
  };

  /**
   * Reduces a stencil one axis at a time. `leaf` gives a node's sums, and `merge` turns those of
   * three layers into one list of sums. `carry` is handed down, and moved to each layer.
   */
  const reduce = (
    offset: number,
    carry: Quad[],
    leaf: (offset: number, carried: Quad) => Quad[],
    merge: (layers: Quad[][], axis: number) => Quad[],
    axis: number = 0,
  ): Quad[] => {
    if (axis === dim) return leaf(offset, carry[0]);
    const [value, change, ...rest] = carry;
    const layers = LAYERS.map((layer) => {
      const moved = value ? [q.toLayer(value, change, layer), ...rest] : [];
      return reduce(offset + layer * strides[axis], moved, leaf, merge, axis + 1);
    });
    return merge(layers, axis);
  };
  const blendEach = (layers: Quad[][], weights: Node[], from: number = 0): Quad[] =>
    layers[0].slice(from).map((_, i) => q.blend(layers.map((sums) => sums[from + i]), weights));
  const settled = (grid: Value): number => plan.workspace.settled[constantOf(grid, "a grid")];

  return {
    scatter: (grid, stencil, a, A, s) => {
      const which = constantOf(grid, "a grid"), fields = field(stencil, a, A, s);
      const weights = weightsOf(stencil, "w");
      weights[0] = weights[0].map((weight) => kernel.live(weight));
      if (which === 0) notePatches(stencil);
      for (const lane of lanes) {
        const at = address(arg.own, stencil, lane), w = spread(weights, lane);
        const visit = (axis: number, offset: number, [value, change, ...rest]: Quad[]): void => {
          if (axis === dim) return q.store(at, offset, q.add(q.load(at, offset), value));
          for (const layer of LAYERS) {
            const moved = [q.toLayer(value, change, layer), ...rest];
            const scaled = moved.map((quad) => q.scale(quad, w[axis][layer]));
            visit(axis + 1, offset + layer * strides[axis], scaled);
          }
        };
        visit(0, plan.own.scattered[which], fields[lane]);
      }
    },

    gather: (grid, stencil) => {
      // Each list holds the plain sum, then its moments along the axes reduced so far.
      const perLane = lanes.map((lane) => {
        const at = address(arg.base, stencil, lane), w = spread(weightsOf(stencil, "w"), lane);
        return reduce(settled(grid), [], (offset) => [q.load(at, offset)], (layers, axis) => {
          const [below, level, above] = layers.map(([sum], layer) => q.scale(sum, w[axis][layer]));
          const total = q.add(q.add(below, above), level);
          return [total, q.sub(above, below), ...blendEach(layers, w[axis], 1)];
        });
      });
      const [total, ...moments] = perLane[0].map((_, i) => q.join(perLane.map((sums) => sums[i])));
      const S0 = total.slice(0, dim), offset = scalars(member(stencil, "offset"));
      const S1 = moments.map((moment, j) =>
        S0.map((u, i) => g.sub(moment[i], g.mul(u, offset[j])))
      );
      return struct({ S0: vec(S0), S1: mat(S1), T: total[dim] });
    },

    slope: (grid, stencil, a, A, s) => {
      // Each list holds the plain sum, then its slopes along the axes reduced so far.
      const fields = field(stencil, a, A, s);
      const perLane = lanes.map((lane) => {
        const at = address(arg.base, stencil, lane);
        const [w, dw] = (["w", "dw"] as const).map((name) =>
          spread(weightsOf(stencil, name), lane)
        );
        const leaf = (offset: number, value: Quad): Quad[] => [q.mul(q.load(at, offset), value)];
        return reduce(settled(grid), fields[lane], leaf, (layers, axis) => {
          const [total, ...slopes] = blendEach(layers, w[axis]);
          return [total, q.blend(layers.map(([sum]) => sum), dw[axis]), ...slopes];
        });
      });
      return vec(
        padded.map((_, axis) =>
          q.join(perLane.map((sums) => sums[1 + axis])).slice(0, dim + 1).reduce((x, y) =>
            g.add(x, y)
          )
        ),
      );
    },
  };
}
