import assert from "node:assert/strict";
import { evaluator, simplified } from "../compiler/evaluate.ts";
import { Graph } from "../compiler/graph.ts";
import { scalars } from "../compiler/values.ts";
import { rowsOf } from "../examples/task.ts";
import { algebraFiles } from "../laws/algebra.ts";
import { atRest } from "../laws/at_rest.ts";
import { MATERIALS } from "../laws/catalogue.ts";
import { deriveMaterial } from "../laws/derivatives.ts";
import { inputOf } from "../laws/trace.ts";
import { box, checkGradient, Simulator } from "../mod.ts";
import { probe } from "./probe.ts";
import {
  assertClose,
  everything,
  F64,
  flat,
  noise,
  norm,
  onEveryDevice,
  slider,
} from "./support.ts";

const total = (vectors) => vectors.reduce((a, b) => a.map((x, i) => x + b[i]));
const cross = ([a, b, c = 0], [x, y, z = 0]) => [b * z - c * y, c * x - a * z, a * y - b * x];
const inverse = (m) => {
  const [a, b, c] = [0, 1, 2].map((i) => [0, 1, 2].map((j) => m[i]?.[j] ?? +(i === j)));
  const columns = [cross(b, c), cross(c, a), cross(a, b)];
  const det = total(a.map((x, i) => [x * columns[0][i]]))[0];
  return m.map((_, i) => m.map((_, j) => columns[j][i] / det));
};

for (const dim of [2, 3]) {
  /** The floor is out of reach, but stays, so that these tests share compiled passes. */
  const floating = (changes) =>
    slider(dim, { gravity: undefined, floor: { height: -5 }, ...changes });

  onEveryDevice(
    `momentum and angular momentum are conserved in ${dim}D`,
    async (options, within) => {
      const steps = 30;
      const draw = noise(3);
      using sim = await Simulator.create(floating({ steps }), options);
      using shorter = await Simulator.create(floating({ steps: steps - 1 }), options);
      const { position, velocity: drift, mass: even } = sim.inputs();
      const control = draw(steps);
      const mass = draw(even.length, 0.3).map((r, p) => even[p] * (1 + r));
      const velocity = draw(drift.length, 0.4).map((r, i) => r + 0.3 * drift[i]);
      const end = await sim.simulate({ mass, velocity, control });
      const before = await shorter.simulate({ mass, velocity, control: control.slice(0, -1) });

      const momenta = (v) => rowsOf(v, dim).map((row, p) => row.map((x) => x * mass[p]));
      assertClose(total(momenta(end.velocities)), total(momenta(velocity)), within(1e-5, 1e-13));

      // A particle also spins with its affine velocity C, which is (F′ F⁻¹ − I)/dt.
      const orbit = (x, v) => momenta(v).map((row, p) => cross(rowsOf(x, dim)[p], row));
      const spin = rowsOf(end.deformations, dim * dim).map((after, p) => {
        const back = inverse(rowsOf(rowsOf(before.deformations, dim * dim)[p], dim));
        const C = (i, j) =>
          Math.max(i, j) >= dim
            ? 0
            : total(back.map((row, k) => [after[i * dim + k] * row[j]]))[0] / sim.dt;
        return [[2, 1], [0, 2], [1, 0]].map(([i, j]) =>
          mass[p] * sim.grid.dx ** 2 / 4 * (C(i, j) - C(j, i))
        );
      });
      assertClose(
        total([...orbit(end.positions, end.velocities), ...spin]),
        total(orbit(position, velocity)),
        within(1e-4, 1e-12),
      );
      assert(
        norm(end.deformations.map((x, i) => x - before.deformations[i])) > 1e-3,
        "it must deform",
      );
    },
  );

  onEveryDevice(`a body at rest stays exactly still in ${dim}D`, async (options) => {
    using sim = await Simulator.create(slider(dim, { gravity: undefined }), options);
    const { position, velocity } = sim.inputs();
    const end = await sim.simulate({ velocity: velocity.fill(0) });
    assert.equal(norm(end.velocities), 0);
    assertClose(end.positions, position, 1e-8);
    assert.equal(norm(end.deformations) ** 2 | 0, norm(Array(position.length).fill(1)) ** 2 | 0);
  });

  // Float64 is checked against differences, and the others against float64.
  const awkward = {
    "at F = I": (sim) => ({
      velocity: sim.inputs().velocity.fill(0),
      gravity: Array(dim).fill(0),
      position: sim.inputs().position.map((x) => x + 0.2),
    }),
    "at zero sliding speed": (sim) => ({
      velocity: sim.inputs().velocity.map((_, i) => i % dim === 1 ? -0.5 : 0),
      poissonRatio: sim.inputs().poissonRatio.fill(0),
    }),
    "on nodes and halfway between": (sim) => ({
      position: sim.inputs().position.map((x) => Math.round(x / 0.05) * 0.05),
    }),
  };
  for (const [where, inputsOf] of Object.entries(awkward)) {
    onEveryDevice(`gradients are finite and right ${where} in ${dim}D`, async (options) => {
      using sim = await Simulator.create(slider(dim), options);
      using exact = await Simulator.create(slider(dim), F64);
      const at = inputsOf(sim);
      const loss = everything(sim);
      if (options.precision === "f64") {
        const { worst } = await checkGradient(sim, loss, { at });
        return assert(worst.error < 1e-6, JSON.stringify(worst));
      }
      using memo = await sim.run(at);
      using reference = await exact.run(at);
      const [got, wanted] = await Promise.all([memo.gradient(loss), reference.gradient(loss)]);
      assert(Object.values(got).every((values) => values.every(Number.isFinite)));
      for (const name of ["position", "velocity", "control", "gravity"]) {
        assertClose(got[name], wanted[name], 1e-3, name);
      }
    });
  }

  onEveryDevice(
    `the rotation of a crushed or inverted F is right in ${dim}D`,
    async (options, within) => {
      const turn = (angle, i, j) => (v) =>
        v.with(i, Math.cos(angle) * v[i] - Math.sin(angle) * v[j]).with(
          j,
          Math.sin(angle) * v[i] + Math.cos(angle) * v[j],
        );
      const axes = [...Array(dim).keys()];
      const units = axes.map((i) => axes.map((j) => +(i === j)));
      const R = (v) => turn(2.1, 0, 1)(turn(0.7, 0, dim - 1)(v));
      const Q = (sign) => turn(sign * 0.4, 0, dim - 1);
      const stretches = [[1, 1, 1], [3, 0.3, 0.3], [1, 0.02, 1], [0.1, 0.2, 0.1], [1, -0.3, 1.2], [
        5,
        1,
        0.1,
      ]];
      const rows = stretches.map((s) =>
        units.flatMap((e) => R(Q(-1)(Q(1)(e).map((x, i) => x * s[i]))))
      );
      const entries = axes.flatMap((c) => axes.map((r) => [c, r]));
      const test = `fn test() { let R = rotation(Mat(${entries.map((_, k) => `load(${k})`)}));
      ${entries.map(([c, r], k) => `store(${k}, R[${c}][${r}]);`).join(" ")} }`;
      const results = await probe(
        {
          files: { ...algebraFiles(dim, options.precision), test },
          passes: [{ call: "test()", over: "particles" }],
        },
        options,
        rows,
      );
      for (const [i, got] of results.entries()) {
        assertClose(got, flat(units.map(R)), within(1e-4, 1e-12), `stretches ${stretches[i]}`);
      }
    },
  );
}

