import { figures } from "./program.ts";
import { assertHolds, frozen } from "./support.ts";

Deno.test("a program written against the release finds the same figures", async () => {
  assertHolds(JSON.parse(JSON.stringify(await figures())), frozen("expected.json"), "figures");
});
