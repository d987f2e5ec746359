/** Orders the body of a pass's loop so that few values are alive at once: x86 has 16 registers. */

import type { WasmNode } from "./graph.ts";

/**
 * Keeps the order in which `nodes` were made, but a late node waits for its first use, and a node
 * that is the last to use a vector goes as early as it can.
 */
export function schedule(nodes: readonly WasmNode[]): WasmNode[] {
  const users = new Map<WasmNode, Set<WasmNode>>(nodes.map((node) => [node, new Set()]));
  for (const node of nodes) for (const arg of node.args) users.get(arg)?.add(node);
  const placed = new Set<WasmNode>();
  const known = (node: WasmNode): boolean => placed.has(node) || !users.has(node);
  const ready = (node: WasmNode): boolean => known(node) || (!!node.late && node.args.every(known));
  const dying = (node: WasmNode): boolean =>
    node.kind !== "int" && placed.has(node) && users.get(node)!.size === 1;

  const place = (node: WasmNode): void => {
    // A late load must still come before the store that replaces its value.
    for (const before of [node.replaces ?? [], node.args].flat()) if (!known(before)) place(before);
    if (placed.has(node)) return;
    placed.add(node);
    for (const arg of node.args) users.get(arg)?.delete(node);
    for (const value of [node, ...node.args]) {
      for (const user of users.get(value) ?? []) {
        const frees = user.kind === "effect" || user.args.some(dying);
        if (frees && !user.ordered && user.args.every(ready)) place(user);
      }
    }
  };
  for (const node of nodes) if (!node.late) place(node);
  return [...placed];
}
