/**
 * Real units, and air: the paper's silicone leg, with four chambers in a cross, in metres, kilograms
 * and seconds. It hangs from a clamp while one chamber after another is inflated; then it is dropped.
 * A chamber is a part with a `pneumatic` actuator, whose material is a soft, light filling.
 *
 * The controller is a schedule, with no clock inputs and no hidden layers. Nothing is optimised, so
 * `record` runs without keeping a history, and `--iterations` caps the frames of each run instead.
 */

import {
  box,
  type LinesSection,
  type Part,
  plane,
  PliantError,
  type Recording,
  type Scene,
  type Section,
  type Simulator,
  type Vector,
} from "../mod.ts";
import { type Findings, summaryTable, type Task } from "./task.ts";

const LENGTH = 0.145;
const HALF_WIDTH = 0.03;
const HALF_ARM = 0.0125;
const CAP = 0.01;
/** Also the size of a cell: the coarsest grid that tells a wall from its chamber. */
const WALL = 0.005;
const PRESSURE = 120e3;
const PULSE = 0.2;
const DROP = 0.15;
/** The time between frames, and the frames of each inflation and of the drop. */
const FRAME = 0.01;
const INFLATION_FRAMES = 24;
const DROP_FRAMES = 44;

/** Where each chamber is, as x and z from the leg's axis. */
const SIDES = { east: [1, 0], south: [0, 1], west: [-1, 0], north: [0, -1] };

function bar(x: number, z: number): Part {
  return { shape: box([-x, 0, -z], [x, LENGTH, z]) };
}

function chamber([east, south]: Vector): Part {
  const [x, z] = [east, south].map((side) => side * (HALF_WIDTH - HALF_ARM));
  const half = HALF_ARM - WALL;
  return {
    shape: box([x - half, CAP, z - half], [x + half, LENGTH - CAP, z + half]),
    // The filling stands for air. Much softer and lighter, and it blows up under this pressure.
    material: { youngsModulus: 50e3, poissonRatio: 0, density: 300 },
    actuator: { type: "pneumatic", pressure: PRESSURE },
  };
}

/** The leg, with its foot at y = 0. The chambers come last, so they replace the silicone. */
const LEG: Scene = {
  dt: 8e-5,
  gravity: [0, -9.81, 0],
  // Dragon Skin 30.
  material: { model: "neo-hookean", youngsModulus: 0.575e6, poissonRatio: 0.3, density: 1080 },
  parts: {
    "east to west": bar(HALF_WIDTH, HALF_ARM),
    "north to south": bar(HALF_ARM, HALF_WIDTH),
    ...Object.fromEntries(Object.entries(SIDES).map(([name, side]) => [name, chamber(side)])),
  },
};

const UNITS = { length: "mm", stress: "kPa" };

/** The clamp holds the top of the leg. The damping stills the swing that a pulse leaves. */
const CLAMPED: Scene = {
  ...LEG,
  grid: { dx: WALL, origin: [-0.08, -0.035, -0.08], nodes: [33, 41, 33] },
  pinned: [plane([0, LENGTH - WALL, 0], [0, -1, 0])],
  damping: 60,
};

const DROPPED: Scene = {
  ...LEG,
  grid: { dx: WALL, origin: [-0.06, -DROP - 0.02, -0.06], nodes: [25, 70, 25] },
  floor: { height: -DROP, friction: 0.5 },
};

/** A schedule, [step][channel], in which the named chamber's pressure, if any, rises and falls. */
function pulse({ channels, steps, dt }: Simulator, chamber: string): number[] {
  const signalAt = (time: number): number => Math.sin(Math.PI * Math.min(time / PULSE, 1)) ** 2;
  return Array.from({ length: steps }, (_, step) => signalAt(step * dt))
    .flatMap((signal) => channels.map((channel) => channel === chamber ? signal : 0));
}

/** How far the middle of the foot has moved, in each frame. */
function footPath({ frames, spacing }: Recording): Vector[] {
  const rest = frames[0].positions;
  const sole = [...rest.keys()].filter((i) => i % 3 === 0 && rest[i + 1] < spacing);
  return frames.map(({ positions }) =>
    [0, 1, 2].map((axis) =>
      sole.reduce((sum, i) => sum + positions[i + axis] - rest[i + axis], 0) / sole.length
    )
  );
}

