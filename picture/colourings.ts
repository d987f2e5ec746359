/** The ways in which some clips can be coloured, each with a range that suits them all. */

import { type DisplayUnits, headed, type ShownUnit, shownUnit } from "../common/display_units.ts";
import { brief } from "../common/errors.ts";
import { extent, joined, largest } from "../common/vectors.ts";
import { DIVERGING, FIELD, PARTS, SEQUENTIAL } from "./colours.ts";
import { type Clip, type ColourBy, type Colouring, IS_WALL } from "./types.ts";

/** The top of a field's scale leaves out this share of the points, as a sharp corner has no peak. */
const ABOVE_SCALE = 0.005;
/** Stiffness has a logarithmic scale once its ends are this many times apart. */
const WIDE = 8;
/** Strains below this are rounding, and so are their stresses. */
const LEAST_STRAIN = 1e-5;

const PERCENT: ShownUnit = { symbol: "%", size: 0.01 };
const PLAIN = shownUnit(undefined);

/** As many digits as it takes to tell some values apart. */
function ticksOf(values: number[], { size }: ShownUnit): string[] {
  const labels = (digits: number): string[] => values.map((value) => brief(value / size, digits));
  const digits = [3, 5, 8].find((n) => new Set(labels(n)).size === values.length) ?? 12;
  return labels(digits).map((text) => text.replace(/^-/, "−"));
}

/** The least round number that is not below a positive one. */
function roundedUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power *
    [1, 1.2, 1.6, 2, 2.4, 3, 4, 5, 6, 8, 10].find((step) => step * power >= value * (1 - 1e-9))!;
}

/** For a skin's `values`. */
export function valueColouring(
  values: ArrayLike<number>,
  text: string,
  unit: ShownUnit,
  log?: boolean,
): Colouring {
  const { min: [least], max: [most] } = extent(values, 1);
  // A uniform value goes in the middle of the scale.
  const slack = least < most ? 0 : Math.abs(least) / 2 || 1;
  const [low, high] = [least - slack, most + (log ? 2 : 1) * slack];
  const middle = log ? Math.sqrt(low * high) : (low + high) / 2;
  const label = headed(text, unit) + (log ? ", log scale" : "");
  return {
    by: "stiffness",
    label,
    colours: SEQUENTIAL,
    low,
    high,
    log,
    unit,
    ticks: ticksOf([low, middle, high], unit),
  };
}

function fieldColouring(
  clips: readonly Clip[],
  by: "stress" | "strain",
  text: string,
  unit: ShownUnit,
): Colouring | undefined {
  const fields = clips.flatMap(({ poses }) => poses.map((pose) => pose[by]));
  if (!fields.every((field) => field !== undefined)) return undefined;
  const typical = largest(
    fields.map((field) => field.toSorted()[Math.floor((1 - ABOVE_SCALE) * field.length)]),
  );
  const high = unit.size * roundedUp(typical / unit.size || 1);
  const ticks = ticksOf([0, high / 2, high], unit);
  if (fields.some((field) => largest(field) > high)) ticks[2] = `≥ ${ticks[2]}`;
  return { by, label: headed(text, unit), colours: FIELD, low: 0, high, unit, ticks };
}

/** The strongest signal of the parts that drive some faces. */
function strongestOn(
  clips: readonly Clip[],
  isCounted: (skin: Clip["skin"], face: number) => boolean,
): number {
  return largest(
    clips.flatMap(({ skin, poses }) =>
      [...new Set(skin.drivers.filter((_, face) => isCounted(skin, face)))]
        .map((part) => largest(poses.map(({ actuation }) => actuation[part])))
    ),
  );
}

/** For signals from −`limit` to `limit`. */
export function actuationColouring(limit: number): Colouring {
  const ticks = ticksOf([-limit, 0, limit], PLAIN);
  return {
    by: "actuation",
    label: "Actuation",
    colours: DIVERGING,
    low: -limit,
    high: limit,
    unit: PLAIN,
    ticks,
  };
}

/** `names` are those of the parts. Signals come first if they show from outside, and else any stress. */
export function colouringsOf(
  clips: readonly Clip[],
  names: string[],
  units?: DisplayUnits,
): Colouring[] {
  const stress = shownUnit(units, "stress");
  const moduli = joined(clips.map(({ skin }) => skin.values)).filter((modulus) => modulus > 0);
  const { min: [softest], max: [stiffest] } = extent(moduli, 1);
  const drawn = new Set(clips.flatMap(({ skin }) => [...new Set(skin.parts)]));
  const all: Record<ColourBy, Colouring | undefined> = {
    actuation: actuationColouring(Number(brief(strongestOn(clips, () => true), 2)) || 1),
    stress: fieldColouring(clips, "stress", "Von Mises stress", stress),
    strain: fieldColouring(clips, "strain", "Largest principal strain", PERCENT),
    stiffness: moduli.length > 0
      ? valueColouring(moduli, "Young's modulus", stress, stiffest > WIDE * softest)
      : undefined,
    part: {
      ...actuationColouring(1),
      by: "part",
      label: "Part",
      colours: names.map((_, part) => PARTS[part % PARTS.length]),
      names: names.map((name, part) => drawn.has(part) ? name : ""),
    },
  };
  const isOutside = ({ shownIn }: Clip["skin"], face: number): boolean =>
    (shownIn[face] & (1 | IS_WALL)) === 1;
  const isStrained = clips.some(({ poses }) =>
    poses.some(({ strain = [] }) => largest(strain) > LEAST_STRAIN)
  );
  const best = strongestOn(clips, isOutside) > 0
    ? all.actuation
    : isStrained && all.stress || all.part;
  return [...new Set([best, ...Object.values(all)])].filter((colouring) => colouring !== undefined);
}
