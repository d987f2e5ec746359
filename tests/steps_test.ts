/**
 * Each hand-derived adjoint step, checked in two ways against the forward code that it reverses.
 *
 * On every back end, against finite differences: for y = f(x), a step must give x̄ with
 * x̄·dx = ȳ·(f(x + dx) − f(x − dx))/2 for small dx. And on the host, to rounding, against the
 * gradient that the compiler's reverse mode derives from the same forward code.
 */

import assert from "node:assert/strict";
import { mpmAdjoint } from "../adjoint/mpm.ts";
import { evaluator, simplified } from "../compiler/evaluate.ts";
import { Graph } from "../compiler/graph.ts";
import { Interpreter } from "../compiler/interpret.ts";
import { parse } from "../compiler/parse/module.ts";
import { reverse } from "../compiler/reverse.ts";
import { stencilFiles } from "../engine/grid/primitives.ts";
import { convert } from "../engine/mpm/convert.ts";
import { layoutOf } from "../engine/mpm/data.ts";
import { programOf } from "../engine/mpm/program.ts";
import { networkOf } from "../engine/network.ts";
import { buildModel } from "../model/build.ts";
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
  var world = read_world(0);
  let material = MaterialSlots(1.56 / world.stressScale, 0.3);
  let p = Particle(Vec(2.0) + 4.0 * load(ROW) * IDENTITY[0], m, 0.8, material);
  let s = State(x, v, C, F, History());
  let bar = State(xBar, vBar, CBar, FBar, History());
  let stencil = stencil_at(p.home, x);
  var pulled = world;
  pulled.gravity = v;
  var wall = read_collider(0);
  wall.friction = a;
  let sliding_u = u + 0.7 * IDENTITY[0] - 0.3 * IDENTITY[1];`;

/** The grids that the particle steps read: two fixed, uneven fields. */
const FIELDS = `
fn uneven(phase: f32) -> Node { return uneven_at(node_position(), phase); }
fn uneven_at(at: Vec, phase: f32) -> Node {
  return Node(sin(at * 1.3 + phase + least(at)), cos(dot(at, Vec(0.7)) + phase));
}
fn occupy_grid() { scatter(MOMENTUM, stencil_at(Vec(2.0) + 4.0 * load(ROW) * IDENTITY[0], Vec()), Affine()); }
fn fill_grids() { put(VELOCITY, uneven(0.0)); put(MOMENTUM_BAR, uneven(1.0)); }
fn laws_adjoint(p: Particle, s: State, bar: Mat) -> Mat {
  return piola_adjoint(material_of(p.parameters, s.history), s.F, bar, History()).F;
}
fn weigh(s: State, bar: State) -> f32 {
  return dot(s.x, bar.x) + dot(s.v, bar.v) + contract(s.C, bar.C) + contract(s.F, bar.F);
}
// Σ over nodes of (what a particle scatters) · (their gradient).
fn deposited(stencil: Stencil, field: Affine) -> f32 {
  let sums = gather(MOMENTUM_BAR, stencil);
  return dot(field.a, sums.S0) + contract(field.A, sums.S1) + field.s * sums.T;
}`;
const SUMS = "gather(MOMENTUM_BAR, stencil)";
const DEPOSIT = "deposited(stencil, momentum_field(p, s, P))";

/** For each step: the input that it differentiates, the forward loss, and its own result. */
const STEPS = {
  A: ["u", "weigh(advance(p, s, u, P), bar)", "step_a(bar)"],
  B: ["P", "weigh(advance(p, s, u, P), bar)", "step_b(bar, F)"],
  D: [
    "u",
    "dot(free_velocity(Node(u, m), world), vBar)",
    "step_d(Node(u, m), world, vBar).momentum",
  ],
  "D, gravity": [
    "v",
    "dot(free_velocity(Node(u, m), pulled), vBar)",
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
    "contract(advance(p, s, u, P).F, FBar) + deposited(stencil, momentum_field(p, s, particle_stress(p, s, 0)))",
    `step_h(p, particle_stress(p, s, 0), P, FBar, ${SUMS}, laws_adjoint(p, s, step_g(p, F, ${SUMS})))`,
  ],
  I: ["C", DEPOSIT, `step_i(p, ${SUMS})`],
  J: [
    "x",
    `weigh(State(x, collect(p, s).v, collect(p, s).C, Mat(), History()), bar) + ${DEPOSIT}`,
    `step_j(velocity_field(bar), momentum_field(p, s, P), collect(p, s).v, bar.x,
      gather_gradient(stencil, Affines(velocity_field(bar), momentum_field(p, s, P))))`,
  ],
  K: [
    "a",
    "contract(actuator_stress(part_drive(0), F, a), P)",
    "step_k(part_drive(0), F, a, P)",
  ],
  L: ["u", "dot(collide(wall, site_at(x), u), vBar)", "step_l(wall, site_at(x), u, vBar).velocity"],
  "L, friction": [
    "a",
    "dot(collide(wall, site_at(x), sliding_u), vBar)",
    "step_l(wall, site_at(x), sliding_u, vBar).friction",
  ],
  mass: ["m", DEPOSIT, `mass_adjoint(s, ${SUMS})`],
};

/**
 * The grid's primitives as plain sums over a stencil, so that reverse mode sees through them. The
 * velocity of the stencil's first node is raised by the input u, and a scatter stores what that node
 * would get.
 */
const plainGrid = (dim, u, stores) => `
const NODES = ${3 ** dim};
struct Visit { at: Vec, d: Vec, w: f32, dw: Vec }
fn visit(stencil: Stencil, k: i32) -> Visit {
  var node = Visit(stencil.node, -stencil.offset, 1.0, Vec(1.0));
  var rest = k;
  for (var axis = 0; axis < DIM; axis++) {
    let layer = rest % 3;
    rest /= 3;
    let w = array(stencil.w.below, stencil.w.level, stencil.w.above)[layer][axis];
    let dw = array(stencil.dw.below, stencil.dw.level, stencil.dw.above)[layer][axis];
    node.at[axis] += f32(layer - 1);
    node.d[axis] += f32(layer - 1);
    node.w *= w;
    for (var j = 0; j < DIM; j++) { node.dw[j] *= select(w, dw, j == axis); }
  }
  return node;
}
fn value_at(grid: i32, node: Visit, k: i32) -> Node {
  var value = uneven_at(node.at, f32(grid));
  if grid == VELOCITY && k == 0 { value.u += ${u}; }
  return value;
}
fn gather(grid: i32, stencil: Stencil) -> Gathered {
  var sums = Gathered();
  for (var k = 0; k < NODES; k++) {
    let node = visit(stencil, k);
    let value = value_at(grid, node, k);
    sums.S0 += node.w * value.u;
    sums.S1 += outer(node.w * value.u, node.d);
    sums.T += node.w * value.t;
  }
  return sums;
}
fn gather_gradient(stencil: Stencil, fields: Affines) -> GatherGradient {
  var total = Vec();
  for (var k = 0; k < NODES; k++) {
    for (var grid = 0; grid < GATHER_GRIDS; grid++) {
      let node = visit(stencil, k);
      let value = value_at(grid, node, k);
      let field = fields[grid];
      total += node.dw * (dot(value.u, field.a + field.A * node.d) + value.t * field.s);
    }
  }
  return GatherGradient(total, array(gather(0, stencil), gather(1, stencil)));
}
fn scatter(grid: i32, stencil: Stencil, field: Affine) {
  let node = visit(stencil, 0);
  let result = node.w * (field.a + field.A * node.d);
  ${stores("Vec", "result")}
}`;

async function harness(dim) {
  const { leg } = slider(dim).parts;
  const model = await buildModel(slider(dim, {
    grid: { dx: 0.1, nodes: [4 * ROWS + 2, 12, 12].slice(0, dim) },
    damping: 20,
    parts: { leg: { ...leg, actuator: { ...leg.actuator, strength: 100 } } },
  }));
  const network = networkOf(model);
  const layout = layoutOf(model, network);
  const { tables } = convert(model, layout, {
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

  const programWith = (precision, functions, extra = "") => {
    const source = `const ROW = ${ROW}; const LOSS = ${LOSS};\n${FIELDS}\n` +
      Object.entries(functions).map(([name, body]) =>
        `fn ${name}() { ${lets.join("\n")} ${COMMON} ${body} }`
      ).join("\n");
    const files = { ...mpmAdjoint(model, network, layout).program.files, test: source + extra };
    return programOf(model, network, layout, precision, { files, passes: [] });
  };
  const run = (options, functions, passes, rows) =>
    probe(programWith(options.precision, functions, passes.extra), options, rows, {
      table,
      passes,
    });

  /** Runs `body` on a graph. Returns the nodes that it stored, and the graph. */
  const trace = async (body) => {
    const grid = plainGrid(dim, `Vec(${offsets.u.map((k) => `load(${k})`)})`, stores);
    const program = programWith("f64", { alone: body }, grid);
    const g = new Graph();
    const scalars = [];
    for (const [{ offset }, values] of table) values.forEach((x, i) => scalars[offset + i] = x);
    const stored = [];
    const primitives = {
      step_index: () => g.int(0),
      group_index: () => g.int(0),
      load: (k) => g.input(String(k.value)),
      store: (k, value) => void (stored[k.value] = value),
      table: (i) => g.real(scalars[i.value]),
      table_fixed: (i) => g.real(scalars[i.value]),
      table_index: (i) => g.int(scalars[i.value]),
    };
    const module = parse({ ...await program.files(), ...stencilFiles(program.grid) });
    new Interpreter(g, module, { primitives }).call("alone", []);
    return { g, stored };
  };
  const draw = noise(dim);
  const rows = Array.from({ length: ROWS }, (_, row) => [
    ...INPUTS.flatMap(([, type, , size]) => [...draw(width(type), size)]),
    row,
    ...Array(1 + out.length).fill(0),
  ]);
  return { run, trace, rows, offsets, LOSS, out, stores };
}

const over = (over) => (call) => ({ call, over });
const particles = over("particles");
const nodes = over("grid");

for (const dim of [2, 3]) {
  const { run, trace, rows, offsets, LOSS, out, stores } = await harness(dim);
  const typeOf = (input) => INPUTS.find(([name]) => name === input)[1];

  const equalsDerived = (step, input, loss, statement) =>
    Deno.test(`step ${step} equals the derived gradient in ${dim}D`, async () => {
      const { g, stored } = await trace(`${statement} store(LOSS, ${loss});`);
      const inputs = offsets[input].map((k) => g.input(String(k)));
      const valuesOf = (nodes) => {
        const evaluate = evaluator(simplified(nodes));
        return rows.map((row) => evaluate((k) => row[k]));
      };
      const derived = valuesOf(reverse(g, [stored[LOSS]], [g.real(1)], inputs));
      assertClose(valuesOf(inputs.map((_, i) => stored[out[i]])), derived, 1e-12, step);
      assert(derived.flat().some((value) => Math.abs(value) > 0.01), "the loss must vary");
    });
  for (const [step, [input, loss, adjoint]] of Object.entries(STEPS)) {
    equalsDerived(step, input, loss, `let result = ${adjoint}; ${stores(typeOf(input), "result")}`);
  }
  const gathered = "dot(collect(p, s).v, vBar) + contract(collect(p, s).C, CBar)";
  equalsDerived("C", "u", gathered, "step_c(stencil, bar);");

  for (const [step, [input, loss, adjoint]] of Object.entries(STEPS)) {
    onEveryDevice(`step ${step} alone in ${dim}D`, async (options, within) => {
      const type = typeOf(input);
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
