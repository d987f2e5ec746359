/** `pliant fit-material`: Young's modulus and the laws of rubber, from a tensile test. */

import { basename } from "node:path";
import { isFieldError } from "../../common/checks.ts";
import { type PliantError, quoted } from "../../common/errors.ts";
import { parseQuantity, type Quantity } from "../../common/units.ts";
import { readBytes } from "../../formats/scene/files.ts";
import { type FitOptions, fitTensileTest } from "../../formats/tables/material.ts";
import { renderReport } from "../../report/page.ts";
import { choiceFlag, folderFlag, parseFlags } from "../flags.ts";
import { UsageError } from "../main.ts";
import { materialReport } from "../material_report.ts";
import { prepareFolder, REPORT, RESULT, resultJson, writeFile } from "../output.ts";
import { printFindings } from "../terminal.ts";

const FLAGS = {
  "max-strain": { type: "string" },
  stress: { type: "string" },
  strain: { type: "string" },
  "stress-unit": { type: "string" },
  "strain-unit": { type: "string" },
  measure: { type: "string" },
  area: { type: "string" },
  "gauge-length": { type: "string" },
  decimal: { type: "string" },
  specimen: { type: "string" },
  loading: { type: "string" },
  "as-read": { type: "boolean" },
  encoding: { type: "string" },
  out: { type: "string" },
  json: { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

const HELP = `Usage: pliant fit-material TABLE [options]

Fits the neo-Hookean, Gent, Mooney-Rivlin and Yeoh laws to a test in tension or compression, as
incompressible. It prints Young's modulus, where each law is stable, and the one that suits, to paste
into a scene. The table is CSV or the like, or xlsx.

Options:
  --max-strain X      the largest engineering strain to fit, as 0.5 or 50% (default: 0.5)
  --specimen NAME     which of several: its name, or its number from 1
  --as-read           fit every row, with any unloading, slack and offset
  --out DIR           where to write ${RESULT} and ${REPORT} (default: out/fit-material)
  --json              print the result as JSON, with stresses in pascals
  -h, --help          show this help

For what a table does not say:
  --stress COLUMN     the column of stress or force: its heading, or its number from 1
  --strain COLUMN     the column of strain, stretch or extension
  --stress-unit UNIT  such as kPa, MPa or psi
  --strain-unit UNIT  % or mm/mm
  --measure NAME      engineering or true (default: engineering)
  --area SIZE         the specimen's section, such as 18mm2, for a table of force
  --gauge-length SIZE the specimen's length, such as 33mm, for a table of extension
  --loading NAME      tension or compression
  --decimal MARK      . or ,
  --encoding NAME     such as gbk or windows-1250`;

function sizeFlag(flag: string, text: string | undefined, kind: Quantity): number | undefined {
  if (text === undefined) return undefined;
  let size: number;
  try {
    size = kind === "strain" && isFinite(+text) ? +text : parseQuantity(text, kind, `--${flag}`);
  } catch (error) {
    throw new UsageError((error as PliantError).message);
  }
  if (size > 0) return size;
  throw new UsageError(`--${flag} must be above 0, not ${quoted([text])}.`);
}

/** The flag that sets an option of `fitMaterial`, such as "--stress-unit" for `stressUnit`. */
function flagOf(option: PropertyKey): string {
  return `--${String(option).replace(/[A-Z]/g, "-$&").toLowerCase()}`;
}

/** Runs the command on the arguments that follow its name. */
export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parseFlags(args, FLAGS);
  const [path] = positionals;
  if (values.help) return console.log("%s", HELP);
  if (positionals.length !== 1) {
    throw new UsageError(`Wanted one table; got ${quoted(positionals) || "none"}. See --help.`);
  }
  const folder = folderFlag(values.out, "fit-material");
  const options: FitOptions = {
    maxStrain: sizeFlag("max-strain", values["max-strain"], "strain"),
    stress: values.stress,
    strain: values.strain,
    stressUnit: values["stress-unit"],
    strainUnit: values["strain-unit"],
    measure: choiceFlag("measure", values.measure, ["engineering", "true"]),
    area: sizeFlag("area", values.area, "area"),
    gaugeLength: sizeFlag("gauge-length", values["gauge-length"], "length"),
    decimal: choiceFlag("decimal", values.decimal, [".", ","]),
    specimen: values.specimen,
    loading: choiceFlag("loading", values.loading, ["tension", "compression"]),
    asRead: values["as-read"],
    encoding: values.encoding,
  };
  const fit = await fitTensileTest(await readBytes(path), path, options, flagOf).catch((error) => {
    if (!isFieldError(error, "options")) throw error;
    const lines = error.faults.map(({ path: [option], problem }) =>
      `${flagOf(option)}: ${problem}`
    );
    throw new UsageError(lines.join("\n"));
  });
  for (const warning of fit.warnings) console.error("warning:", warning);

  prepareFolder(folder);
  const report = materialReport(basename(path), fit);
  const result = resultJson(fit);
  const paths = [
    writeFile(folder, REPORT, await renderReport(report)),
    writeFile(folder, RESULT, result),
  ];
  if (values.json) console.log("%s", result.trimEnd());
  else printFindings(report, paths);
}