/** Plays one recording after another. */
function joined(recordings: Recording[]): Recording {
  const frames = recordings.flatMap(({ frames }, i) => frames.slice(i > 0 ? 1 : 0))
    .map((frame, i) => ({ ...frame, time: i * FRAME }));
  // Every other frame is enough to watch, and halves the page.
  return { ...recordings[0], frames: frames.filter((_, i) => i % 2 === 0) };
}

/** Plots lengths in millimetres, as the pictures have them. */
function plot(label: string, curves: Record<string, number[]>): LinesSection["panels"][number] {
  const series = Object.entries(curves)
    .map(([name, y]) => ({
      name,
      x: y.map((_, frame) => frame * FRAME),
      y: y.map((length) => 1e3 * length),
    }));
  return { yLabel: `${label} (mm)`, series };
}

export default async function pneumatic(task: Task): Promise<Findings> {
  const runs = [...Object.keys(SIDES), "drop"];
  const films: Record<string, Recording> = {};
  for (const [index, name] of runs.entries()) {
    const [scene, usual] = name in SIDES ? [CLAMPED, INFLATION_FRAMES] : [DROPPED, DROP_FRAMES];
    const frames = Math.min(usual, task.iterations ?? usual);
    using sim = await task.simulator({ ...scene, duration: frames * FRAME });
    if (Math.abs(sim.steps * sim.dt - frames * FRAME) > 2 * sim.dt) {
      throw new PliantError("This example sets each run's length. Shorten them with --iterations.");
    }
    task.progress(index, runs.length, name);
    const inputs = { control: pulse(sim, name) };
    films[name] = await sim.record(inputs, frames + 1);
    if (index === 0) await task.export(sim, inputs);
    // A run cannot be interrupted, so let Ctrl-C in between runs.
    await new Promise((resolve) => setTimeout(resolve));
    if (task.signal.aborted) break;
  }
  const { drop, ...inflations } = films;

  const summary: Record<string, number> = {};
  const deflections: Record<string, number[]> = {};
  for (const [name, [east, south]] of Object.entries(SIDES).filter(([name]) => name in films)) {
    deflections[name] = footPath(films[name]).map(([x, , z]) => -(east * x + south * z));
    summary[`${name}Deflection`] = Math.max(...deflections[name]);
  }
  const inflation = joined(Object.values(inflations));
  const panels = [plot("Deflection away from the chamber", deflections)];
  const sections: Section[] = [{
    type: "animation",
    title: "Inflation",
    units: UNITS,
    text: `Each chamber in turn goes to ${PRESSURE / 1000} kPa and back, from a leg at rest. ` +
      "The air is a soft filling (E = 50 kPa, 300 kg/m³), which adds a little stiffness and mass.",
    clips: [
      { name: "The leg", recording: inflation },
      { name: "Its chambers", recording: inflation, without: ["east to west", "north to south"] },
    ],
  }];

  if (drop) {
    const heights = footPath(drop).map(([, y]) => DROP + y);
    // The fall ends within a cell of the floor. A shortened run may not get there.
    const landing = heights.findIndex((height) => height < WALL);
    summary.lowestHeight = Math.min(...heights);
    if (landing >= 0) summary.reboundHeight = Math.max(...heights.slice(landing));
    panels.push(plot("Height above the floor", { drop: heights }));
    sections.push({
      type: "animation",
      title: "Drop",
      units: UNITS,
      text: `The leg falls ${100 * DROP} cm, with no pressure and no damping.`,
      clips: [{ name: "The leg", recording: joined([drop]) }],
    });
  }

  return {
    result: { summary },
    report: {
      title: "Pneumatic leg",
      text: "A leg of Dragon Skin 30 (E = 0.575 MPa, 1,080 kg/m³), 6 × 14.5 × 6 cm, in SI units. " +
        "The paper's footage is not available, and no match with it is claimed. The chambers' " +
        "geometry (1.5 cm square, with plain 5 mm walls), their pressure and Poisson's ratio " +
        "(0.3) are assumptions, and the bending depends strongly on them. Real silicone is nearly " +
        "incompressible, which would lock this grid. The controller is a schedule, with no clock " +
        "inputs and no hidden layers. Nothing is optimised: --iterations caps each run's frames.",
      sections: [
        ...sections,
        {
          type: "lines",
          title: "The foot",
          text: "The leg is symmetric, so the four chambers' curves coincide.",
          xLabel: "Time (s)",
          panels,
        },
        { ...summaryTable(summary), text: "In metres, at the middle of the foot." },
      ],
    },
  };
}
