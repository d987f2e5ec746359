/** A PneuNet of six chambers is inflated to four pressures, each to equilibrium. */

import { minus, pointAt } from "../../common/vectors.ts";
import { type Box, box, type Part, plane } from "../../mod.ts";
import { peerSetUp, pliantSetUp, type Problem, type SetUp } from "./problem.ts";

function millimetres(min: number[], max: number[]): Box {
  return box(min.map((x) => x / 1e3), max.map((x) => x / 1e3));
}

/** Where each chamber starts. */
const CHAMBERS = [4, 16, 28, 40, 52, 64];

const PNEUNET = {
  body: millimetres([0, 0, -8], [70, 20, 8]),
  gaps: CHAMBERS.slice(1).map((x) => millimetres([x - 6, 8, -8], [x - 2, 20, 8])),
  air: [
    ...CHAMBERS.map((x) => millimetres([x, 6, -6], [x + 4, 18, 6])),
    millimetres([4, 4, -2], [68, 6, 2]),
  ],
  youngsModulus: 4e5,
  poissonRatio: 0.45,
  pressures: [3e3, 6e3, 9e3, 12e3],
  tip: [0.07, 0, 0],
};

/**
 * [pressure][x, y]: how far the tip moves. The sharp corners make every mesh converge only as its
 * spacing does, so this is extrapolated from felupe's quadratic elements of 2 and 1 mm. At the first
 * two pressures, 21,384 of those that are graded down to 0.08 mm at the corners agree to 1%.
 */
const REFERENCE = [-0.77, -6.0, -2.12, -11.45, -3.96, -16.48, -6.24, -21.11].map((x) => x / 1e3);

function pliant(spacing: number): SetUp {
  const { body, gaps, air, youngsModulus, poissonRatio, pressures, tip } = PNEUNET;
  const actuator = { type: "pneumatic", pressure: 1, channel: "air" } as const;
  const cavities = air.map((shape, k): [string, Part] => [`air ${k}`, { shape, actuator }]);
  return pliantSetUp(`${spacing} mm, mirrored, corrected`, {
    solver: "fem",
    analysis: "static",
    tolerance: 0.01,
    duration: pressures.length,
    spacing: spacing / 1e3,
    material: { model: "neo-hookean", youngsModulus, poissonRatio, density: 1000 },
    mirrors: { z: 0 },
    energyCorrection: true,
    contact: false,
    pinned: [plane([0, 0, 0], [1, 0, 0])],
    parts: { rubber: { shape: body, subtract: gaps }, ...Object.fromEntries(cavities) },
    markers: { tip },
    controller: { type: "schedule", parameters: pressures },
  }, (run) => pressures.flatMap((_, k) => minus(run.centre("tip", k + 1), tip).slice(0, 2)));
}

/** `order` is 1 for eight points of integration, and 2 for 27. */
function felupe(longest: number, order: number, tolerance: number): SetUp {
  const text = `cells up to ${longest} mm, ${(order + 1) ** 3} points, tolerance ${tolerance}`;
  const job = { ...PNEUNET, longest: longest / 1e3, order, tolerance };
  return peerSetUp("felupe", text, "felupe_pneunet.py", job);
}

function judge(moves: number[]): ReturnType<Problem["judge"]> {
  const errors = PNEUNET.pressures.map((_, k) => {
    const wanted = pointAt(REFERENCE, k, 2);
    return Math.hypot(...minus(pointAt(moves, k, 2), wanted)) / Math.hypot(...wanted);
  });
  return { error: Math.max(...errors), figures: { "Last drop (mm)": -1e3 * moves.at(-1)! } };
}

export const pneunet: Problem = {
  title: "PneuNet",
  text:
    "The error is the tip's distance from where it should be, over how far it should move, at the " +
    "worst of four pressures. Both engines take half of the body.",
  setUps: [
    ...[3, 2, 1.4, 1].map(pliant),
    felupe(20, 1, 0.01),
    felupe(20, 1, 0.001),
    felupe(20, 2, 0.001),
    felupe(2, 1, 0.001),
  ],
  judge,
};
