/** Runs the small scenes on a back end, and holds their results to the known ones. */

import { isDeepStrictEqual } from "node:util";
import type { Precision } from "../../common/precision.ts";
import { minus } from "../../common/vectors.ts";
import { Simulator } from "../../simulator/simulator.ts";
import { type DoctorCase, type Figures, runSmall, smallScene } from "./cases.ts";
import { KNOWN } from "./known.ts";
import { publicMessage } from "./machine.ts";

export interface DoctorBackend {
  backend: Simulator["backend"];
  precision: Precision;
}

/** The largest relative error of a right result. */
export const TOLERANCE: Record<Precision, number> = { f32: 1e-3, f64: 1e-9 };

export interface Failure {
  status: "failed";
  error: string;
}

interface Comparison {
  status: "right" | "wrong";
  /** The worst relative errors. */
  valueError: number;
  gradientError: number;
  /** Whether a second run and its gradient gave the same bits. */
  repeats: boolean;
  /** Of a run with its gradient. The first includes compiling. */
  seconds: { first: number; second: number };
}

export type CaseCheck = DoctorBackend & DoctorCase & (Comparison | Failure);

/** What `work` gives, and the seconds that it takes. */
export async function timed<T>(work: () => Promise<T>): Promise<[T, number]> {
  const start = performance.now();
  return [await work(), (performance.now() - start) / 1000];
}

export function failureOf(error: unknown): Failure {
  return { status: "failed", error: publicMessage(error) };
}

/** The largest of the lists' errors, each relative to the length of the known list. */
export function worstError(got: Figures, known: Figures): number {
  const errors = Object.entries(known)
    .map(([name, wanted]) => Math.hypot(...minus(wanted, got[name])) / Math.hypot(...wanted));
  return Math.max(...errors);
}

async function compare(options: DoctorBackend, which: DoctorCase): Promise<Comparison> {
  using sim = await Simulator.create(smallScene(which), options);
  const [result, first] = await timed(() => runSmall(sim));
  const [again, second] = await timed(() => runSmall(sim));
  const known = KNOWN[which.solver][which.dim];
  const [valueError, gradientError] = (["values", "gradients"] as const)
    .map((kind) => Math.max(...[result, again].map((run) => worstError(run[kind], known[kind]))));
  const isRight = Math.max(valueError, gradientError) <= TOLERANCE[options.precision];
  return {
    status: isRight ? "right" : "wrong",
    valueError,
    gradientError,
    repeats: isDeepStrictEqual(result.all, again.all),
    seconds: { first, second },
  };
}

/** Never throws: a failure is a finding. */
export async function checkCase(options: DoctorBackend, which: DoctorCase): Promise<CaseCheck> {
  return { ...options, ...which, ...await compare(options, which).catch(failureOf) };
}
