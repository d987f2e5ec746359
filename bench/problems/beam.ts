/** A clamped beam of silicone falls under its own weight, and swings for one second. */

import { sum } from "../../common/vectors.ts";
import { box, plane } from "../../mod.ts";
import { ringingOf } from "../measured/ringing.ts";
import { peerSetUp, pliantSetUp, type Problem, type SetUp } from "./problem.ts";

/** The beam of ../measured/beam.ts, without a mass, and with a Poisson's ratio that all can take. */
const BEAM = {
  size: [0.1, 0.03, 0.03],
  gravity: 9.81,
  density: 1070,
  youngsModulus: 263.8e3,
  poissonRatio: 0.45,
  // Each engine gives the height of the middle of the tip after each of these intervals.
  samples: 100,
  interval: 0.01,
};

/** What finer and finer meshes tend to. */
const CONVERGED = { sag: 6.91e-3, frequency: 7.3 };

const TIMES = Array.from({ length: BEAM.samples }, (_, k) => (k + 1) * BEAM.interval);

function pliant(millimetres: number): SetUp {
  const { size: [length, height, width], gravity, samples, interval, ...material } = BEAM;
  return pliantSetUp(`${millimetres} mm, mirrored, corrected`, {
    solver: "fem",
    steps: samples,
    dt: interval,
    spacing: millimetres / 1e3,
    gravity: [0, -gravity, 0],
    material: { model: "neo-hookean", ...material },
    mirrors: { z: 0 },
    energyCorrection: true,
    contact: false,
    pinned: [plane([0, 0, 0], [1, 0, 0])],
    parts: { beam: { shape: box([0, -height / 2, 0], [length, height / 2, width / 2]) } },
    markers: { tip: [length, 0, 0] },
  }, (run) => TIMES.map((time) => run.centre("tip", time)[1]));
}

function mujoco(cells: number, integrator: string, dt: number): SetUp {
  const text = `${cells} quadratic cells, ${integrator}, ${dt * 1e3} ms`;
  const job = { ...BEAM, cells, integrator, dt, solver: "Newton" };
  return peerSetUp("mujoco", text, "mujoco_beam.py", job);
}

/** Its step is about the longest that is stable. */
function newton(across: number): SetUp {
  const cells = [Math.round(across * 10 / 3), across, across];
  const job = { ...BEAM, cells, dt: 6e-4 / across };
  return peerSetUp("newton", `${5 * cells[0] * across ** 2} tetrahedra`, "newton_beam.py", job);
}

function judge(heights: number[]): ReturnType<Problem["judge"]> {
  const { frequency, decay } = ringingOf(TIMES, heights);
  // Hann's window weighs out both the swinging and its start.
  const weights = TIMES.map((time) => Math.sin(Math.PI * time / TIMES.at(-1)!) ** 2);
  const sag = -sum(heights.map((height, k) => weights[k] * height)) / sum(weights);
  return {
    error: Math.max(
      Math.abs(sag / CONVERGED.sag - 1),
      Math.abs(frequency / CONVERGED.frequency - 1),
    ),
    figures: { "Sag (mm)": 1e3 * sag, "Frequency (Hz)": frequency, "Decay (1/s)": decay },
  };
}

export const beam: Problem = {
  title: "Beam",
  text:
    "The error is that of the sag or of the frequency, whichever is worse. The material has no " +
    "damping, so all decay is the method's own, and it does not count as error.",
  setUps: [
    ...[15, 10, 7.5, 5].map(pliant),
    mujoco(5, "discrete", 0.01),
    mujoco(6, "discrete", 0.01),
    mujoco(6, "discrete", 0.005),
    mujoco(6, "discrete", 0.002),
    mujoco(6, "Euler", 0.000125),
    mujoco(10, "discrete", 0.002),
    ...[3, 6, 8, 10].map(newton),
  ],
  judge,
};
