/** The names of units, by kind of quantity, and their sizes in SI units. */

import { PliantError, quoted } from "./errors.ts";

type Sizes = Record<string, number>;

/** Every unit of `over` divided by every unit of `under`. */
function per(over: Sizes, under: Sizes): Sizes {
  return Object.fromEntries(
    Object.entries(over).flatMap(([a, x]) =>
      Object.entries(under).map(([b, y]) => [`${a}/${b}`, x / y])
    ),
  );
}

/** Every unit to a power, named as in "mm2". */
function raised(units: Sizes, power: number): Sizes {
  return Object.fromEntries(Object.entries(units).map(([name, x]) => [name + power, x ** power]));
}

const STANDARD_GRAVITY = 9.80665;
const POUND = 0.45359237;
const length = { m: 1, cm: 1e-2, mm: 1e-3, um: 1e-6, in: 0.0254, ft: 0.3048 };
const time = { s: 1, ms: 1e-3, us: 1e-6, min: 60, h: 3600 };
const mass = { kg: 1, g: 1e-3, mg: 1e-6, lb: POUND };
const force = {
  N: 1,
  mN: 1e-3,
  kN: 1e3,
  gf: STANDARD_GRAVITY / 1e3,
  kgf: STANDARD_GRAVITY,
  lbf: POUND * STANDARD_GRAVITY,
};
const area = raised(length, 2);
const volume = { ...raised(length, 3), L: 1e-3, mL: 1e-6, cc: 1e-6 };
const psi = force.lbf / area.in2;
const pascals = { Pa: 1, kPa: 1e3, MPa: 1e6, GPa: 1e9, bar: 1e5, mbar: 100, atm: 101325 };

/** Each kind's sizes, and the few units that a message suggests. Angles are in radians. */
const KINDS = {
  length: [length, "m, cm, mm, µm or in"],
  area: [area, "m², cm² or mm²"],
  volume: [volume, "m³, cm³, mm³ or mL"],
  time: [time, "s, ms, µs or min"],
  mass: [mass, "kg, g or mg"],
  force: [force, "N, mN, kN or lbf"],
  stress: [
    { ...pascals, psi, ksi: 1e3 * psi, ...per(force, area) },
    "Pa, kPa, MPa, GPa, N/mm², bar or psi",
  ],
  density: [per(mass, volume), "kg/m³ or g/cm³"],
  speed: [per(length, time), "m/s, cm/s or mm/s"],
  acceleration: [{ ...per(length, raised(time, 2)), g: STANDARD_GRAVITY }, "m/s², mm/s² or g"],
  rate: [{ Hz: 1, kHz: 1e3, fps: 1, ...per({ 1: 1 }, time) }, "Hz or 1/s"],
  angle: [{ rad: 1, deg: Math.PI / 180 }, "deg or rad"],
  strain: [{ "%": 0.01, "-": 1, 1: 1, ...per(length, length) }, "% or mm/mm"],
  stiffness: [per(force, length), "N/m or N/mm"],
  energy: [{ J: 1, mJ: 1e-3, uJ: 1e-6, kJ: 1e3 }, "J, mJ or µJ"],
} satisfies Record<Quantity, [Sizes, string]>;

/** What a unit measures. A pressure or a modulus is a `stress`, and a frequency is a `rate`. */
export type Quantity =
  | "length"
  | "area"
  | "volume"
  | "time"
  | "mass"
  | "force"
  | "stress"
  | "density"
  | "speed"
  | "acceleration"
  | "rate"
  | "angle"
  | "strain"
  | "stiffness"
  | "energy";

export const QUANTITIES = Object.keys(KINDS) as readonly Quantity[];

/** Spelled-out units and prefixes, and the symbols that replace them. */
const ABBREVIATIONS: [RegExp, string][] = [
  [/\bmicrons?\b/g, "um"],
  [/μ|\bmicro(?=met|sec)/g, "u"],
  [/\bmilli(?=met|sec)/g, "m"],
  [/\bcenti(?=met)/g, "c"],
  [/met(er|re)s?\b/g, "m"],
  [/sec(ond)?s?\b/g, "s"],
  [/\bmin(ute)?s?\b/g, "min"],
  [/\binch(es)?\b/g, "in"],
  [/°|\bdegrees?\b/g, "deg"],
  [/\bradians?\b/g, "rad"],
  [/\bper ?cent\b|\bpct\b/g, "%"],
];

