/**
 * Each adjoint step, dispatched alone, against finite differences of the forward code that it
 * reverses. For y = f(x), a step must give x̄ with x̄·dx = ȳ·(f(x + dx) − f(x − dx))/2 for small dx.
 */

import assert from "node:assert/strict";
import { adjointKernels } from "../adjoint/kernels.ts";
import { networkOf } from "../engine/network.ts";
import { layoutOf, programOf } from "../engine/program.ts";
import { convert } from "../engine/units.ts";
import { buildModel } from "../model/model.ts";
import { probe } from "./probe.ts";
import { assertClose, noise, onEveryDevice, slider } from "./support.ts";

/** The inputs of every test: name, type, and the value to which noise of a given size is added. */
const INPUTS = [
  ["x", "Vec", "Vec()", 0.4],
  ["v", "Vec", "Vec()", 0.5],
  ["C", "Mat", "Mat()", 0.3],
  ["F", "Mat", "IDENTITY", 0.25],
  ["P", "Mat", "Mat()", 0.3],
  ["u", "Vec", "Vec()", 0.5],
  ["m", "f32", "1.0", 0.3],
  ["a", "f32", "0.5", 0.3],
  ["xBar", "Vec", "Vec()", 1],
  ["vBar", "Vec", "Vec()", 1],
  ["CBar", "Mat", "Mat()", 1],
  ["FBar", "Mat", "Mat()", 1],
];

/** Each row has a patch of the grid to itself, so that a scatter and a gather test one particle. */
const ROWS = 12;
const COMMON = `
  let p = Particle(Vec(2.0) + 4.0 * load(ROW) * IDENTITY[0], m, 0.8, 0.6, 0.9);
  let s = State(x, v, C, F);
  let bar = State(xBar, vBar, CBar, FBar);
  let stencil = stencil_at(p.home, x);
  var world = read_world(0);
  var wall = read_collider(0);
  wall.friction = a;
  let sliding_u = u + 0.7 * IDENTITY[0] - 0.3 * IDENTITY[1];`;

/** The grids that the particle steps read: two fixed, uneven fields. */
const FIELDS = `
fn uneven(phase: f32) -> Node {
  let at = node_position();
  return Node(sin(at * 1.3 + phase + least(at)), cos(dot(at, Vec(0.7)) + phase));
}
fn occupy_grid() { scatter(MOMENTUM, stencil_at(Vec(2.0) + 4.0 * load(ROW) * IDENTITY[0], Vec()), Field()); }
fn fill_grids() { put(VELOCITY, uneven(0.0)); put(MOMENTUM_BAR, uneven(1.0)); }
fn weigh(s: State, bar: State) -> f32 {
  return dot(s.x, bar.x) + dot(s.v, bar.v) + contract(s.C, bar.C) + contract(s.F, bar.F);
}
// Σ over nodes of (what a particle scatters) · (their gradient).
fn deposited(stencil: Stencil, field: Field) -> f32 {
  let sums = gather(MOMENTUM_BAR, stencil);
  return dot(field.a, sums.S0) + contract(field.A, sums.S1) + field.s * sums.T;
}`;
const SUMS = "gather(MOMENTUM_BAR, stencil)";
const DEPOSIT = "deposited(stencil, momentum_field(p, s, P))";

/** For each step: the input that it differentiates, the forward loss, and its own result. */
const STEPS = {
  A: ["u", "weigh(advance(s, u, P), bar)", "step_a(bar)"],
  B: ["P", "weigh(advance(s, u, P), bar)", "step_b(bar, F)"],
  D: [
    "u",
    "dot(free_velocity(Node(u, m), world), vBar)",
    "step_d(Node(u, m), world, vBar).momentum",
  ],
  "D, gravity": [
    "v",
    "dot(free_velocity(Node(u, m), World(v, world.decay, u, u, m, m)), vBar)",
    "step_d(Node(u, m), world, vBar).gravity",
  ],
  E: [
    "m",
    "dot(free_velocity(Node(u, m), world), vBar)",
    "step_e(Node(u, m), step_d(Node(u, m), world, vBar).momentum)",
  ],
  F: ["v", DEPOSIT, `step_f(p, ${SUMS})`],
  G: ["P", DEPOSIT, `step_g(p, F, ${SUMS})`],
  H: [
    "F",
    "contract(advance(s, u, P).F, FBar) + deposited(stencil, momentum_field(p, s, piola(p, F, 0)))",
    `step_h(p, F, P, FBar, ${SUMS}, step_g(p, F, ${SUMS}))`,
  ],
  I: ["C", DEPOSIT, `step_i(p, ${SUMS})`],
  J: [
    "x",
    `weigh(State(x, collect(p, s).v, collect(p, s).C, Mat()), bar) + ${DEPOSIT}`,
    `step_j(momentum_field(p, s, P), velocity_field(bar), collect(p, s).v, bar.x,
      slope(stencil, velocity_field(bar), momentum_field(p, s, P)))`,
  ],
  K: [
    "a",
    "contract(actuator_stress(part_drive(0).kind, F, a, part_drive(0)), P)",
    "step_k(part_drive(0), F, P)",
  ],
  L: ["u", "dot(collide(wall, x, u), vBar)", "step_l(wall, x, u, vBar).velocity"],
  "L, friction": [
    "a",
    "dot(collide(wall, x, sliding_u), vBar)",
    "step_l(wall, x, sliding_u, vBar).friction",
  ],
  mass: ["m", DEPOSIT, `design_adjoint(s, ${SUMS}, P).mass`],
};

