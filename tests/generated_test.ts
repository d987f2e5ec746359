import assert from "node:assert/strict";
import { generatedFiles } from "../tools/generate.ts";

Deno.test("the generated files follow the description of a scene", () => {
  for (const [path, text] of Object.entries(generatedFiles())) {
    const committed = Deno.readTextFileSync(new URL(`../${path}`, import.meta.url));
    assert(
      committed.replaceAll("\r\n", "\n") === text,
      `${path} is stale. Run: deno task generate`,
    );
  }
});