onEveryDevice("a body falls freely by the discrete closed form", async (options, within) => {
  using sim = await Simulator.create(slider(2, { floor: { height: -5 } }), options);
  const end = await sim.simulate({ velocity: sim.inputs().velocity.fill(0) });
  for (const step of [1, 12, 30]) {
    const drop = end.centre("leg", 0)[1] - end.centre("leg", step * sim.dt)[1];
    assertClose(drop, 3 * sim.dt ** 2 * step * (step + 1) / 2, within(1e-3, 1e-10));
    assertClose(end.velocity("leg", step * sim.dt), [0, -3 * step * sim.dt], within(1e-4, 1e-12));
  }
  assertClose(end.centre("leg", 0), [0.485, 0.345], within(1e-6, 1e-14));
});

Deno.test("precision does not fade far from the origin, or with very short steps", async () => {
  using sim = await Simulator.create({
    grid: { dx: 0.1, nodes: [4000, 8] },
    dt: 1e-4,
    steps: 200,
    material: { youngsModulus: 10, density: 1 },
    parts: { slow: { shape: box([390, 0.2], [390.2, 0.4]), velocity: [0.01, 0] } },
  });
  const end = await sim.simulate();
  assertClose(end.centre("slow")[0] - 390.1, 2e-4, 5e-3);
});

Deno.test("Yeoh's law gives the textbook stress in tension and in shear", () => {
  const values = { c1: 100, c2: -12, c3: 3, poissonRatio: 0.45 };
  const stressAt = (dim, rows) => {
    const g = new Graph();
    const F = inputOf(g, "", "Mat", dim);
    const point = { F, parameter: (name) => g.real(values[name]), history: [], scale: g.real(1) };
    const { stress } = deriveMaterial(g, "yeoh", MATERIALS.yeoh, { dim, precision: "f64" }, point);
    // An entry is named [column][row].
    return evaluator(simplified(scalars(stress)))((name) => rows[name[4]][name[1]]);
  };
  const slope = (invariant) =>
    values.c1 + 2 * values.c2 * (invariant - 3) + 3 * values.c3 * (invariant - 3) ** 2;
  for (const s of [0.4, 1.5, 4]) {
    // With no change of volume, the difference of the Cauchy stresses is 2 (s² − 1/s) ∂ψ/∂I.
    const t = s ** -0.5;
    const P = stressAt(3, [[s, 0, 0], [0, t, 0], [0, 0, t]]);
    assertClose(P[0] * s - P[4] * t, 2 * (s * s - 1 / s) * slope(s * s + 2 / s), 1e-12);
    // In simple shear by γ, the shear stress is 2 γ ∂ψ/∂I.
    assertClose(stressAt(2, [[1, s], [0, 1]])[2], 2 * s * slope(3 + s * s), 1e-12);
  }
  for (const dim of [2, 3]) {
    const { youngsModulus } = atRest("yeoh", MATERIALS.yeoh, dim)(values);
    assertClose(youngsModulus, 4 * values.c1 * 1.45, 1e-12);
  }
  // A uniform swelling meets the bulk modulus alone: P = κ (J − 1) J^(2/3).
  const bulk = 4 * values.c1 * 1.45 / (3 * 0.1);
  for (const s of [0.1, 1.2, 5]) {
    assertClose(
      stressAt(3, [[s, 0, 0], [0, s, 0], [0, 0, s]])[0],
      bulk * (s ** 3 - 1) * s * s,
      1e-10,
    );
  }
});