/** The usual units of a testing machine, in Russian and in Chinese. */
const TRANSLATIONS = new Map(Object.entries({
  ...{ м: "m", см: "cm", мм: "mm", с: "s", сек: "s", мс: "ms", н: "n", кн: "kn" },
  ...{ па: "pa", кпа: "kpa", мпа: "mpa", гпа: "gpa" },
  ...{ 米: "m", 厘米: "cm", 毫米: "mm", 秒: "s", 毫秒: "ms", 牛: "n", 牛顿: "n", 千牛: "kn" },
  ...{ 帕: "pa", 千帕: "kpa", 兆帕: "mpa" },
}));

/** Normalises a unit's name, so that "N/mm²", "n / mm^2" and "N·mm-2" are the same. */
function spelling(unit: string): string {
  const plain = unit.normalize("NFKC").toLowerCase().replace(/[−–—]/g, "-").replace(/\^|\*\*/g, "")
    .replace(/[\p{sc=Cyrillic}\p{sc=Han}]+/gu, (word) => TRANSLATIONS.get(word) ?? word);
  return ABBREVIATIONS.reduce((text, [word, short]) => text.replace(word, short), plain.trim())
    .replace(/(?:^|[\s·⋅*.]+)([a-z]+)-([123])$/, (_, name, n) => `/${name}${n === "1" ? "" : n}`)
    .replace(/\s/g, "").replace(/^\//, "1/");
}

/** Letter case is ignored, so these units are refused: they would be misread as MPa, mN and mg. */
const OTHER_PREFIX = /\b(mPa|MN|Mg)\b/;

/** The sizes of each spelling, by kind. */
const SIZES = new Map<string, Partial<Record<Quantity, number>>>();
for (const [kind, [sizes]] of Object.entries(KINDS)) {
  for (const [name, size] of Object.entries(sizes)) {
    SIZES.set(name.toLowerCase(), { ...SIZES.get(name.toLowerCase()), [kind]: size });
  }
}

function sizesOf(unit: string): Partial<Record<Quantity, number>> {
  return unit.length <= 40 && !OTHER_PREFIX.test(unit) && SIZES.get(spelling(unit)) || {};
}

/** The symbol of a quantity's SI unit, or nothing for a ratio. */
export function siSymbol(quantity: Quantity): string | undefined {
  const symbols = KINDS[quantity][1].split(/, | or /);
  return quantity === "strain" ? undefined : symbols.find((unit) => findUnit(unit, quantity) === 1);
}

/** The size of `unit` in SI units, or nothing if it is no unit of this kind. */
export function findUnit(unit: string, kind: Quantity): number | undefined {
  return sizesOf(unit)[kind];
}

/** What `unit` measures, if it is known. */
export function quantityOf(unit: string): Quantity | undefined {
  return Object.keys(sizesOf(unit))[0] as Quantity | undefined;
}

/** The size of `unit` in SI units. An error's message starts with `where`, if that is given. */
export function unitFactor(unit: string, kind: Quantity, where?: string): number {
  const size = findUnit(unit, kind);
  if (size !== undefined) return size;
  const other = quantityOf(unit);
  const cause = other ? `is a unit of ${other}` : "is not a known unit";
  throw refusal(where, `${quoted([unit.slice(0, 40)])} ${cause}`, kind);
}

/** The digits and the unit of a quantity's text. */
function partsOf(text: string): (string | undefined)[] {
  return /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/is
    .exec(text.trim().replace(/^−/, "-"))?.slice(1) ?? [];
}

/** The unit of a quantity that `parseQuantity` can read. */
export function unitIn(text: string): string {
  return partsOf(text)[1]!;
}

/** Reads a number with its unit, such as "15 mm", in SI units. Errors are as for `unitFactor`. */
export function parseQuantity(text: string, kind: Quantity, where?: string): number {
  const shown = quoted([text.slice(0, 60)]);
  const [digits, unit] = partsOf(text);
  if (!digits) throw refusal(where, `${shown} does not start with a number`, kind);
  if (!unit) throw refusal(where, `${shown} has no unit`, kind);
  if (unit.startsWith(",")) throw refusal(where, `${shown} has a comma, not a decimal point`, kind);
  const value = Number(digits) * unitFactor(unit, kind, where);
  // Rounded, so that "9 mm" is the same number as 0.009.
  if (Number.isFinite(value)) return Number(value.toPrecision(15));
  throw refusal(where, `${shown} is too large`, kind);
}

function refusal(where: string | undefined, cause: string, kind: Quantity): PliantError {
  return new PliantError(
    `${where ? `${where}: ` : ""}${cause}. Give the ${kind} in ${KINDS[kind][1]}.`,
  );
}
