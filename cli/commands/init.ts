/** `pliant init [FILE]`. */

import { existsSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { PliantError, quoted } from "../../common/errors.ts";
import starter from "../../examples/scenes/starter.jsonc" with { type: "text" };
import { schemaText } from "../../formats/scene/json_schema.ts";
import { parseFlags } from "../flags.ts";
import { UsageError } from "../main.ts";
import { prepareFolder, writeFile } from "../output.ts";

const USUAL = "scene.jsonc";
const SCHEMA = "scene.schema.json";

const HELP = `Usage: pliant init [FILE or FOLDER] [options]

Writes a commented scene file (default: ${USUAL}), and ${SCHEMA} beside it for editors.
It never replaces a file.

Options:
  --schema            print the JSON Schema of scene files, and write nothing
  --json              print the files' paths, or the error, as one JSON object
  -h, --help          show this help`;

export async function run(args: string[]): Promise<void> {
  const { values, positionals: [place = USUAL, ...extra] } = parseFlags(args, {
    schema: { type: "boolean" },
    json: { type: "boolean" },
    help: { type: "boolean", short: "h" },
  });
  if (values.help) return console.log(HELP);
  if (values.schema) return console.log("%s", schemaText().trimEnd());
  if (extra.length > 0) throw new UsageError(`Unexpected ${quoted(extra)}: init takes one file.`);
  const isFolder = existsSync(place) ? statSync(place).isDirectory() : !extname(place);
  const file = isFolder ? join(place, USUAL) : place;
  const folder = dirname(file);
  if (existsSync(file) || basename(file) === SCHEMA) {
    throw new PliantError(
      `${quoted([file])} is taken, and init replaces nothing. Name another file.`,
    );
  }
  prepareFolder(folder);
  const schema = join(folder, SCHEMA);
  const text = starter.replace(`../../${SCHEMA}`, `./${SCHEMA}`);
  const paths = [writeFile(folder, basename(file), text)];
  if (!existsSync(schema)) paths.push(writeFile(folder, SCHEMA, schemaText()));
  else if (await Deno.readTextFile(schema).catch(() => "") !== schemaText()) {
    console.error(
      "%s",
      `warning: ${schema} was kept, but is not this version's. "pliant init --schema" prints that.`,
    );
  }
  if (values.json) return console.log("%s", JSON.stringify({ version: 1, file, schema }));
  for (const path of paths) console.log("Wrote %s", path);
  console.log("Next: pliant simulate %s", file);
}
