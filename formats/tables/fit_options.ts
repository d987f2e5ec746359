/** The options of `fitMaterial`, and their checks. */

import { choice, flag, positive, text, z } from "../../common/checks.ts";
import { ENCODING } from "../text.ts";
import { DECIMAL } from "./table.ts";

/** How much of a tensile test to fit, and what its table leaves unsaid. */
export interface FitOptions {
  /** The largest engineering strain to fit, as a fraction. Default 0.5. */
  maxStrain?: number;
  /** The column of stress or force: its heading, or its number from 1. */
  stress?: string | number;
  /** The column of strain, stretch or extension: its heading, or its number from 1. */
  strain?: string | number;
  /** The unit of stress, such as "kPa", if the table gives none. */
  stressUnit?: string;
  /** "%" or "mm/mm", if the table gives none. */
  strainUnit?: string;
  /** What stress and strain are where their headings do not say. Default `"engineering"`. */
  measure?: "engineering" | "true";
  /** The specimen's cross-section at rest, in m², for a table of force. */
  area?: number;
  /** The specimen's length at rest, in m, for a table of extension. */
  gaugeLength?: number;
  /** The decimal mark, if the numbers leave it in doubt. */
  decimal?: "." | ",";
  /** Which of several specimens: its name in the file, or its number from 1. */
  specimen?: string | number;
  /** How the specimen was loaded. By default the headings say, or else the numbers' signs. */
  loading?: "tension" | "compression";
  /** Fits every row as it stands, with any unloading, slack and offset. */
  asRead?: boolean;
  /** The text's encoding, such as "gbk", if it is guessed wrongly. */
  encoding?: string;
}

/** No rubber stretches this far, so a larger strain was meant in percent. */
export const MOST_STRAIN = 20;

const column = z.union([text, z.number()], { error: "a heading or a column's number" });
export const FIT_OPTIONS = {
  maxStrain: positive.max(MOST_STRAIN, { error: `a fraction up to ${MOST_STRAIN}: 0.5 is 50%` }),
  stress: column,
  strain: column,
  stressUnit: text,
  strainUnit: text,
  measure: choice("engineering", "true"),
  area: positive,
  gaugeLength: positive,
  decimal: DECIMAL,
  specimen: z.union([text, z.number()], { error: "a specimen's name or number" }),
  loading: choice("tension", "compression"),
  asRead: flag,
  encoding: ENCODING,
} satisfies Record<keyof FitOptions, z.ZodType>;
