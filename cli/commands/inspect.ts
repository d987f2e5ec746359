/** `pliant inspect FILE`. */

import { brief, count, megabytes } from "../../common/errors.ts";
import { basis, extent, minus, sum } from "../../common/vectors.ts";
import { pngOf } from "../../formats/export/pictures.ts";
import { readDrawing } from "../../formats/geometry/drawing.ts";
import { geometryKind } from "../../formats/geometry/kind.ts";
import { readMesh } from "../../formats/geometry/mesh.ts";
import { setField } from "../../formats/scene/changes.ts";
import { designOf } from "../../formats/scene/design.ts";
import { type Document, readDocument } from "../../formats/scene/document.ts";
import { readBytes } from "../../formats/scene/files.ts";
import { LARGEST_LIKELY, sizeOf } from "../../formats/scene/shape_files.ts";
import { travel } from "../../optim/terms.ts";
import type { Section } from "../../report/types.ts";
import type { Scene } from "../../scene/types.ts";
import { type Recording, withFrames } from "../../simulator/recording.ts";
import { Simulator } from "../../simulator/simulator.ts";
import { helpOf, parseFlags } from "../flags.ts";
import { duration } from "../progress.ts";
import { COMMON_FLAGS } from "../run_flags.ts";
import type { RunFindings } from "../runner.ts";
import { runScene, type SceneRun, type SceneSettings, sceneSettingsOf } from "../scene_run.ts";

const PICTURE = "picture.png";
/** The particles × steps of the short run that is timed. */
const TRIAL = 200_000;
/** For how long that run is repeated. */
const TRIAL_MILLISECONDS = 700;
/** What bare geometry is given, so that it has a time step: a firm silicone, in SI units. */
const SILICONE = { youngsModulus: 5e5, density: 1070 };
const STEPS = 1000;

const HELP = `Usage: pliant inspect FILE [options]

Shows the size, particles, volume, time step, and expected time and memory of a scene file or of
geometry (STL, OBJ, PLY, PNG, a text grid or EvoGym JSON), and draws it in ${PICTURE}. Lengths are
in the file's own units. For geometry, --set spacing=NUMBER sets the distance between particles.

Options:
${helpOf(COMMON_FLAGS)}`;

/** A scene of geometry alone, in the file's own unit of length, and what was assumed for it. */
async function sceneOfGeometry(
  kind: "mesh" | "drawing",
  bytes: Uint8Array,
  { file, name, set }: SceneSettings,
): Promise<[Document, string]> {
  const mesh = kind === "mesh" && await readMesh(bytes, file);
  const parts = mesh ? { [name]: { shape: mesh } } : await readDrawing(bytes, file);
  const [metres, unit] = mesh && sizeOf(mesh) > LARGEST_LIKELY
    ? [1e-3, "millimetres"]
    : [1, "metres"];
  const material = {
    youngsModulus: SILICONE.youngsModulus * metres,
    density: SILICONE.density * metres ** 3,
  };
  const scene = { parts, material, steps: STEPS };
  for (const [path, value] of set) setField(scene, path, value);
  return [
    { scene, metric: false, section: () => Promise.resolve(undefined), locate: (error) => error },
    `The time step is in seconds, for a silicone of 0.5 MPa, if lengths are in ${unit}.`,
  ];
}

