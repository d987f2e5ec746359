/** `pliant inspect FILE`. */

import {
  headed,
  inUnit,
  type ShownUnit,
  shownUnit,
  withSymbol,
} from "../../common/display_units.ts";
import { brief, count, megabytes } from "../../common/errors.ts";
import { extent, minus, sum } from "../../common/vectors.ts";
import { pngOf } from "../../formats/export/pictures.ts";
import { readDrawing } from "../../formats/geometry/drawing.ts";
import { geometryKind, statesUnit } from "../../formats/geometry/kind.ts";
import { readBodies } from "../../formats/geometry/mesh.ts";
import { setField } from "../../formats/scene/changes.ts";
import { type Document, readDocument } from "../../formats/scene/document.ts";
import { readBytes } from "../../formats/scene/files.ts";
import { LARGEST_LIKELY, sizeOf } from "../../formats/scene/shape_files.ts";
import type { Section } from "../../report/types.ts";
import type { Simulator } from "../../simulator/simulator.ts";
import { checkRefinable, studyConvergence } from "../convergence.ts";
import { helpOf, parseFlags } from "../flags.ts";
import { UsageError } from "../main.ts";
import { animationOf } from "../observations.ts";
import { duration } from "../progress.ts";
import { COMMON_FLAGS, LOOK_FLAGS } from "../run_flags.ts";
import type { RunFindings } from "../runner.ts";
import {
  runScene,
  type SceneRun,
  type SceneSettings,
  sceneSettingsOf,
  SOLVER_NAMES,
} from "../scene_run.ts";
import { timeShortRun } from "../trial.ts";

const PICTURE = "picture.png";
/** What bare geometry is given, so that it has a time step: a firm silicone, in SI units. */
const SILICONE = { youngsModulus: 5e5, density: 1070 };
const STEPS = 1000;

const FLAGS = {
  converge: {
    type: "boolean",
    help: "also run the scene at two finer spacings, and estimate its error",
  },
  ...LOOK_FLAGS,
  ...COMMON_FLAGS,
} as const;

const HELP = `Usage: pliant inspect FILE [options]

Shows the solver, size, particles or elements, volume, time step, and expected time and memory of a
scene file or of geometry, and draws it in ${PICTURE}. Geometry is STL, OBJ, PLY, STEP, 3MF, VTK,
VTU, Gmsh, PNG, a text grid or EvoGym JSON. Lengths are in the file's own numbers, or in millimetres
if it states its unit. For geometry, --set spacing=NUMBER sets the distance between particles, and
--set solver=fem meshes it.

Options:
${helpOf(FLAGS)}`;

/** A scene of geometry alone, in the file's own unit of length, and what was assumed for it. */
async function sceneOfGeometry(
  kind: "mesh" | "drawing",
  bytes: Uint8Array,
  { file, name, set }: SceneSettings,
): Promise<[Document, string]> {
  const bodies = kind === "mesh" ? Object.entries(await readBodies(bytes, file)) : [];
  const parts = kind === "drawing" ? await readDrawing(bytes, file) : Object.fromEntries(
    bodies.map(([own, shape]) => [bodies.length > 1 ? own : name, { shape }]),
  );
  const metric = statesUnit(bytes, file);
  const isLarge = bodies.some(([, mesh]) => sizeOf(mesh) > LARGEST_LIKELY);
  const [metres, unit] = isLarge && !metric ? [1e-3, "millimetres"] : [1, "metres"];
  const material = {
    youngsModulus: SILICONE.youngsModulus * metres,
    density: SILICONE.density * metres ** 3,
  };
  const scene = { parts, material, steps: STEPS };
  for (const [path, value] of set) setField(scene, path, value);
  return [
    {
      scene,
      units: metric ? { length: "mm", stress: "kPa" } : undefined,
      warnings: new Set(),
      section: () => Promise.resolve(undefined),
      locate: (error) => error,
    },
    `The time step is in seconds, for a silicone of 0.5 MPa${
      metric ? "" : `, if lengths are in ${unit}`
    }.`,
  ];
}

/** The corners of the box around the particles, each taken as a cube of its own volume. */
function boundsOf(
  { dim, volumes }: Simulator,
  position: Float64Array,
): { min: number[]; max: number[] } {
  const min = new Array(dim).fill(Infinity);
  const max = new Array(dim).fill(-Infinity);
  position.forEach((x, i) => {
    const axis = i % dim;
    const half = volumes[(i - axis) / dim] ** (1 / dim) / 2;
    [min[axis], max[axis]] = [Math.min(min[axis], x - half), Math.max(max[axis], x + half)];
  });
  return { min, max };
}

/** Some numbers as text, with their one unit after them. */
function shown(values: number[], unit: ShownUnit, digits?: number, between: string = ", "): string {
  return withSymbol(inUnit(values, unit).map((x) => brief(x, digits)).join(between), unit);
}

