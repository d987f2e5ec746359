/** `deno task generate`: writes the files that follow from the description of a scene. */

import { execFileSync } from "node:child_process";
import { schemaText } from "../formats/scene/json_schema.ts";
import { sceneTypes } from "./scene_types.ts";

const ROOT = new URL("..", import.meta.url);

/** `source` as `deno fmt` leaves a file with this extension. */
function formatted(source: string, extension: string): string {
  const args = ["fmt", "--ext", extension, "-"];
  return execFileSync(Deno.execPath(), args, { cwd: ROOT, input: source, encoding: "utf8" });
}

/** The text that each generated file should have, by its path from the repository's root. */
export function generatedFiles(): Record<string, string> {
  return {
    "scene/types.ts": formatted(sceneTypes(), "ts"),
    "scene.schema.json": formatted(schemaText(), "json"),
  };
}

if (import.meta.main) {
  for (const [path, text] of Object.entries(generatedFiles())) {
    Deno.writeTextFileSync(new URL(path, ROOT), text);
    console.log("Wrote %s", path);
  }
}