/** Times a short run of the scene and its gradient, and scales them to the whole run. */
async function timeShortRun(
  { sim, document, settings, signal }: SceneRun,
): Promise<{ seconds: { simulate: number; gradient: number }; recording: Recording }> {
  // Filling a fine mesh again would be slow, so the short run is given the particles as a list.
  const fine = Object.values(document.scene.parts)
    .some(({ shape }) => shape.type === "mesh" && shape.triangles.length > 30 * sim.volumes.length);
  const whole = fine ? designOf(document.scene, sim, sim.inputs()) : document.scene;
  const { duration: _duration, controller = { type: "schedule" }, ...rest } = whole;
  const steps = Math.min(sim.steps, Math.max(4, Math.ceil(TRIAL / sim.volumes.length)));
  const scene: Scene = {
    ...rest,
    steps,
    dt: sim.dt,
    grid: { dx: sim.grid.dx },
    controller: { ...controller, parameters: undefined },
  };
  using short = await Simulator.create(scene, { ...settings.options, backend: sim.backend });
  const seconds = { simulate: Infinity, gradient: Infinity };
  // The first rounds also pay for compiling, so the quickest counts.
  const due = performance.now() + TRIAL_MILLISECONDS;
  for (let round = 0; round < 2 || round < 6 && performance.now() < due; round++) {
    signal.throwIfAborted();
    const start = performance.now();
    using memo = await short.run();
    const forward = performance.now() - start;
    await memo.gradient(travel(sim.parts[0].name, basis(sim.dim, 0)));
    const both = (performance.now() - start) * sim.steps + forward * sim.memory.replayed;
    seconds.simulate = Math.min(seconds.simulate, forward * sim.steps / steps / 1000);
    seconds.gradient = Math.min(seconds.gradient, both / steps / 1000);
  }
  const recording = await short.record({}, 2);
  return { seconds, recording: withFrames(recording, recording.frames.slice(0, 1)) };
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

async function inspect(sceneRun: SceneRun, assumed?: string): Promise<RunFindings> {
  const { sim, document: { metric, scene: { target } }, settings: { name } } = sceneRun;
  const { dim, dt, steps, grid, memory, channels, markers, volumes } = sim;
  const { spacing } = sim.model;
  const { position, mass } = sim.inputs();
  const [{ shape }] = Object.values(sceneRun.document.scene.parts);
  const { min, max } = assumed && shape.type === "mesh"
    ? extent(Float64Array.from(shape.vertices), 3)
    : boundsOf(sim, position);
  const size = minus(max, min);
  const volume = sum(volumes);
  const { seconds, recording } = await timeShortRun(sceneRun);
  const parts = sim.parts.map(({ name, start, count }) => {
    const total = (values: Float64Array): number => sum(values.subarray(start, start + count));
    return { name, particles: count, volume: total(volumes), ...!assumed && { mass: total(mass) } };
  });
  const [m, s] = metric ? [" m", " s"] : ["", ""];
  const space = dim === 2 ? "Area" : "Volume";
  const figures = [
    ["Size", size.map((side) => brief(side, 4)).join(" × ") + m],
    [
      "Lowest corner",
      min.map((x) => brief(Math.abs(x) < 1e-6 * spacing ? 0 : x, 4)).join(", ") + m,
    ],
    [space, brief(volume, 5) + (m && `${m}${dim === 2 ? "²" : "³"}`)],
    ["Particles", `${count(volumes.length)}, ${brief(spacing)}${m} apart`],
    ["Grid", `${grid.nodes.join(" × ")} nodes, ${brief(grid.dx)}${m} apart`],
    ["Steps", `${count(steps)} of ${brief(dt)}${s}`],
    ["A run", `about ${duration(1000 * seconds.simulate)}, ${megabytes(memory.simulate)}`],
    [
      "A run and a gradient",
      `about ${duration(1000 * seconds.gradient)}, ${megabytes(memory.gradient)}`,
    ],
    ...assumed ? [["Assumed", assumed]] : [],
  ];
  const sections: Section[] = [
    { type: "animation", title: "At the start", clips: [{ name, recording, target }] },
    { type: "table", title: "Figures", columns: ["Figure", "Value"], rows: figures },
    {
      type: "table",
      title: "Parts",
      columns: ["Part", "Particles", space],
      rows: parts.map(({ name, particles, volume }) => [name, String(particles), volume]),
    },
  ];
  return {
    result: {
      volume,
      size,
      min,
      max,
      spacing,
      grid,
      seconds,
      memory,
      parts,
      channels,
      markers,
      assumed,
    },
    report: { title: name, sections },
    files: { [PICTURE]: await pngOf(recording, { target }) },
  };
}

export async function run(args: string[]): Promise<number | void> {
  const parsed = parseFlags(args, COMMON_FLAGS);
  if (parsed.values.help) return console.log(HELP);
  const settings = sceneSettingsOf("inspect", parsed);
  const { file, set } = settings;
  const bytes = await readBytes(file);
  const kind = geometryKind(bytes, file);
  const [document, assumed] = kind
    ? await sceneOfGeometry(kind, bytes, settings)
    : [await readDocument(file, set, bytes)];
  return await runScene(settings, document, (sceneRun) => inspect(sceneRun, assumed));
}
