/** The comparison's tables and plots. */

import type { Report, Section } from "../mod.ts";
import { cubeName } from "./cube.ts";
import { type EngineRow, type Result, results, sameCubeResults } from "./race.ts";

export const SWEEPS = [["Forward", "forwardNs"], ["Backward", "backwardNs"]] as const;
export const UNIT = "ns for each particle and step";

export function sizeOf({ dim, particles }: EngineRow): string {
  return cubeName([dim, Math.round(particles ** (1 / dim))]);
}

/**
 * The result that a row's ratios are taken against. For Taichi on Vulkan it is Pliant on the same
 * adapter, and for the rest it is the first result for the same cube.
 */
function baselineOf(row: Result, rows: readonly EngineRow[]): Result {
  const others = sameCubeResults(row, rows);
  const sameAdapter = others.find(({ engine }) => engine === "pliant-webgpu");
  return row.engine === "taichi-vulkan" && sameAdapter || others[0];
}

function table(title: string, columns: string[], rows: (string | number)[][]): Section[] {
  return rows.length > 0 ? [{ type: "table", title, columns, rows }] : [];
}

function curves(timed: Result[]): Section[] {
  const solid = timed.filter(({ dim }) => dim === 3).sort((a, b) => a.particles - b.particles);
  if (solid.length === 0) return [];
  const panels = SWEEPS.map(([name, key]) => ({
    name,
    yLabel: UNIT,
    log: true,
    series: [...Map.groupBy(solid, (row) => row.engine)].map(([engine, own]) => ({
      name: engine,
      x: own.map((row) => Math.round(Math.cbrt(row.particles))),
      y: own.map((row) => row[key]),
    })),
  }));
  return [{ type: "lines", title: "Cost in 3D", xLabel: "Particles along a side", panels }];
}

export function comparisonReport(rows: readonly EngineRow[]): Report {
  const timed = results(rows);
  const times = timed.map((row) => {
    const baseline = baselineOf(row, rows);
    const sweeps = SWEEPS.flatMap(([, key]) => [
      row[key],
      Number((row[key] / baseline[key]).toFixed(2)),
    ]);
    const checks = [row.finalHeight.toFixed(6), row.gradient.toFixed(6)];
    return [sizeOf(row), row.engine, ...sweeps, baseline.engine, ...checks];
  });
  const calls = timed.flatMap((row) => {
    const counts = [row.dispatchesPerStep, row.readBacksPerSweep].flatMap((both) =>
      both ? [both.forward, both.backward] : []
    );
    return counts.length > 0 ? [[sizeOf(row), ...counts]] : [];
  });
  const devices = timed.map((row) => [sizeOf(row), row.engine, row.rounds, row.device]);
  const errors = rows.flatMap((row) =>
    "error" in row ? [[sizeOf(row), row.engine, row.error.replace(/\s+/g, " ")]] : []
  );
  return {
    title: "The falling cube",
    text: "The best round of each engine, in float32, without compile time. Backward times " +
      "include any recomputation. A ratio above 1 is a longer time than that of the engine that " +
      "it is set against. The gradient is the final height's, with respect to the first velocity.",
    sections: [
      ...curves(timed),
      ...table(
        `Time, in ${UNIT}`,
        [
          "Cube",
          "Engine",
          "Forward",
          "Ratio",
          "Backward",
          "Ratio",
          "Against",
          "Height",
          "Gradient",
        ],
        times,
      ),
      ...table(
        "Pliant on WebGPU: dispatches for each step, and read-backs for each sweep",
        ["Cube", "Dispatches forward", "Backward", "Read-backs forward", "Backward"],
        calls,
      ),
      ...table("Devices", ["Cube", "Engine", "Rounds", "Device"], devices),
      ...table("Could not run", ["Cube", "Engine", "Error"], errors),
    ],
  };
}
