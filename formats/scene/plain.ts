/** The schema of a plain `Scene`, on which that of a scene file is built. */

import { FieldError, type z } from "../../scene/checks.ts";
import { parseScene } from "../../scene/schema.ts";
import { zeros } from "../../scene/vectors.ts";

/** The schema with which `parseScene` refuses a wrong scene of this dimension. */
export function sceneSchema(dim: number): z.ZodObject {
  try {
    parseScene({ parts: { first: { shape: { min: zeros(dim) } } } });
  } catch (error) {
    if (error instanceof FieldError) return error.schema as z.ZodObject;
  }
  throw new Error("A shape with no type must be refused.");
}
