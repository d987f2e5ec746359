/**
 * A program written against release 0.1.0, which uses every value and type that it exported. It
 * must type-check for good, and `figures` must go on returning what expected.json holds.
 */

import * as pliant from "../../mod.ts";
import { ball, box, cylinder, distanceTo, plane, Simulator, squared, travel } from "../../mod.ts";

/** The user's own interfaces, which have no index signature and know nothing of Pliant's. */
interface Rubber {
  youngsModulus: number;
  poissonRatio: number;
  density: number;
}
interface Weather {
  gravity: number[];
}

/** Pliant's interfaces, extended. */
interface TimedScene extends pliant.Scene {
  duration: number;
}
interface Soft extends pliant.Material {
  relativeStiffness: number;
}
interface LabelledPart extends pliant.Part {
  label?: string;
}
interface Selection extends pliant.Coverage, pliant.Bounded {}

const PRECISION: pliant.Precision = "f64";
const OPTIONS: pliant.SimulatorOptions = { backend: "cpu", precision: PRECISION, threads: 1 };
const RUBBER: Rubber = { youngsModulus: 10, poissonRatio: 0.25, density: 1 };
const MOON: Weather = { gravity: [0.1, -1.6] };
const UP: pliant.Vector = [0, 1];

const bytes = (text: string): Uint8Array => new TextEncoder().encode(text);

/** Stands for a long list: its length, and two sums in which the order matters. */
function digest(values: ArrayLike<number>): number[] {
  const terms = Array.from(values, (x, i) => (i + 1) * x);
  const sum = terms.reduce((total, x) => total + x, 0);
  return [values.length, sum, terms.reduce((total, x) => total + Math.abs(x), 0)];
}

function digests(inputs: pliant.Inputs): Record<string, number[]> {
  const names = Object.keys(inputs) as (keyof pliant.Inputs)[];
  return Object.fromEntries(names.map((name) => [name, digest(inputs[name])]));
}

function strengthOf(actuator: pliant.Actuator): number {
  if (actuator.type === "muscle") return actuator.relative ? 0 : actuator.strength;
  if (actuator.type === "stress") return actuator.stress[0][0];
  if (actuator.type === "pneumatic") return actuator.pressure;
  if (actuator.type === "hydraulic") return actuator.bulkModulus * actuator.expansion;
  return actuator.type === "cable" ? actuator.tension / actuator.section : NaN;
}

function settingsOf(controller: pliant.Controller): readonly number[] | undefined {
  if (controller.type === "sine") return controller.frequencies;
  return controller.type === "feedback" ? controller.hidden : [controller.period ?? 1];
}

const ACTUATORS: pliant.Actuator[] = [
  pliant.muscle(UP, 2),
  { type: "stress", stress: [[1, 0.5], [0.5, -1]] },
  { type: "pneumatic", pressure: 1.5, channel: "fluid" },
  { type: "hydraulic", bulkModulus: 4, expansion: 0.2, channel: "fluid" },
  { type: "cable", direction: [1, 0], tension: 0.1, section: 0.1 },
  { type: "muscle", fibre: [1, 1], strength: 0.1, relative: true },
];

/** A 2D robot with every actuator and collider, and every shape but a mesh. */
function robot(controller?: pliant.Controller): pliant.Scene {
  const material: Soft = { model: "neo-hookean", relativeStiffness: 0.5 };
  const body: pliant.Box = box([0, 0.01], [0.3, 0.21]);
  const head: pliant.Ball = ball([0.37, 0.16], 0.09);
  const tail: pliant.Cylinder = cylinder([0.02, 0.15], [-0.17, 0.26], 0.055);
  const hump: pliant.Cells = { type: "cells", origin: [0.1, 0.21], cell: 0.1, indices: [0, 0] };
  const load: pliant.Particles = {
    type: "particles",
    positions: [[0.225, 0.235], [0.275, 0.235]],
    volume: 0.0025,
    mass: [0.003, 0.004],
    youngsModulus: 12,
    poissonRatio: [0.2, 0.3],
    velocities: [[0, -0.1], [0.1, 0]],
  };
  const hole: pliant.Shape = ball([0.125, 0.085], 0.03);
  const torso: LabelledPart = { shape: body, subtract: [hole], actuator: ACTUATORS.slice(0, 2) };
  const ramp: pliant.Plane = plane([0.43, 0.1], [-1, 0.5]);
  const rough: pliant.Surface = { friction: 0.3 };
  const colliders: pliant.Collider[] = [
    { shape: ramp, ...rough },
    { shape: ball([-0.1, 0.08], 0.07), friction: 0.1 },
    { shape: box([0.33, 0.27], [0.52, 0.42]), sticky: true },
  ];
  const scene: TimedScene = {
    version: 1,
    duration: 0.1,
    spacing: 0.05,
    material: RUBBER,
    gravity: [0, -3],
    damping: 0.5,
    floor: { friction: 0.4, height: 0.005 },
    colliders,
    pinned: [ball([-0.22, 0.31], 0.08)],
    parts: {
      torso,
      head: { shape: head, material, velocity: [0.3, -0.2], actuator: ACTUATORS[2] },
      tail: { shape: tail, actuator: ACTUATORS[4] },
      hump: { shape: hump, actuator: [ACTUATORS[3], ACTUATORS[5]] },
      load: { shape: load },
    },
    markers: { nose: [0.4, 0.16] },
    target: [0.6, 0.3],
    controller,
  };
  return scene;
}

