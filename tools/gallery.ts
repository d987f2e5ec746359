/** `deno task gallery [NAME…]`: runs the examples, and saves a picture of each in docs/gallery. It needs Chromium. */

import { join } from "node:path";
import { openReport } from "../tests/browser.ts";

const TASKS =
  "codesign billiards finger arm3d walker quadruped crawler shape swimmer stairs gripper pneumatic accuracy"
    .split(" ");
const SCENES = "examples/scenes";
/** The flags of the scenes that are not best seen as a report first shows them. */
const FLAGS: Record<string, string[]> = { "pneunet.jsonc": ["--cut", "z"] };
const WIDTH = 840;

function commandFor(name: string): string[] {
  if (TASKS.includes(name)) return [name, "--resume"];
  const file = join(SCENES, name);
  const hasProblem = /^\s*"optimize":/m.test(Deno.readTextFileSync(file));
  return ["pliant", hasProblem ? "optimize" : "simulate", file, ...FLAGS[name] ?? []];
}

/** Saves a report's first robot, or else its first plots. */
async function savePicture(report: string, path: string): Promise<void> {
  await using visit = await openReport({ path: report }, { width: 960 });
  const viewer = visit.page.locator(".viewer").first();
  if (await viewer.count() === 0) {
    return void await visit.page.locator(".panels").first().screenshot({ path });
  }
  await viewer.getByLabel("Width in pixels").fill(String(WIDTH));
  const saved = visit.page.waitForEvent("download");
  await viewer.getByRole("button", { name: "Save PNG" }).click();
  await (await saved).saveAs(path);
}

const scenes = Array.from(Deno.readDirSync(SCENES), ({ name }) => name).filter((name) =>
  name.endsWith(".jsonc")
);
for (const name of Deno.args.length > 0 ? Deno.args : [...TASKS, ...scenes]) {
  const stem = name.replace(/(.*)\.jsonc$/, "scene_$1");
  const folder = join("out", "gallery", stem);
  const args = ["task", "--quiet", ...commandFor(name), "--out", folder];
  const { success, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  if (!success) throw new Error(`${name} failed:\n${new TextDecoder().decode(stderr)}`);
  const path = join("docs", "gallery", `${stem}.png`);
  await savePicture(join(folder, "report.html"), path);
  console.log(`Wrote ${path}`);
}
