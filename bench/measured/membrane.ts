/** The lifting membrane of Campbell and others (2025): its force at a set height and pressure. */

import { join } from "node:path";
import { sum } from "../../common/vectors.ts";
import { readBytes } from "../../formats/scene/files.ts";
import { readRows } from "../../formats/tables/rows.ts";
import { Table } from "../../formats/tables/table.ts";
import { ball, cylinder, type Scene, type Section, Simulator } from "../../mod.ts";

const RADIUS = 0.07;
const MIDDLE_RADIUS = 0.0254;
const THICKNESS = 0.002;
/** The width of the rim that is held. */
const RIM = 0.004;

/** One measurement: the load that the middle lifted to a height, at a pressure. */
interface Lift {
  load: number;
  height: number;
  pressure: number;
}

/** A quarter of the membrane, with a load level for each lift. */
function membrane(lifts: Lift[]): Scene {
  const disc = (
    radius: number,
    low: number = 0,
    high: number = THICKNESS,
  ): ReturnType<typeof cylinder> => cylinder([0, low, 0], [0, high, 0], radius);
  return {
    solver: "fem",
    analysis: "static",
    spacing: THICKNESS,
    mirrors: { x: 0, z: 0 },
    material: { model: "gent", mu: 31.7e3, jm: 39.6, poissonRatio: 0.499, density: 1070 },
    parts: {
      rim: { shape: disc(RADIUS + RIM), pinned: true },
      rubber: { shape: disc(RADIUS) },
      air: { shape: disc(RADIUS, -RIM, 0), actuator: { type: "pneumatic", pressure: 1 } },
    },
    clamps: {
      middle: {
        region: ball([0, THICKNESS / 2, 0], MIDDLE_RADIUS),
        path: [[0, [0, 0, 0]], ...lifts.map(({ height }, k) => [k + 1, [0, height, 0]] as const)],
      },
    },
    controller: { type: "schedule", parameters: lifts.map(({ pressure }) => pressure) },
    readouts: { lift: { type: "force", on: "middle", direction: [0, 1, 0] } },
  };
}

async function readLifts(file: string): Promise<Lift[]> {
  const [table] = Table.allIn(await readRows(await readBytes(file), file), file);
  if (table.columns.length < 3) {
    throw table.error("wanted columns of the load (N), the height (mm) and the pressure (Pa)");
  }
  const [loads, heights, pressures] = table.columns.slice(0, 3).map((column) =>
    table.numbers(column)
  );
  return Array.from(
    loads,
    (load, k) => ({ load, height: heights[k] / 1000, pressure: pressures[k] }),
  );
}

export async function membraneTables(
  folder: string,
  log: (text: string) => void,
): Promise<Section[]> {
  const rows: [string, ...number[]][] = [];
  const errors: number[] = [];
  for (
    const [load, lifts] of Map.groupBy(
      await readLifts(join(folder, "summary.csv")),
      ({ load }) => load,
    )
  ) {
    log(`Lifting ${load} N with the membrane.`);
    using sim = await Simulator.create(membrane(lifts));
    const outcome = await sim.simulate();
    lifts.forEach(({ height, pressure }, k) => {
      const force = outcome.readout("lift", k + 1);
      errors.push(100 * (force / load - 1));
      rows.push([String(1e3 * height), pressure, load, force, errors.at(-1)!]);
    });
  }
  const title = `The membrane's force, which is ${
    (sum(errors.map(Math.abs)) / errors.length).toFixed(1)
  }% off on average`;
  return [{
    type: "table",
    title,
    columns: ["Height (mm)", "Pressure (Pa)", "Measured (N)", "Pliant (N)", "Error (%)"],
    rows,
  }];
}