/** A term with its own gradient: the head's height, plus the first particle's x. */
class Height implements pliant.Term {
  value(outcome: pliant.Outcome): number {
    return outcome.centre("head")[1] + outcome.positions[0];
  }
  gradient(outcome: pliant.Outcome): pliant.OutcomeGradient {
    const positions = outcome.positions.map((_, i) => i === 0 ? 1 : 0);
    return { positions, readings: [{ quantity: "centre", part: "head", gradient: UP }] };
  }
}

/** A variable of the user's own: the horizontal part of gravity. */
const WIND: pliant.Variable = {
  bind: (_simulator: Simulator, start: pliant.Inputs): pliant.Binding => ({
    start: start.gravity.slice(0, 1),
    lower: Float64Array.of(-5),
    upper: Float64Array.of(5),
    sets: { gravity: [0] },
    apply: (x, inputs) => void (inputs.gravity[0] = x[0]),
    pullBack: (_x, gradient) => gradient.gravity.slice(0, 1),
  }),
};

function described(sim: Simulator): object {
  const { backend, precision, dim, dt, steps, period, parts, channels, markers, warnings } = sim;
  const grid: Required<pliant.Grid> = sim.grid;
  const memory: pliant.MemoryUse = sim.memory;
  return {
    ...{ backend, precision, dim, dt, steps, period, grid, parts, channels, markers, warnings },
    device: sim.device,
    volumes: digest(sim.volumes),
    memory: [memory.simulate > 0, memory.gradient >= memory.simulate, memory.replayed],
    inputs: digests(sim.inputs()),
  };
}

function ending(outcome: pliant.Outcome): object {
  const { dim, dt, steps, duration, target, positions, velocities, deformations } = outcome;
  return {
    ...{ dim, dt, steps, duration, target },
    arrays: [positions, velocities, deformations, outcome.signals].map(digest),
    nose: [outcome.centre("nose"), outcome.velocity("nose")],
    midway: [outcome.centre("torso", 0.05), outcome.velocity("torso", 0.05)],
  };
}

async function running(sim: Simulator): Promise<object> {
  const control = sim.inputs().control.map((_, i) => Math.sin(i));
  const changes: pliant.InputChanges = { ...MOON, control };
  let taken = 0;
  const following: pliant.RunOptions = {
    signal: new AbortController().signal,
    onProgress: (steps) => void (taken = steps),
  };
  const outcome = await sim.simulate(MOON, following);

  using memo: pliant.Memo = await sim.run(changes);
  const table = bytes("frame,nose x (mm),nose y (mm)\n1,410,150\n2,,\n4,420,140");
  const trackOptions: pliant.TrackOptions = { frameRate: 50, markers: ["nose"] };
  const tracks: pliant.Tracks = await pliant.readTracks(table, "nose.csv", trackOptions);
  const objectives: pliant.Objective[] = [
    new Height(),
    pliant.actuationCost(),
    pliant.rmsSpeed(),
    pliant.trackError(tracks),
    travel("head", [1, 0], 0.05),
    pliant.meanOverTime((time) => squared(distanceTo("nose", [time, 0], time)), 3),
    distanceTo("nose"),
  ];
  const sum = pliant.weighted(...objectives.map((each, i) => [i + 1, each] as const));
  const differenced = await memo.gradient((end) => end.velocity("head")[0]);

  const recording: pliant.Recording = await sim.record(changes, 3, { fields: true });
  const { dim, spacing, parts, colliders, volumes, mass, youngsModulus, frames } = recording;

  using episode: pliant.Episode = await sim.start(MOON);
  const first = [...episode.observe()];
  while (!episode.done) await episode.step(sim.channels.map((_, i) => 0.2 * i));
  const last = [episode.time, episode.centre("nose"), episode.velocity("head")];

  return {
    taken,
    outcome: ending(outcome),
    memo: ending(memo),
    values: objectives.map((each) => memo.value(each)),
    gradient: digests(await memo.gradient(sum)),
    // Finite differences magnify rounding, so fewer digits are promised.
    differenced: differenced.gravity[0].toPrecision(5),
    recording: {
      ...{ dim, spacing, parts, colliders },
      particles: [volumes!, mass!, youngsModulus!].map(digest),
      frames: frames.map(({ time, positions, actuation, velocities, stress }) => ({
        time,
        arrays: [positions, actuation, velocities!, stress!].map(digest),
      })),
    },
    episode: { first, last, reset: [...await episode.reset({ target: [1, 2] })] },
  };
}