async function harness(dim) {
  const { leg } = slider(dim).parts;
  const model = await buildModel(slider(dim, {
    grid: { dx: 0.1, nodes: [4 * ROWS + 2, 12, 12].slice(0, dim) },
    damping: 20,
    parts: { leg: { ...leg, actuator: { ...leg.actuator, strength: 100 } } },
  }));
  const network = networkOf(model);
  const layout = layoutOf(model, network);
  const { tables } = convert({ model, layout }, {
    ...model.inputs,
    control: network.parameters,
  });
  const table = [...tables.filter(([{ length }]) => length > 0), [
    layout.table("activation", 0, 1),
    [0.7],
  ]];

  const width = (type) => layout.width(type);
  const offsets = {};
  let next = 0;
  const slots = (type) => Array.from({ length: width(type) }, () => next++);
  const lets = INPUTS.map(([name, type, base]) =>
    `let ${name} = ${base} + ${type}(${(offsets[name] = slots(type)).map((k) => `load(${k})`)});`
  );
  const ROW = next++;
  const LOSS = next++;
  const out = slots("Mat");
  const stores = (type, value) =>
    out.slice(0, width(type)).map((k, i) => {
      const part = { f32: "", Vec: `[${i}]`, Mat: `[${Math.floor(i / dim)}][${i % dim}]` }[type];
      return `store(${k}, ${value}${part});`;
    }).join(" ");

  const run = async (options, functions, passes, rows) => {
    const source = `const ROW = ${ROW}; const LOSS = ${LOSS};\n${FIELDS}\n` +
      Object.entries(functions).map(([name, body]) =>
        `fn ${name}() { ${lets.join("\n")} ${COMMON} ${body} }`
      ).join("\n");
    const program = programOf(model, network, options.precision, {
      files: { ...adjointKernels(model, network).files, test: source + (passes.extra ?? "") },
      passes: [],
    });
    return await probe(program, options, rows, { table, passes });
  };
  const draw = noise(dim);
  const rows = Array.from({ length: ROWS }, (_, row) => [
    ...INPUTS.flatMap(([, type, , size]) => [...draw(width(type), size)]),
    row,
    ...Array(1 + out.length).fill(0),
  ]);
  return { run, rows, offsets, LOSS, out, stores };
}

const over = (over) => (call) => ({ call, over });
const particles = over("particles");
const nodes = over("nodes");

for (const dim of [2, 3]) {
  const { run, rows, offsets, LOSS, out, stores } = await harness(dim);
  for (const [step, [input, loss, adjoint]] of Object.entries(STEPS)) {
    onEveryDevice(`step ${step} alone in ${dim}D`, async (options, within) => {
      const type = INPUTS.find(([name]) => name === input)[1];
      const h = within(2e-3, 1e-6);
      // Its own source, so that the directions do not depend on which other tests have run.
      const draw = noise(dim + 10);
      const directions = rows.map(() => draw(offsets[input].length));
      const moved = (by) =>
        rows.map((row, r) =>
          row.map((x, k) => x + by * (directions[r][offsets[input].indexOf(k)] ?? 0))
        );
      const body = `let result = ${adjoint}; ${stores(type, "result")} store(LOSS, ${loss});`;
      const passes = [particles("occupy_grid()"), nodes("fill_grids()"), particles("alone()")];
      const [here, ahead, behind] = await Promise.all(
        [0, h, -h].map((by) => run(options, { alone: body }, passes, moved(by))),
      );
      const slopes = here.map((row, r) =>
        directions[r].reduce((sum, d, i) => sum + d * row[out[i]], 0)
      );
      const differences = ahead.map((row, r) => (row[LOSS] - behind[r][LOSS]) / (2 * h));
      assertClose(slopes, differences, within(3e-3, 1e-8), step);
      assert(differences.some((slope) => Math.abs(slope) > 0.01), "the loss must vary");
    });
  }

  // Step C's result is on the grid. A gather is linear in the nodes, so its difference along the
  // field u is exact, and equals Σ u·v̄_i. One node pass multiplies, and a plain gather sums that.
  onEveryDevice(`step C alone in ${dim}D`, async (options, within) => {
    const passes = Object.assign(
      [particles("send()"), nodes("multiply()"), particles("compare()")],
      {
        extra: `fn multiply() {
          put(VELOCITY, uneven(0.0));
          put(MOMENTUM_BAR, Node(Vec(), dot(take(VELOCITY_BAR).u, uneven(0.0).u)));
        }`,
      },
    );
    const results = await run(
      options,
      {
        send: "step_c(stencil, bar);",
        compare: `let ones = Layers(Vec(1.0), Vec(1.0), Vec(1.0));
        store(${out[0]}, gather(MOMENTUM_BAR, Stencil(stencil.node, stencil.offset, ones, ones)).T);
        store(LOSS, dot(collect(p, s).v, vBar) + contract(collect(p, s).C, CBar));`,
      },
      passes,
      rows,
    );
    assertClose(
      results.map((row) => row[out[0]]),
      results.map((row) => row[LOSS]),
      within(1e-5, 1e-13),
    );
  });
}