/** The rows of figures that depend on the solver. */
function solverFigures(sim: Simulator, length: ShownUnit, time: ShownUnit): string[][] {
  const { dt, steps, substeps, grid, volumes, model: { spacing, mesh } } = sim;
  const stepping = ["Steps", `${count(steps)} of ${shown([dt], time)}`];
  if (!mesh) {
    return [
      ["Particles", `${count(volumes.length)}, ${shown([spacing], length)} apart`],
      ["Grid", `${grid.nodes.join(" × ")} nodes, ${shown([grid.dx], length)} apart`],
      stepping,
    ];
  }
  return [
    ["Elements", `${count(volumes.length)}, about ${shown([spacing], length)} wide`],
    ["Nodes", count(mesh.nodes)],
    ...sim.model.analysis === "static"
      ? [["Load levels", count(steps)]]
      : [stepping, ["Substeps", `${count(substeps)} a step, or more if the run needs them`]],
  ];
}

async function inspect(sceneRun: SceneRun, assumed?: string): Promise<RunFindings> {
  const { sim, document: { units, scene: { target } }, settings: { name, look } } = sceneRun;
  const { dim, grid, memory, channels, markers, volumes } = sim;
  const { spacing, mesh } = sim.model;
  const { position, mass } = sim.inputs();
  const vertices = Object.values(sceneRun.document.scene.parts)
    .flatMap(({ shape }) => assumed && shape.type === "mesh" ? shape.vertices : []);
  const { min, max } = vertices.length > 0 ? extent(vertices, 3) : mesh ?? boundsOf(sim, position);
  const size = minus(max, min);
  const volume = sum(volumes);
  const { seconds, recording } = await timeShortRun(sceneRun);
  const parts = sim.parts.map(({ name, start, count }) => {
    const total = (values: Float64Array): number => sum(values.subarray(start, start + count));
    return { name, particles: count, volume: total(volumes), ...!assumed && { mass: total(mass) } };
  });
  const length = shownUnit(units, "length");
  const room = shownUnit(units, dim === 2 ? "area" : "volume");
  const space = dim === 2 ? "Area" : "Volume";
  const cavities = mesh?.cavities ?? [];
  const figures = [
    ["Solver", SOLVER_NAMES[sim.solver]],
    ["Size", shown(size, length, 4, " × ")],
    [
      "Lowest corner",
      shown(min.map((x) => Math.abs(x) < 1e-6 * spacing ? 0 : x), length, 4),
    ],
    [space, shown([volume], room, 5)],
    ...solverFigures(sim, length, shownUnit(units, "time")),
    ["A run", `about ${duration(1000 * seconds.simulate)}, ${megabytes(memory.simulate)}`],
    [
      "A run and a gradient",
      `about ${duration(1000 * seconds.gradient)}, ${megabytes(memory.gradient)}`,
    ],
    ...assumed ? [["Assumed", assumed]] : [],
  ];
  const sections: Section[] = [
    animationOf(sceneRun, "At the start", recording),
    { type: "table", title: "Figures", columns: ["Figure", "Value"], rows: figures },
    {
      type: "table",
      title: "Parts",
      columns: ["Part", mesh ? "Elements" : "Particles", headed(space, room)],
      rows: parts.map(({ name, particles, volume }) => {
        const cavity = cavities.find((each) => each.name === name);
        return cavity
          ? [name, "cavity", cavity.volume / room.size]
          : [name, String(particles), volume / room.size];
      }),
    },
  ];
  return {
    result: {
      volume,
      size,
      min,
      max,
      spacing,
      ...!mesh && { grid },
      seconds,
      memory,
      parts,
      channels,
      markers,
      assumed,
    },
    report: { title: name, sections },
    files: { [PICTURE]: await pngOf(recording, { target, units, ...look }) },
  };
}

async function inspectWithConvergence(sceneRun: SceneRun): Promise<RunFindings> {
  checkRefinable(sceneRun.document.scene);
  const { result, report, files } = await inspect(sceneRun);
  const { result: convergence, section } = await studyConvergence(sceneRun);
  return {
    result: { ...result, convergence },
    report: { ...report, sections: [...report.sections, section] },
    files,
  };
}

export async function run(args: string[]): Promise<number | void> {
  const parsed = parseFlags(args, FLAGS);
  if (parsed.values.help) return console.log(HELP);
  const settings = sceneSettingsOf("inspect", parsed);
  const { file, set } = settings;
  const bytes = await readBytes(file);
  const kind = geometryKind(bytes, file);
  if (kind && parsed.values.converge) {
    throw new UsageError("--converge needs a scene file, since bare geometry has nothing to do.");
  }
  const [document, assumed] = kind
    ? await sceneOfGeometry(kind, bytes, settings)
    : [await readDocument(file, set, bytes)];
  if (parsed.values.converge) return await runScene(settings, document, inspectWithConvergence);
  return await runScene(settings, document, (sceneRun) => inspect(sceneRun, assumed));
}
