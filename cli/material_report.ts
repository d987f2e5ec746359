/** The report of `pliant fit-material`. */

import { brief, percent } from "../common/errors.ts";
import { largest, scaled } from "../common/vectors.ts";
import { type Mode, MODES, stressAt } from "../formats/tables/incompressible.ts";
import type { LawFit } from "../formats/tables/law_fits.ts";
import type { StressCurve } from "../formats/tables/loading.ts";
import type { MaterialFit } from "../formats/tables/material.ts";
import { RUBBER_LAWS } from "../formats/tables/rubber_laws.ts";
import { MATERIAL_PARAMETERS } from "../laws/catalogue.ts";
import type { Report, Section } from "../report/types.ts";

/** The name of a unit of stress, and its size in pascals. */
type StressUnit = [string, number];

const CURVE_POINTS = 101;
const MOST_POINTS = 1500;

/** A material's fields as a scene file has them, with units. */
function fieldsOf({ material }: LawFit, [unit, size]: StressUnit): [string, string | number][] {
  return Object.entries(material).map(([name, value]) => {
    if (typeof value !== "number") return [name, value];
    const isStress = MATERIAL_PARAMETERS[name].unit === "stress";
    return [name, isStress ? `${brief(value / size, 5)} ${unit}` : Number(brief(value, 5))];
  });
}

/** Each law's curve in one mode, over the strains that were fitted. A prediction ends where it is unstable. */
function curvesOf(
  { laws, strain }: MaterialFit,
  mode: Mode,
  size: number,
): { name: string; x: number[]; y: number[] }[] {
  const least = strain.reduce((a, b) => Math.min(a, b), 0);
  const most = strain.reduce((a, b) => Math.max(a, b), 0);
  const x = Array.from(
    { length: CURVE_POINTS },
    (_, i) => least + (most - least) * i / (CURVE_POINTS - 1),
  );
  return laws.map(({ material, stableStrains: { [mode]: [from, to] } }) => {
    const rubber = RUBBER_LAWS[material.model].rubber(Object(material));
    const isShown = (each: number): boolean => mode === "uniaxial" || (each >= from && each <= to);
    const y = x.map((each) => isShown(each) ? stressAt(rubber, mode, each) / size : NaN);
    return { name: material.model, x, y };
  });
}

/** Evenly spread points of a curve, few enough for a page, with stresses in the report's unit. */
function pointsOf(
  { strain, stress }: StressCurve,
  size: number,
): { x: Float64Array; y: Float64Array } {
  const stride = Math.ceil(strain.length / MOST_POINTS);
  const isKept = (_: number, row: number): boolean => row % stride === 0;
  return { x: strain.filter(isKept), y: scaled(stress.filter(isKept), 1 / size) };
}

/** The rows that were fitted, where the table has them, over all that was read. */
function readPlot(fit: MaterialFit, [unit, size]: StressUnit): Section {
  const strain = fit.strain.map((each) => each + fit.slack);
  const asRead = (stress: Float64Array): ReturnType<typeof pointsOf> =>
    pointsOf({ strain, stress: stress.map((each) => each + fit.offset) }, size);
  return {
    type: "lines",
    title: "What was fitted, of all that was read",
    xLabel: "Engineering strain, as read",
    panels: [{
      yLabel: `Engineering stress, as read (${unit})`,
      series: [
        { name: "Read", style: "faint", ...pointsOf(fit.read, size) },
        { name: "Fitted rows", style: "points", ...asRead(fit.stress) },
        { name: fit.best.material.model, ...asRead(fit.best.fitted) },
      ],
    }],
  };
}

