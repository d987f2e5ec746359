/** Describes what a material may have on top of its law: fibres, and a Prony series. */

import { list, number, object, positive } from "../../common/checks.ts";
import { field, optionalField, publicType, type z } from "../../common/description.ts";
import { MOST_FAMILIES } from "../../laws/additions/fibres.ts";
import { MOST_TERMS, relativeModulus, relaxationTime } from "../../laws/additions/prony.ts";
import { direction, parameterFields, vector } from "./values.ts";

/** A right angle, with room for one that was rounded up. */
const RIGHT_ANGLE = 1.571;

function describeFibres(dim: number): z.ZodObject {
  const wanted = { error: 'radians from -π/2 to π/2 (a file may also say "30 deg")' };
  return publicType(
    "Fibres",
    "A family of reinforcing fibres, spread through a material. They carry tension only.",
    object({
      stiffness: field(
        positive,
        "The stress that they add for a unit of strain: their Young's modulus times their share " +
          "of the section.",
        "stress",
      ),
      direction: optionalField(
        direction(dim),
        "Their direction at rest. With `around`, that of the axis, which 2D leaves out.",
      ),
      around: optionalField(
        vector(dim),
        "Winds them around an axis through this point. In 2D the axis is out of the plane.",
        "length",
      ),
      angle: optionalField(
        number.min(-RIGHT_ANGLE, wanted).max(RIGHT_ANGLE, wanted),
        "With `around`, their angle in radians from the axis, or in 2D from the radius. A " +
          "positive one makes a right-handed helix. Default π/2, which makes hoops.",
        "angle",
      ),
    }),
  );
}

export function additionFields(dim: number): z.ZodRawShape {
  const term = publicType(
    "PronyTerm",
    "One term of a Prony series: the shear modulus is G₀ (1 − Σ g (1 − exp(−t/tau))).",
    object(parameterFields({ g: relativeModulus, tau: relaxationTime }, dim)),
  );
  return {
    fibres: optionalField(
      list(describeFibres(dim), MOST_FAMILIES),
      "One or two families of reinforcing fibres. A part's list replaces the scene's.",
    ),
    prony: optionalField(
      list(term, MOST_TERMS),
      `Viscoelasticity, as up to ${MOST_TERMS} terms. The law's constants are then the long-term ` +
        "ones. A part's list replaces the scene's.",
    ),
  };
}
