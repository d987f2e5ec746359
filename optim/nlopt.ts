/** Runs NLopt's SLSQP or MMA in a worker, and evaluates the points that it asks for. */

import { brief, count, PliantError } from "../common/errors.ts";
import { largest } from "../common/vectors.ts";
import { CAN_SHARE } from "../engine/cpu/workers.ts";
import { type NloptSetup, type PointRequest, startWorker, STATES } from "./nlopt_worker.ts";
import type { NumericProblem, Trial } from "./numeric_problem.ts";

export type NloptMethod = "slsqp" | "mma";

/** SLSQP's dense linear algebra took 14 s an iteration at this many variables, and is cubic. */
const MOST_SLSQP_VARIABLES = 1000;
/** Up to this many variables, SLSQP's linear algebra costs no more than a small simulation. */
export const QUICK_SLSQP_VARIABLES = 200;

export function checkSlsqpSize(variables: number): void {
  if (variables <= MOST_SLSQP_VARIABLES) return;
  const minutes = 14 * (variables / MOST_SLSQP_VARIABLES) ** 3 / 60;
  throw new PliantError(
    `SLSQP on ${count(variables)} variables would take about ${brief(minutes, 2)} minutes an ` +
      `iteration, because its cost grows with their cube; its limit is ` +
      `${count(MOST_SLSQP_VARIABLES)}. Use method "mma", which takes milliseconds, or fewer ` +
      "variables: control({ knots }), stiffness({ lattice }).",
  );
}

/** NLopt in a worker, which serves for any number of runs, one after another. */
export class Nlopt implements Disposable {
  #worker = startWorker();
  #next = Promise.withResolvers<PointRequest>();
  #ready = new Int32Array(new SharedArrayBuffer(4));
  #wake = (): void => this.#next.resolve(undefined);

  private constructor(private library: string | undefined, private readonly signal?: AbortSignal) {
    this.#worker.onmessage = ({ data }) => this.#next.resolve(data);
    this.#worker.onerror = (event) => {
      event.preventDefault();
      // Nothing may be waiting yet. The next request then reports the failure.
      this.#next.promise.catch(() => {});
      this.#next.reject(new PliantError(`NLopt could not run in its worker: ${event.message}`));
    };
  }

  /** An abort of `signal` ends a run at once, even while NLopt is busy with its own sums. */
  static async open(method: NloptMethod, signal?: AbortSignal): Promise<Nlopt> {
    if (!CAN_SHARE) {
      throw new PliantError(
        `Method "${method}" shares memory with a worker, which a browser allows only on a page ` +
          'that is cross-origin isolated. Serve the page with "Cross-Origin-Opener-Policy: ' +
          'same-origin" and "Cross-Origin-Embedder-Policy: require-corp", or use method "adam".',
      );
    }
    const { default: library } = await import("npm:nlopt-js@0.1.1/dist/index.js", {
      with: { type: "text" },
    });
    return new Nlopt(library, signal);
  }

  /** Waits for the point that NLopt wants next. Gives nothing if it has returned, or on an abort. */
  async #request(): Promise<PointRequest> {
    if (this.signal?.aborted) return;
    this.signal?.addEventListener("abort", this.#wake);
    try {
      return await this.#next.promise;
    } finally {
      this.signal?.removeEventListener("abort", this.#wake);
      this.#next = Promise.withResolvers();
    }
  }

  #tell(state: number): void {
    Atomics.store(this.#ready, 0, state);
    Atomics.notify(this.#ready, 0);
  }

  /**
   * Optimises from `x` until the problem is finished or NLopt can get no further. NLopt is shown
   * each function times its entry of `scales`.
   */
  async run(
    method: NloptMethod,
    problem: Omit<NumericProblem, "tolerances">,
    x: Float64Array,
    scales: readonly number[],
  ): Promise<void> {
    const { lower, upper } = problem;
    const size = x.length;
    const functions = scales.length;
    const answer = new Float64Array(new SharedArrayBuffer(8 * functions * (1 + size)));
    const algorithm = method === "slsqp" ? "LD_SLSQP" : "LD_MMA";
    const { library } = this;
    const ready = this.#ready;
    const setup: NloptSetup = { library, algorithm, x, lower, upper, functions, ready, answer };
    this.library = undefined;
    this.#tell(STATES.waiting);
    this.#worker.postMessage(setup);

    let point: Float64Array | undefined;
    let trial: Trial | undefined;
    const worst = new Array<number>(functions).fill(0);
    /** Writes the answer to a request, or returns false if the run should end. */
    const respond = async (request: NonNullable<PointRequest>): Promise<boolean> => {
      if (!Number.isFinite(largest(request.x))) return false;
      if (!point?.every((value, i) => value === request.x[i])) {
        point = request.x;
        trial = await problem.evaluate(
          point.map((v, i) => Math.min(Math.max(v, lower[i]), upper[i])),
        );
      }
      if (problem.finished) return false;
      const gradients = request.gradients ? await trial?.gradients() : [];
      answer.fill(0);
      for (let i = 0; i < functions; i++) {
        // A rejected point is shown as worse than any seen, so that NLopt steps back from it.
        answer[i] = trial && gradients ? trial.values[i] * scales[i] : 2 * worst[i] + 1;
        if (trial && gradients) worst[i] = Math.max(worst[i], Math.abs(answer[i]));
        answer.set(gradients?.[i]?.map((entry) => entry * scales[i]) ?? [], functions + i * size);
      }
      return Number.isFinite(largest(answer));
    };
    for (let request; (request = await this.#request());) {
      this.#tell(await respond(request) ? STATES.answered : STATES.terminated);
    }
  }

  [Symbol.dispose](): void {
    this.#tell(STATES.terminated);
    this.#worker.terminate();
  }
}
