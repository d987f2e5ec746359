/** The primitives that reach particles and the table, and those that sum. See backend.ts. */

import type { Kernel } from "./kernel.ts";
import type { Functions } from "./lowering/builtins.ts";
import type { Node } from "./lowering/graph.ts";
import { constantOf, type Value } from "./lowering/values.ts";
import { locateScalar, SUM_BYTES } from "./plan.ts";

export function storagePrimitives(kernel: Kernel): Functions {
  const { graph: g, arg, plan, program } = kernel, { precision } = program;

  type Place = { address: Node; offset: number };
  const inRecord = (k: Value): Place => {
    const { offset, width } = locateScalar(program, plan, constantOf(k, "an offset"));
    return { address: kernel.address(arg.base, arg.index, 16 * width), offset };
  };
  const inSlot = (slot: Node, k: Value): Place => ({
    address: kernel.address(slot, arg.index, 16 * program.tapeWidth),
    offset: 16 * constantOf(k, "an offset"),
  });
  const load = ({ address, offset }: Place): Node =>
    Object.assign(g.pure("real", `v128.load offset=${offset}`, address), { late: true });
  const store = (place: Place, value: Value): void => {
    const replaces = load(place);
    g.effect(`v128.store offset=${place.offset}`, place.address, value as Node);
    g.effects.at(-1)!.replaces = replaces;
  };

  const inTable = (op: string, kind: Node["kind"], i: Value, after: string = ""): Node =>
    g.pure(kind, `${op} offset=${plan.workspace.table} ${after}`, tableAddress(i));
  const tableAddress = (i: Value): Node => kernel.address(arg.base, i as Node, plan.realBytes);
  const table = (i: Value): Node => inTable(`v128.load${precision.slice(1)}_splat`, "real", i);

  const sum = (index: Node, term: Node): void => {
    const total = g.fresh("real", "sum"), at = g.sums.length * SUM_BYTES;
    if (at >= plan.sumsBytes) throw new Error(`${kernel.pass.call} makes more sums than it says.`);
    g.sums.push({ total, term: kernel.live(term) });
    g.epilogue.push(
      g.fresh("effect", `i32.store offset=${at}`, arg.sums, index),
      g.fresh("effect", `v128.store offset=${at + 16}`, arg.sums, total),
    );
  };

  return {
    step_index: () => arg.step,
    group_index: () => arg.group,
    item_index: () => arg.index,
    load: (k) => load(inRecord(k)),
    store: (k, value) => store(inRecord(k), value),
    load_now: (k) => load(inSlot(arg.now, k)),
    load_next: (k) => load(inSlot(arg.next, k)),
    store_next: (k, value) => store(inSlot(arg.next, k), value),
    table,
    table_fixed: table,
    table_index: (i) => inTable(`${precision}.load`, "int", i, `i32.trunc_sat_${precision}_s`),
    table_set: (i, value) =>
      g.effect(
        `${g.shape}.extract_lane 0 ${precision}.store offset=${plan.workspace.table}`,
        tableAddress(i),
        value as Node,
      ),
    table_add: (i, value) => sum(i as Node, value as Node),
    fail_if: (condition, code) =>
      sum(
        g.int(-1 - constantOf(code, "a code")),
        g.select(g.real(0), g.real(1), condition as Node),
      ),
  };
}