async function controlling(channels: number): Promise<object[]> {
  const controllers: pliant.Controller[] = [
    { type: "sine", frequencies: [3, 7], period: 2 },
    pliant.feedback({ hidden: [3], clock: [2], period: 4, seed: 5 }),
  ];
  const found: object[] = [];
  for (const controller of controllers) {
    using sim = await Simulator.create(robot(controller), OPTIONS);
    const control = sim.inputs().control.map((x, i) => x + 0.1 * Math.cos(i));
    using memo = await sim.run({ control });
    const { parameters, ...trained } = sim.trainedController({ control });
    found.push({
      settings: settingsOf(controller),
      trained: { ...trained, parameters: digest(parameters!) },
      signals: digest(memo.signals),
      gradient: digests(await memo.gradient(distanceTo("nose"))),
    });
  }
  const controller: pliant.CustomController = {
    parameters: [0.7],
    period: 3,
    forward: ({ time, observation, parameters }: pliant.ControlInput) =>
      new Float64Array(channels).fill(parameters[0] * observation[2] + time),
    backward({ observation, parameters }, signalGradient) {
      const total = signalGradient.reduce((sum, x) => sum + x);
      return {
        observation: observation.map((_, i) => i === 2 ? total * parameters[0] : 0),
        parameters: [total * observation[2]],
      };
    },
  };
  using sim = await Simulator.create(robot(), { ...OPTIONS, controller, memoryBudget: 1e9 });
  using memo = await sim.run();
  return [...found, digests(await memo.gradient(distanceTo("nose")))];
}

async function optimizing(sim: Simulator): Promise<object> {
  const ofTorso: Selection = { parts: ["torso"], lattice: [2, 2], range: [0.5, 2] };
  const vary: pliant.Variable[] = [
    WIND,
    pliant.control({ knots: 2, range: [0, 1] }),
    pliant.stiffness(ofTorso),
    pliant.density({ parts: ["head"], per: "particle" }),
    pliant.poissonRatio({ per: "all", range: [0.1, 0.3] }),
    pliant.friction({ colliders: [0] }),
    pliant.initialVelocity({ parts: ["head"], range: [-1, 1] }),
    pliant.occupancy({ parts: ["load"], volume: 0.7, penalty: 2 }),
  ];
  const seen: unknown[] = [];
  // The path of gradient descent is smooth in its data, so its figures can be compared closely.
  const method: pliant.Method = "gradient-descent";
  const options: pliant.OptimizeOptions = {
    vary,
    method,
    minimize: squared(distanceTo("nose")),
    iterations: 3,
    start: MOON,
    learningRate: (iteration) => 2 / (1 + iteration),
    clip: 10,
    seed: 3,
    batch: { size: 2, sample: (random, index) => ({ target: [0.5 + random(), index] }) },
    signal: new AbortController().signal,
    stopWhen: (outcome) => outcome.centre("nose")[0] > 9,
    onProgress({ iteration, iterations, trial, rejected, best, checkpoint }: pliant.Progress) {
      const score: pliant.Score = best;
      seen.push([iteration, iterations, trial?.outcome.target, rejected ?? null, score.value]);
      seen.push(checkpoint().history.length);
    },
  };
  const best: pliant.Optimum = await pliant.optimize(sim, options);
  const { value, violation, feasible, stopped, history } = best;
  const checkpoint: pliant.Checkpoint = best.checkpoint;

  // Only the end of these searches is promised: the wind at which the first bound is reached.
  const drift = travel("head", [1, 0]);
  const calm = drift.value(await sim.simulate({ gravity: [1, -3] }));
  const subjectTo: pliant.Constraint[] = [pliant.atMost(drift, calm), pliant.atLeast(drift, -1, 0)];
  const winds: string[] = [];
  for (const method of ["slsqp", "mma"] as const) {
    const found = await pliant.optimize(sim, { vary: [WIND], maximize: drift, subjectTo, method });
    winds.push(`${found.inputs.gravity[0].toFixed(1)} ${found.feasible}`);
  }

  const checkOptions: pliant.CheckOptions = { at: MOON, vary: [WIND], entries: 1, seed: 2 };
  const check: pliant.GradientCheck = await pliant.checkGradient(sim, drift, checkOptions);
  const { name, adjoint, numeric, error }: pliant.CheckedEntry = check.worst;
  return {
    ...{ value, violation, feasible, stopped, history, checkpoint, seen, winds },
    inputs: digests(best.inputs),
    constraints: subjectTo.map(({ sign, bound, tolerance }) => [sign, bound, tolerance]),
    check: [check.entries.length, name, adjoint, numeric.toPrecision(4), error < 1e-5],
  };
}