function plots(fit: MaterialFit, [unit, size]: StressUnit): Section {
  const yLabel = `Engineering stress (${unit})`;
  const measured = { name: "Measured", style: "points", ...pointsOf(fit, size) } as const;
  // A law that runs away would flatten the others' curves.
  const ceiling = 5 * largest(measured.y);
  const predicted = (mode: Mode): ReturnType<typeof curvesOf> =>
    curvesOf(fit, mode, size)
      .map((curve) => ({ ...curve, y: curve.y.map((y) => Math.abs(y) < ceiling ? y : NaN) }));
  return {
    type: "lines",
    title: "The test, and what each law predicts for others",
    text: "Each law is fitted to the uniaxial test, as incompressible. A wall that inflates is " +
      "in biaxial or planar tension: where the laws differ there, this test cannot tell which is right. " +
      "A prediction ends where its law turns unstable.",
    xLabel: "Engineering strain",
    panels: [
      { name: "Uniaxial", yLabel, series: [...curvesOf(fit, "uniaxial", size), measured] },
      { name: "Biaxial", yLabel, series: predicted("biaxial") },
      { name: "Planar", yLabel, series: predicted("planar") },
    ],
  };
}

function modulusTable(fit: MaterialFit, [unit, size]: StressUnit): Section {
  const fitted = largest(fit.strain);
  const further = fit.largestStrain > fitted
    ? `. The table reaches ${brief(fit.largestStrain)}: see --max-strain`
    : "";
  return {
    type: "table",
    title: "Fit",
    columns: ["Quantity", "Value"],
    rows: [
      ["Young's modulus", `${brief(fit.youngsModulus / size, 4)} ${unit}`],
      ["Residual", `${percent(fit.residual, 2)} of the largest stress`],
      ["Points", `${fit.strain.length}, up to a strain of ${brief(fitted)}${further}`],
      ["Stress from", fit.columns.stress],
      ["Strain from", fit.columns.strain],
    ],
  };
}

function lawsTable({ laws }: MaterialFit, [unit, size]: StressUnit): Section {
  return {
    type: "table",
    title: "Laws",
    columns: ["Model", "Residual", "E at rest", "Constants"],
    rows: laws.map((law) => [
      law.material.model,
      percent(law.residual, 2),
      `${brief(law.youngsModulus / size)} ${unit}`,
      fieldsOf(law, [unit, size])
        .filter(([name]) => RUBBER_LAWS[law.material.model].constants.includes(name))
        .map((field) => field.join(" = ")).join(", "),
    ]),
  };
}

function stabilityOf({ stable, alwaysStable }: LawFit): string {
  if (alwaysStable) return "stable";
  return stable ? "stable where fitted" : "unstable";
}

function stabilityTable({ laws }: MaterialFit): Section {
  const range = ([least, most]: number[]): string =>
    least === most ? "none" : `${percent(least, 4)} to ${percent(most, 4)}`;
  return {
    type: "table",
    title: "Strains at which each law holds and passes Drucker's test",
    columns: ["Model", "Verdict", "Uniaxial", "Biaxial", "Planar"],
    rows: laws.map((law) => [
      law.material.model,
      stabilityOf(law),
      ...MODES.map((mode) => range(law.stableStrains[mode])),
    ]),
  };
}

function blockTable({ best }: MaterialFit, unit: StressUnit): Section {
  const fields = fieldsOf(best, unit)
    .map((field) => field.map((each) => JSON.stringify(each)).join(": "));
  return {
    type: "table",
    title: `The model ${best.material.model} suits these data, and is ${stabilityOf(best)}`,
    columns: ['Paste this into a scene, and add its "density"'],
    rows: [[`"material": { ${fields.join(", ")} }`]],
  };
}

export function materialReport(name: string, fit: MaterialFit): Report {
  const unit: StressUnit = fit.youngsModulus < 1e6 ? ["kPa", 1e3] : ["MPa", 1e6];
  return {
    title: `${name}: E = ${brief(fit.youngsModulus / unit[1])} ${unit[0]}`,
    text: fit.warnings.join(" ") || undefined,
    sections: [
      readPlot(fit, unit),
      plots(fit, unit),
      modulusTable(fit, unit),
      lawsTable(fit, unit),
      stabilityTable(fit),
      blockTable(fit, unit),
    ],
  };
}
