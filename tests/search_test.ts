/** SLSQP and MMA on formulas, through the search that `optimize` uses. */

import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { atLeast, atMost } from "../mod.ts";
import { Nlopt } from "../optim/nlopt.ts";
import { equal, PROBLEMS, solve } from "./standard_problems.ts";

const first = ([a]) => a;
const second = ([, b]) => b;
const square = ([a, b]) => a * a + b * b;

/** A point may use its constraints' tolerance of a thousandth, and the truss's has three digits. */
function assertSolved(best, least, share = 2e-3) {
  assert.deepEqual([best.stopped, best.feasible, best.warnings], ["converged", true, []]);
  assert(Math.abs(best.value / least - 1) < share, `${best.value}, and not ${least}`);
}

for (const method of ["slsqp", "mma"]) {
  for (const [name, problem] of Object.entries(PROBLEMS)) {
    Deno.test(`${method} solves ${name} from a feasible and an infeasible start`, async () => {
      const began = [];
      for (const start of problem.starts) {
        const best = await solve(method, problem, start);
        assertSolved(best, problem.least);
        began.push(best.history[0].feasible);
      }
      assert.deepEqual(began.sort(), [false, true]);
    });
  }

  Deno.test(`${method} does not mind values of very different sizes`, async () => {
    const { minimize, subjectTo, starts, least, ...bounds } = PROBLEMS["HS 71"];
    const inUnits = ({ objective, sign, bound, tolerance }, unit) => ({
      objective: (x) => unit * objective(x),
      sign,
      bound: unit * bound,
      tolerance: unit * tolerance,
    });
    const problem = {
      ...bounds,
      minimize: (x) => 1e-12 * minimize(x),
      subjectTo: subjectTo.map((constraint, k) => inUnits(constraint, [1e9, 1e-7, 1e3][k])),
    };
    assertSolved(await solve(method, problem, starts[0]), 1e-12 * least);
  });

  Deno.test(`${method} meets a constraint that has no tolerance, or at first no gradient`, async () => {
    const minimize = ([a, b]) => a + b;
    const strict = { minimize, subjectTo: [atMost(square, 2, 0)] };
    assertSolved(await solve(method, strict, [0.5, 0]), -2, 1e-5);
    assertSolved(await solve(method, { minimize, subjectTo: equal(square, 2) }, [0, 0]), -2);
  });

  Deno.test(`${method} finds the corner at which two samples of a batch bind`, async () => {
    const side = ([a, b], i) => a * Math.cos(i * Math.PI / 3) + b * Math.sin(i * Math.PI / 3);
    const hexagon = { minimize: second, batch: { size: 6 }, subjectTo: [atMost(side, 1, 1e-6)] };
    assertSolved(await solve(method, hexagon, [3, 2]), -2 / Math.sqrt(3), 1e-5);
  });

  Deno.test(`${method} says by how much contradictory constraints are missed`, async () => {
    const subjectTo = [atLeast(first, 2), { ...atMost(first, 1), name: "cap" }, atLeast(second, 1)];
    const best = await solve(method, { minimize: square, subjectTo }, [0, 0]);
    assert.deepEqual([best.stopped, best.feasible], ["infeasible", false]);
    const misses = best.constraints.map(({ holds, missedBy }) => [holds, missedBy.toFixed(2)]);
    assert.deepEqual(misses, [[false, "0.50"], [false, "0.50"], [true, "0.00"]]);
    assert.match(
      best.warnings.join("\n"),
      /^No point met.*\n.*subjectTo\[0\] is missed by 0.5.*\n.*cap is missed by 0.5.* at most 1.$/,
    );
  });

  Deno.test(`${method} ends by itself near the optimum, though every value is noisy`, async () => {
    const random = seeded(1);
    const disturb = (value) => value * (1 + 1e-3 * (random() - 0.5));
    const problem = PROBLEMS["the cantilever"];
    const best = await solve(method, problem, problem.starts[1], { disturb, iterations: 1e4 });
    assertSolved(best, problem.least, 5e-3);
  });
}

Deno.test("a search says when its iterations ran out, though its point is feasible", async () => {
  const problem = PROBLEMS["HS 100"];
  const best = await solve("mma", problem, problem.starts[0], { iterations: 4 });
  assert.deepEqual([best.stopped, best.feasible], ["iterations", true]);
  assert.match(best.warnings[0], /ran out of iterations \(4\) before it converged/);
});

const BOUNDS = { lower: Float64Array.of(-2), upper: Float64Array.of(2) };

Deno.test("a run of MMA gives up on a start that seems worse when it comes back", async () => {
  using nlopt = await Nlopt.open("mma");
  const points = [];
  const evaluate = ([x]) => ({
    values: [x * x + 10 * points.push(x)],
    gradients: () => [Float64Array.of(2 * x)],
  });
  await nlopt.run("mma", { ...BOUNDS, evaluate }, Float64Array.of(1), [1]);
  assert.equal(points.at(-1), 1);
});

Deno.test("an abort ends a run while it waits for NLopt", async () => {
  const halt = new AbortController();
  using nlopt = await Nlopt.open("mma", halt.signal);
  const problem = { ...BOUNDS, evaluate: () => assert.fail("it must not wait for a point") };
  const run = nlopt.run("mma", problem, Float64Array.of(1), [1]);
  halt.abort();
  await run;
});
