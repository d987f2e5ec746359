/** `deno task gallery [NAME…]`: runs the examples, and saves a picture of each in docs/gallery. It needs Chromium. */

import { join } from "node:path";
import { openReport } from "../tests/browser.ts";

const TASKS =
  "codesign billiards finger arm3d walker quadruped crawler shape swimmer stairs gripper pneumatic accuracy"
    .split(" ");
const SCENES = "examples/scenes";
/** The flags of the scenes that are not best seen as a report first shows them. */
const FLAGS: Record<string, string[]> = { "pneunet.jsonc": ["--cut", "z"] };
/** No picture is wider or much taller than this. */
const MOST = { width: 840, height: 560 };

async function runTask(args: string[]): Promise<void> {
  const command = new Deno.Command(Deno.execPath(), { args: ["task", "--quiet", ...args] });
  const { success, stderr } = await command.output();
  if (!success) throw new Error(`${args.join(" ")} failed:\n${new TextDecoder().decode(stderr)}`);
}

function commandFor(name: string): string[] {
  if (TASKS.includes(name)) return [name];
  const file = join(SCENES, name);
  const hasProblem = /^\s*"optimize":/m.test(Deno.readTextFileSync(file));
  return ["pliant", hasProblem ? "optimize" : "simulate", file, ...FLAGS[name] ?? []];
}

/** Saves a report's first robot, or else its first plots. */
async function savePicture(report: string, path: string): Promise<void> {
  await using visit = await openReport({ path: report }, { width: 1240 });
  const viewer = visit.page.locator(".viewer").first();
  if (await viewer.count() === 0) {
    return void await visit.page.locator(".panels").first().screenshot({ path });
  }
  const { width, height } = (await viewer.locator(".stage").first().boundingBox())!;
  const aspect = await viewer.locator(".stage").count() * width / height;
  const pixels = Math.round(Math.min(MOST.width, MOST.height * aspect));
  await viewer.getByLabel("Width in pixels").fill(String(pixels));
  const saved = visit.page.waitForEvent("download");
  await viewer.getByRole("button", { name: "Save PNG" }).click();
  await (await saved).saveAs(path);
}

/** The README's animation: the PneuNet is inflated, and let down again. */
async function saveAnimation(): Promise<void> {
  const folder = join("out", "gallery", "animation");
  const changes = ["duration=0.5", "signals.air=[[0,0],[0.2,1],[0.24,1],[0.44,0]]", "markers=null"];
  const flags = ["--export", "gif", "--frames", "48", "--colour", "stress", "--out", folder];
  await runTask([
    "pliant",
    "simulate",
    join(SCENES, "pneunet.jsonc"),
    ...flags,
    ...changes.flatMap((change) => ["--set", change]),
  ]);
  await Deno.copyFile(join(folder, "run.gif"), join("docs", "pneunet.gif"));
}

if (Deno.args.length === 0) await saveAnimation();
const scenes = Array.from(Deno.readDirSync(SCENES), ({ name }) => name).filter((name) =>
  name.endsWith(".jsonc")
);
for (const name of Deno.args.length > 0 ? Deno.args : [...TASKS, ...scenes]) {
  const stem = name.replace(/(.*)\.jsonc$/, "scene_$1");
  const folder = join("out", "gallery", stem);
  await runTask([...commandFor(name), "--out", folder]);
  const path = join("docs", "gallery", `${stem}.png`);
  await savePicture(join(folder, "report.html"), path);
  console.log(`Wrote ${path}`);
}