async function reading(): Promise<object> {
  const obj = "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
  const placement: pliant.Placement = { scale: 0.03, rotate: [0, 30, 0], translate: [0, 0.01, 0] };
  const mesh: pliant.Mesh = await pliant.readMesh(bytes(obj), "tip.obj", placement);
  const grid: pliant.Grid = { dx: 0.1, origin: [-0.5, -0.5, -0.6], nodes: [12, 12, 12] };
  const parts = { tip: { shape: mesh, velocity: [0.5, -1, 0] } };
  const scene = { steps: 10, dt: 0.002, grid, material: RUBBER, floor: { friction: 0.2 }, parts };
  using sim = await Simulator.create(scene, OPTIONS);
  using memo = await sim.run();

  const drawingOptions: pliant.DrawingOptions = { cell: 0.1, origin: [1, 2] };
  const table = bytes("Strain (%);Engineering stress (kPa)\n10;9,12\n20;16,85\n40;29,66");
  const fitOptions: pliant.FitOptions = { maxStrain: 0.45, decimal: "," };
  const fit: pliant.MaterialFit = await pliant.fitMaterial(table, "test.csv", fitOptions);
  const file: pliant.SceneFile = await pliant.openScene(
    new URL("files/scene.jsonc", import.meta.url),
    { set: { "material.youngsModulus": "30 kPa" } },
  );
  const unrelated = new Error("Not about the file.");
  return {
    mesh,
    solid: described(sim),
    gradient: digests(await memo.gradient(travel("tip", [1, 1, 0]))),
    drawing: await pliant.readDrawing(bytes("BB\nL.\n"), "walker.txt", drawingOptions),
    fit: { ...fit, strain: [...fit.strain], stress: [...fit.stress], fitted: [...fit.fitted] },
    file: [file.scene.material, file.problem?.iterations, file.locate(unrelated) === unrelated],
  };
}

async function writing(sim: Simulator): Promise<object> {
  const formats: pliant.ExportFormat[] = ["vtk", "npz", "csv", "gif", "png", "stl"];
  const options: pliant.ExportOptions = {
    inputs: MOON,
    frames: 2,
    size: 64,
    without: ["load"],
    thickness: 0.1,
  };
  const files: Record<string, Uint8Array> = await pliant.exportRun(sim, formats, options);
  const clips = [{ name: "Run", recording: await sim.record({}, 2), target: UP }];
  const animation: pliant.AnimationSection = { type: "animation", clips };
  const { position: positions, mass: values } = sim.inputs();
  const panels = [{ name: "Start", positions, values }];
  const map: pliant.MapSection = { type: "map", label: "Mass", log: true, panels };
  const lines: pliant.LinesSection = {
    type: "lines",
    xLabel: "Iteration",
    panels: [{ yLabel: "Loss", series: [{ name: "Adam", x: [1, 2], y: [1, 0.3] }] }],
  };
  const table: pliant.TableSection = { type: "table", columns: ["a", "b"], rows: [["c", 1]] };
  const sections: pliant.Section[] = [animation, map, lines, table]
    .map((section) => ({ ...section, title: `The ${section.type} section` }));
  const report: pliant.Report = { title: "Robot", text: "A test.", sections };
  const page: string = await pliant.renderReport(report);
  return {
    files: Object.keys(files).sort(),
    headings: new TextDecoder().decode(files["observations.csv"]).split(/\r?\n/)[0],
    titles: sections.map(({ title }) => page.includes(title)),
  };
}

async function failing(sim: Simulator): Promise<unknown[]> {
  const kind = (error: Error): unknown[] => [
    error.name,
    error instanceof pliant.PliantError,
    error instanceof pliant.SimulationError,
  ];
  return [
    await Simulator.create({ duration: 1, parts: {} }).catch(kind),
    await sim.simulate({ gravity: [1e9, 0] }).catch(kind),
    kind(new pliant.PliantError("The user's own.")),
    kind(new pliant.SimulationError("The user's own.")),
  ];
}

/** Everything that the program finds, as JSON data. */
export async function figures(): Promise<object> {
  const sim = await Simulator.create(robot({ type: "schedule", period: 5 }), OPTIONS);
  try {
    return {
      strengths: ACTUATORS.map(strengthOf),
      simulator: described(sim),
      running: await running(sim),
      controlling: await controlling(sim.channels.length),
      optimizing: await optimizing(sim),
      reading: await reading(),
      writing: await writing(sim),
      failing: await failing(sim),
    };
  } finally {
    sim[Symbol.dispose]();
  }
}

if (import.meta.main) console.log(JSON.stringify(await figures()));
