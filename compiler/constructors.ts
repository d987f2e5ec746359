/** WGSL's value constructors. */

import type { Graph, Node } from "./graph.ts";
import { type Ast, nodes } from "./parse/module.ts";
import { asReal, constantOf, mat, Refusal, scalars, type Value, vec, zip } from "./values.ts";

/** Gives a value the kinds of `like`: an integer constant becomes a real where one is expected. */
export function conform(graph: Graph, value: Value, like: Value): Value {
  return zip([value, like], (node, model) => model.kind === "real" ? asReal(graph, node) : node);
}

/** `type(...args)`; with no arguments, the type's zero. `named` resolves aliases and structs. */
export function construct(
  graph: Graph,
  named: ReadonlyMap<string, Ast.Type>,
  type: Ast.Type,
  args: Value[],
): Value {
  const known = named.get(type.name);
  if (known && known !== type) return construct(graph, named, known, args);
  const part = (inner: Ast.Type | null, i: number): Value => {
    if (!inner) return args[i];
    const zero = construct(graph, named, inner, []);
    return args[i] ? conform(graph, args[i], zero) : zero;
  };
  if (type instanceof nodes.Struct) {
    const members = type.members.map((member) => member.name);
    return {
      type: "struct",
      name: type.name,
      members,
      items: type.members.map((member, i) => part(member.type, i)),
    };
  }
  if (type instanceof nodes.ArrayType) {
    const length = args.length || type.count;
    const items = Array.from({ length }, (_, i) => part(type.format, i));
    // In `array(1, 2.0)`, the real number makes the integer a real too.
    const real = items.find((item) => scalars(item)[0].kind === "real");
    return { type: "array", items: real ? items.map((item) => conform(graph, item, real)) : items };
  }
  if (type.name === "bool") return args[0] ?? graph.constant("mask", 0);
  if (type.name === "i32") {
    if ((args[0] as Node)?.kind === "int") return args[0];
    return graph.int(args[0] ? Math.trunc(constantOf(args[0], "an integer from a value")) : 0);
  }

  const format = (type as Ast.TemplateType).format?.name ?? "f32";
  const [, size, width, height] = /^(?:f32|vec(\d)f?|mat(\d)x(\d)f?)$/.exec(type.name) ?? [];
  if (format !== "f32" || !(size || width || type.name === "f32")) {
    throw new Refusal(`the type ${type.getTypeName()}`);
  }
  const given = args.flatMap(scalars).map((node) =>
    node.kind === "mask" ? graph.select(graph.real(0), graph.real(1), node) : asReal(graph, node)
  );
  const run = (length: number, first: number): Node[] =>
    Array.from({ length }, (_, i) => given[first + i] ?? given[0] ?? graph.real(0));
  if (size) return vec(run(+size, 0));
  if (width) return mat(Array.from({ length: +width }, (_, c) => run(+height, c * +height)));
  return run(1, 0)[0];
}
