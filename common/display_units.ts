/** The units in which people read a scene's results. */

import { object, text } from "./checks.ts";
import { optionalField } from "./description.ts";
import { findUnit, QUANTITIES, type Quantity, siSymbol } from "./units.ts";

/** A unit's name for some quantities. Any other is shown in SI units, or as the length implies. */
export type DisplayUnits = Partial<Record<Quantity, string>>;

export const DISPLAY_UNITS = object(Object.fromEntries(QUANTITIES.map((quantity) => {
  const isKnown = (unit: string): boolean => findUnit(unit, quantity) !== undefined;
  const check = text.refine(isKnown, { error: `a unit of ${quantity}` });
  return [quantity, optionalField(check, `The unit of ${quantity}.`)];
})));

/** A unit to show numbers in. Its symbol is empty in a scene that has no units. */
export interface ShownUnit {
  symbol: string;
  /** Its size in the scene's own numbers. */
  size: number;
}

const NO_UNIT: ShownUnit = { symbol: "", size: 1 };

function impliedBy({ length, time = "s" }: DisplayUnits, quantity: Quantity): string | undefined {
  const implied: DisplayUnits = {
    area: `${length}²`,
    volume: `${length}³`,
    speed: `${length}/${time}`,
    strain: "%",
  };
  const symbol = implied[quantity];
  return symbol && findUnit(symbol, quantity) ? symbol : siSymbol(quantity);
}

/** Angles are shown in degrees, even in a scene that has no `units`. */
export function shownUnit(units: DisplayUnits | undefined, quantity?: Quantity): ShownUnit {
  const usual = quantity === "angle" ? "deg" : units && quantity && impliedBy(units, quantity);
  const name = quantity && (units?.[quantity] ?? usual);
  if (!name) return NO_UNIT;
  const symbol = name.replace(/\^?2$/, "²").replace(/\^?3$/, "³").replace(/^u(?=[ms]$)/, "µ");
  return { symbol, size: findUnit(name, quantity)! };
}

/** A heading with its unit, such as "Time (s)". */
export function headed(text: string, { symbol }: ShownUnit): string {
  return symbol ? `${text} (${symbol})` : text;
}

/** Some numbers of a scene, in a unit. */
export function inUnit(values: ArrayLike<number>, { size }: ShownUnit): number[] {
  return Array.from(values, (value) => value / size);
}

/** A number's text with its unit, such as "15 mm". */
export function withSymbol(text: string, { symbol }: ShownUnit): string {
  return symbol ? `${text} ${symbol}` : text;
}
