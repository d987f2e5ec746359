/** Runs NLopt's SLSQP or MMA in a worker, and evaluates the points that it asks for. */

import { brief, count, PliantError } from "../common/errors.ts";
import { dot, largest } from "../common/vectors.ts";
import { CAN_SHARE } from "../engine/cpu/workers.ts";
import { type NloptSetup, type PointRequest, startWorker, STATES } from "./nlopt_worker.ts";
import type { NumericProblem, Trial } from "./numeric_problem.ts";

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

/** Starts a worker, and returns a function that awaits its next request. */
function listen(worker: Worker, start: NloptSetup): () => Promise<PointRequest> {
  let next = Promise.withResolvers<PointRequest>();
  worker.onmessage = ({ data }) => next.resolve(data);
  worker.onerror = (event) => {
    event.preventDefault();
    next.reject(new PliantError(`NLopt could not run in its worker: ${event.message}`));
  };
  worker.postMessage(start);
  return async () => {
    const request = await next.promise;
    next = Promise.withResolvers();
    return request;
  };
}

/** Optimises from `x` until the problem is finished or NLopt can get no further. */
export async function runNlopt(
  method: "slsqp" | "mma",
  problem: NumericProblem,
  x: Float64Array,
): Promise<void> {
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
  const { lower, upper } = problem;
  const size = x.length;
  const functions = 1 + problem.constraints;
  const ready = new Int32Array(new SharedArrayBuffer(4));
  const answer = new Float64Array(new SharedArrayBuffer(8 * functions * (1 + size)));
  const algorithm = method === "slsqp" ? "LD_SLSQP" : "LD_MMA";
  const worker = startWorker();
  try {
    const start: NloptSetup = { library, algorithm, x, lower, upper, functions, ready, answer };
    const nextRequest = listen(worker, start);
    let point: Float64Array | undefined;
    let trial: Trial | undefined;
    let scales: number[] | undefined;
    const worst = new Array<number>(functions).fill(0);
    for (let request; (request = await nextRequest());) {
      if (!Number.isFinite(largest(request.x))) return;
      if (!point?.every((value, i) => value === request.x[i])) {
        point = request.x;
        trial = await problem.evaluate(
          point.map((v, i) => Math.min(Math.max(v, lower[i]), upper[i])),
        );
      }
      if (problem.finished) return;
      const gradients = request.gradients || !scales ? await trial?.gradients() : [];
      if (!scales && !gradients) return;
      // Both methods assume numbers near 1, so scale each function by its first gradient's norm.
      scales ??= gradients!.map((g, i) =>
        1 / (Math.sqrt(dot(g, g)) || Math.abs(trial!.values[i]) || 1)
      );
      answer.fill(0);
      for (let i = 0; i < functions; i++) {
        // A rejected point is shown as worse than any seen, so that NLopt steps back from it.
        answer[i] = trial && gradients ? trial.values[i] * scales[i] : 2 * worst[i] + 1;
        if (trial && gradients) worst[i] = Math.max(worst[i], Math.abs(answer[i]));
        answer.set(gradients?.[i]?.map((entry) => entry * scales![i]) ?? [], functions + i * size);
      }
      Atomics.store(ready, 0, STATES.answered);
      Atomics.notify(ready, 0);
    }
  } finally {
    Atomics.store(ready, 0, STATES.terminated);
    Atomics.notify(ready, 0);
    worker.terminate();
  }
}
