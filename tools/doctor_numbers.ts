/**
 * Rewrites cli/doctor/known.ts from runs on the CPU in float64. Run it only after a change that is
 * meant to alter the physics: `deno run --allow-write tools/doctor_numbers.ts && deno fmt`.
 */

import { CASES, runSmall, smallScene } from "../cli/doctor/cases.ts";
import { Simulator } from "../mod.ts";

const known: Record<string, Record<number, object>> = { mpm: {}, fem: {} };
for (const which of CASES) {
  using sim = await Simulator.create(smallScene(which), { precision: "f64" });
  const { values, gradients } = await runSmall(sim);
  known[which.solver][which.dim] = { values, gradients };
}

const rounded = (_key: string, value: unknown): unknown =>
  typeof value === "number" ? Number(value.toPrecision(12)) : value;
const numbers = JSON.stringify(known, rounded).replace(/"(\w+)":/g, "$1:");

await Deno.writeTextFile(
  new URL("../cli/doctor/known.ts", import.meta.url),
  `/**
 * The results of the small scenes, by solver and dimension. tools/doctor_numbers.ts wrote them from
 * runs in float64, and tests/doctor_test.ts holds the gradients to finite differences.
 */

import type { Figures } from "./cases.ts";

export const KNOWN: Record<string, Record<number, { values: Figures; gradients: Figures }>> = ${numbers};
`,
);
