/** Words what `pliant doctor` found, as plain text to paste into a bug report. */

import { brief, count } from "../../common/errors.ts";
import { tableText } from "../../report/table.ts";
import type { TableSection } from "../../report/types.ts";
import { SOLVER_NAMES } from "../scene_run.ts";
import type { DoctorCase } from "./cases.ts";
import type { CaseCheck } from "./checks.ts";
import { type BackendFindings, type Diagnosis, isHealthy } from "./examine.ts";
import { type AdapterFacts, LIMIT_NAMES, type SystemFacts } from "./machine.ts";
import type { AutoFacts, Timing } from "./speed.ts";

type TableLine = TableSection["rows"][number];

function table(title: string, columns: string[], rows: TableLine[]): string {
  return tableText({ type: "table", title, columns, rows });
}

function yesOrNo(holds: boolean): string {
  return holds ? "yes" : "no";
}

function nameOf({ solver, dim }: DoctorCase): string {
  return `${SOLVER_NAMES[solver]}, ${dim}D`;
}

function milliseconds(seconds: number): number {
  return Number(brief(1000 * seconds));
}

function systemText(
  { pliant, deno, v8, os, arch, threads, simd, relaxedSimd }: SystemFacts,
): string {
  return `Pliant ${pliant}, Deno ${deno}, V8 ${v8}\n` +
    `${os} on ${arch}; threads: ${threads}; SIMD: ${yesOrNo(simd)}; relaxed SIMD: ${
      yesOrNo(relaxedSimd)
    }`;
}

function adaptersText(facts: AdapterFacts[]): string {
  const errors = facts.flatMap(({ preference, error }) => error ? `${preference}: ${error}` : []);
  if (!facts.some(({ adapter }) => adapter)) return ["WebGPU adapters: none", ...errors].join("\n");
  const row = (
    label: string,
    cell: (adapter: NonNullable<AdapterFacts["adapter"]>) => string,
  ): TableLine => [
    label,
    ...facts.map(({ adapter }) => adapter ? cell(adapter) : "none"),
  ];
  const rows = [
    row("name", ({ name }) => name),
    row(
      "vendor, architecture, device",
      (a) => [a.vendor, a.architecture, a.device].map((id) => id || "?").join(", "),
    ),
    row("software", ({ software }) => yesOrNo(software)),
    ...LIMIT_NAMES.map((name) => row(name, ({ limits }) => String(limits[name]))),
  ];
  const columns = ["power preference", ...facts.map(({ preference }) => preference)];
  return [table("WebGPU adapters (Pliant uses the first)", columns, rows), ...errors].join("\n");
}

function autoText({ backend, reason, gpuFrom }: AutoFacts): string {
  const rows = gpuFrom.map((from) => [nameOf(from), `${count(from.count)} ${from.of}`]);
  return `For a large scene, "auto" takes "${backend}". ${reason}\n\n` +
    table('The sizes from which "auto" takes a hardware GPU, in float32', ["scene", "size"], rows);
}

function checkRow(check: CaseCheck): TableLine {
  const start = [nameOf(check), check.precision, check.status];
  if (check.status === "failed") return [...start, "", "", "", "", ""];
  const { valueError, gradientError, repeats, seconds } = check;
  const errors = [valueError, gradientError].map((error) => error.toExponential(0));
  return [
    ...start,
    ...errors,
    yesOrNo(repeats),
    ...[seconds.first, seconds.second].map(milliseconds),
  ];
}

function timingRow(timing: Timing): TableLine {
  const start = [nameOf({ ...timing, dim: 3 }), timing.status];
  if (timing.status === "failed") return [...start, "", "", "", "", ""];
  const { particles, steps, secondsPerStep: { run, gradient }, device } = timing;
  return [...start, count(particles), steps, milliseconds(run), milliseconds(gradient), device];
}

function backendText(name: string, { unavailable, checks, timings }: BackendFindings): string {
  if (unavailable) return `${name} was not run. ${unavailable}`;
  const errors = [...checks, ...timings].flatMap((each) =>
    each.status === "failed" ? `Failed: ${each.error}` : []
  );
  const small = table(
    `${name}: small scenes against known numbers`,
    [
      "scene",
      "precision",
      "result",
      "value error",
      "gradient error",
      "same bits",
      "first ms",
      "second ms",
    ],
    checks.map(checkRow),
  );
  const large = timings.length > 0 && table(
    `${name}: large scenes`,
    ["scene", "result", "size", "steps", "run ms/step", "gradient ms/step", "device"],
    timings.map(timingRow),
  );
  return [small, large, ...new Set(errors)].filter(Boolean).join("\n\n");
}

/** The text of some parts of a diagnosis. */
export function partText({ system, adapters, auto, cpu, webgpu }: Partial<Diagnosis>): string {
  return [
    system && systemText(system),
    adapters && adaptersText(adapters),
    auto && autoText(auto),
    cpu && backendText("CPU", cpu),
    webgpu && backendText("WebGPU", webgpu),
  ].filter(Boolean).join("\n\n");
}

/** Says which back end is quicker at a run with its gradient, if both gave the right one. */
function raceText(onGpu: Timing, onCpu?: Timing): string | undefined {
  if (onGpu.status !== "right" || onCpu?.status !== "right") return undefined;
  const [gpu, cpu] = [onGpu, onCpu].map(({ secondsPerStep }) =>
    secondsPerStep.run + secondsPerStep.gradient
  );
  const [quicker, slower] = gpu < cpu ? ["WebGPU", "the CPU"] : ["the CPU", "WebGPU"];
  const ratio = brief(Math.max(gpu / cpu, cpu / gpu), 2);
  return `${
    SOLVER_NAMES[onGpu.solver]
  }: ${quicker} is ${ratio} times as fast as ${slower} on the large scene.`;
}

export function verdictText(diagnosis: Diagnosis): string {
  const { cpu, webgpu } = diagnosis;
  const races = webgpu.timings.map((timing) =>
    raceText(timing, cpu.timings.find(({ solver }) => solver === timing.solver))
  );
  const verdict = isHealthy(diagnosis)
    ? "Every back end that ran gave the right numbers."
    : "A back end failed or gave wrong numbers. Please put this whole report in a bug report.";
  return [...races, verdict].filter(Boolean).join("\n");
}
