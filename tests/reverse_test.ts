/** Reverse mode over the compiler's graph, and the WGSL that is printed from it. */

import assert from "node:assert/strict";
import { evaluator, simplified } from "../compiler/evaluate.ts";
import { Graph } from "../compiler/graph.ts";
import { Interpreter } from "../compiler/interpret.ts";
import { parse } from "../compiler/parse/module.ts";
import { printFunction } from "../compiler/print.ts";
import { reverse } from "../compiler/reverse.ts";
import { vec } from "../compiler/values.ts";
import { probe } from "./probe.ts";
import { randomProgram } from "./random_wgsl.ts";
import { assertClose, noise, onEveryDevice } from "./support.ts";

/** The inputs of a random program, and what it stores, as nodes of a graph. */
function traced(seed, count) {
  const g = new Graph();
  const inputs = ["x[0]", "x[1]", "x[2]"].map((name) => g.input(name));
  const outputs = [];
  const primitives = {
    load: (k) => inputs[k.value],
    store: (_, value) => void outputs.push(value),
  };
  new Interpreter(g, parse({ test: randomProgram(seed, count) }), { primitives }).call("test", []);
  return { g, inputs, outputs };
}

function functionOf(nodes) {
  const evaluate = evaluator(simplified(nodes));
  return (x) => evaluate((name) => x[name[2]]);
}

Deno.test("first and second derivatives of random functions match finite differences", () => {
  const draw = noise(1);
  const { g, inputs, outputs } = traced(1, 150);
  const gradientOf = (node) => reverse(g, [node], [g.real(1)], inputs);
  let varying = 0;
  for (const output of outputs.flatMap((node) => [node, gradientOf(node)[0]])) {
    const x = [...draw(3)];
    const f = functionOf([output]);
    const differences = x.map((value, i) =>
      (f(x.with(i, value + 1e-6))[0] - f(x.with(i, value - 1e-6))[0]) / 2e-6
    );
    const size = Math.hypot(...differences);
    assertClose(functionOf(gradientOf(output))(x), differences, 1e-7, "", 1 + size);
    if (size > 1e-3) varying++;
  }
  assert(varying > outputs.length, `only ${varying} of the functions vary`);
});

onEveryDevice("printed gradients give the values of their graph", async (options, within) => {
  const { g, inputs, outputs } = traced(2, 40);
  const gradient = reverse(g, outputs, outputs.map((_, k) => g.real(1 / (k + 1))), inputs);
  const test = `${printFunction("gradient(x: vec3f) -> vec3f", vec(gradient))}
    fn test() {
      let result = gradient(vec3f(load(0), load(1), load(2)));
      store(0, result.x); store(1, result.y); store(2, result.z);
    }`;
  const draw = noise(2);
  const rows = Array.from({ length: 9 }, () => [...draw(3)]);
  const program = { files: { test }, passes: [{ call: "test()", over: "particles" }] };
  const wanted = rows.map(functionOf(gradient));
  assertClose(await probe(program, options, rows), wanted, within(1e-4, 1e-13));
});
