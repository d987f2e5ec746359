/**
 * Unrolls pure WGSL functions and derives their adjoints, so that a solver writes only the forward
 * formula. For `f(a, b) -> T` it prints `f`, and `f_adjoint(a, b, bar: T) -> f_Bar`, a struct with the
 * gradients that were asked for.
 */

import { check } from "./check/module.ts";
import { Graph } from "./graph.ts";
import { Interpreter } from "./interpret.ts";
import { parse } from "./parse/module.ts";
import { printFunction, typeName } from "./print.ts";
import { reverse } from "./reverse.ts";
import type { WgslFiles } from "./sources.ts";
import { isComposite, member, reshaped, scalars, struct, type Value } from "./values.ts";

/** A value of the same form as `like`, whose scalars are the inputs that read a WGSL variable. */
function inputsLike(g: Graph, name: string, like: Value): Value {
  if (!isComposite(like)) return g.input(name);
  const path = (k: number): string => like.members ? `${name}.${like.members[k]}` : `${name}[${k}]`;
  return { ...like, items: like.items.map((item, k) => inputsLike(g, path(k), item)) };
}

/**
 * `wanted` names each function, and the arguments whose gradients its adjoint gives. An entry such as
 * `"collider.friction"` picks one member, and the gradient goes by the last word. A function with
 * none gets no adjoint.
 */
export function printWithAdjoints(files: WgslFiles, wanted: Record<string, string[]>): string {
  const module = parse(files);
  check(module, {});
  return Object.entries(wanted).flatMap(([name, paths]) => {
    const g = new Graph();
    const interpreter = new Interpreter(g, module, { differentiable: true });
    const args = interpreter.parametersOf(name)
      .map(([arg, zero]) => [arg, inputsLike(g, arg, zero)] as const);
    const declared = args.map(([arg, value]) => `${arg}: ${typeName(value)}`).join(", ");
    const result = interpreter.call(name, args.map(([, value]) => value)) as Value;
    const forward = printFunction(`${name}(${declared}) -> ${typeName(result)}`, result);
    if (paths.length === 0) return forward;

    const all = struct(Object.fromEntries(args));
    const inputs = struct(
      Object.fromEntries(paths.map((path) => {
        const keys = path.split(".");
        return [keys.at(-1), keys.reduce<Value>(member, all)];
      })),
      `${name}_Bar`,
    );
    const seeds = scalars(inputsLike(g, "bar", result));
    const bars = reshaped(inputs, reverse(g, scalars(result), seeds, scalars(inputs)));
    const members = inputs.members!.map((key, k) => `${key}: ${typeName(inputs.items[k])}`);
    return [
      forward,
      `struct ${name}_Bar { ${members.join(", ")} }`,
      printFunction(`${name}_adjoint(${declared}, bar: ${typeName(result)}) -> ${name}_Bar`, bars),
    ];
  }).join("\n");
}
