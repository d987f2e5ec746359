/** Any parameter of a material as a variable. */

import { brief, didYouMean, PliantError, quoted } from "../common/errors.ts";
import { extent } from "../common/vectors.ts";
import type { ModelPart } from "../model/model.ts";
import { rangeText } from "../scene/description/values.ts";
import type { Simulator } from "../simulator/simulator.ts";
import { bindField, type Variable } from "./binding.ts";
import { type Bounded, cover, type Coverage, coveredParts } from "./coverage.ts";
import { checkVariableOptions } from "./variable_options.ts";

/** A range that is left out runs from the scene's value over this factor to that value times it. */
const USUAL_FACTOR = 4;

/** The parts that were asked for, which must all have the parameter; by default, all that have it. */
function partsWith(name: string, simulator: Simulator, coverage: Coverage): ModelPart[] {
  const asked = coveredParts(simulator, coverage);
  const having = asked.filter((part) => Object.hasOwn(part.parameters, name));
  if (coverage.parts ? having.length === asked.length : having.length > 0) return having;
  const lacking = asked.filter((part) => !having.includes(part));
  const known = [...new Set(lacking.flatMap((part) => Object.keys(part.parameters)))];
  const whose = coverage.parts ? `part ${quoted([lacking[0].name])}` : "any part";
  throw new PliantError(
    `parameter: there is no ${quoted([name])} in the material of ${whose}. The parameters there ` +
      `are ${quoted(known)}.${didYouMean(name, known)}`,
  );
}

/** Makes the variable of a parameter. `variable` is the name by which errors know it. */
export function parameterVariable(
  variable: string,
  name: string,
  options: Coverage & Bounded,
): Variable {
  return {
    bind(simulator, start) {
      const parts = partsWith(name, simulator, options);
      const coverage = { ...options, parts: parts.map((part) => part.name) };
      const { entries, basis } = cover(variable, simulator, coverage, "part");
      const own = simulator.inputs()[name];
      const { min: [least], max: [most] } = extent(entries.map((p) => own[p]), 1);
      const [low, high] = options.range ?? [least / USUAL_FACTOR, most * USUAL_FACTOR];
      if (!options.range && least <= 0) {
        const cause = `${name} is ${brief(least)} in the scene, which suggests no range`;
        throw new PliantError(`${variable}: ${cause}. Give "range" as [low, high].`);
      }
      for (const { parameters: { [name]: declared } } of parts) {
        if (low > (declared.above ?? -Infinity) && high < (declared.below ?? Infinity)) continue;
        throw new PliantError(
          `${variable}: ${name} would run from ${brief(low)} to ${brief(high)}, and it must be ` +
            `${rangeText(declared)}. Give a "range" within that.`,
        );
      }
      // The optimiser sees numbers near 1: a ratio as it is, and anything else relative to its range.
      const isRatio = name === "poissonRatio";
      const log = low > 0 && !isRatio;
      const size = isRatio ? 1 : log ? Math.sqrt(low * high) : high - low;
      const targets = [{ input: name, unit: (): number => size }];
      const range = [low / size, high / size] as const;
      return bindField({ name: variable, targets, entries, basis, log, range }, start);
    },
  };
}

/**
 * Any parameter of the materials, by its `name` in their law; by default, one value for each part
 * that has it. `range` is in the parameter's own units. For a positive parameter it defaults to a
 * quarter to four times the scene's value.
 *
 * @example
 * ```ts
 * import { parameter } from "@pliant/pliant";
 * const toIdentify = parameter({ name: "youngsModulus", per: "all", range: [5e3, 5e5] });
 * ```
 */
export function parameter(options: Coverage & Bounded & { name: string }): Variable {
  checkVariableOptions("parameter", options);
  return parameterVariable("parameter", options.name, options);
}
