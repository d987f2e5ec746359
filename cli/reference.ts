/** Runs a reference case, in the format of docs/accuracy.md, through the public API. */

import { rowsOf } from "../examples/task.ts";
import { type Part, plane, type Scene, Simulator, type SimulatorOptions } from "../mod.ts";

type Rows = number[][];

/** What is differentiated. It has either `schedule`, or `W` and `b`. */
export interface CaseInputs {
  x: Rows;
  v: Rows;
  mass: number[];
  youngsModulus: number[];
  poissonRatio: number[];
  gravity: number[];
  friction: number[];
  schedule?: Rows;
  W?: Rows;
  b?: number[];
}

export interface ReferenceCase {
  dim: number;
  nodes: number[];
  dx: number;
  dt: number;
  steps: number;
  damping: number;
  material: "corotated" | "neo-hookean";
  planes: { point: number[]; normal: number[]; sticky: boolean }[];
  actuators: { group: number; stress: Rows }[];
  target?: number[];
  group: number[];
  volume: number[];
  inputs: CaseInputs;
  lossWeights: { x: Rows; v: Rows; F: Rows[] };
}

export interface CaseResult {
  loss: number;
  x: Rows;
  v: Rows;
  F: Rows[];
  gradient: CaseInputs;
}

/** `members` lists each group's particles. A case's groups may be interleaved; parts are not. */
function sceneOf(reference: ReferenceCase, members: Map<number, number[]>): Scene {
  const { inputs, nodes, dx, dt, steps, damping, target } = reference;
  const parts = [...members].map(([group, particles]): [string, Part] => {
    const pick = <T>(values: T[]): T[] => particles.map((p) => values[p]);
    return [`group ${group}`, {
      shape: {
        type: "particles",
        positions: pick(inputs.x),
        velocities: pick(inputs.v),
        volume: pick(reference.volume),
        mass: pick(inputs.mass),
        youngsModulus: pick(inputs.youngsModulus),
        poissonRatio: pick(inputs.poissonRatio),
      },
      actuator: reference.actuators.flatMap(({ group: driven, stress }, k) =>
        driven === group ? { type: "stress" as const, stress, channel: String(k) } : []
      ),
    }];
  });
  return {
    grid: { dx, nodes },
    dt,
    steps,
    damping,
    target,
    gravity: inputs.gravity,
    material: { model: reference.material },
    parts: Object.fromEntries(parts),
    colliders: reference.planes.map(({ point, normal, sticky }, i) => ({
      shape: plane(point, normal),
      sticky,
      friction: inputs.friction[i],
    })),
    controller: { type: inputs.schedule ? "schedule" : "feedback" },
  };
}

/** Returns what the case's `expected` holds. */
export async function runCase(
  reference: ReferenceCase,
  options: SimulatorOptions,
): Promise<CaseResult> {
  const { inputs, lossWeights, group, dim } = reference;
  const order = group.map((_, p) => p).sort((p, q) => group[p] - group[q]);
  using sim = await Simulator.create(
    sceneOf(reference, Map.groupBy(order, (p) => group[p])),
    options,
  );

  const channels = sim.channels.map(Number);
  using memo = await sim.run({
    control: inputs.schedule?.flatMap((row) => channels.map((k) => row[k])) ??
      channels.flatMap((k) => [...inputs.W![k], inputs.b![k]]),
  });
  const weights = {
    positions: order.flatMap((p) => lossWeights.x[p]),
    velocities: order.flatMap((p) => lossWeights.v[p]),
    deformations: order.flatMap((p) => lossWeights.F[p].flat()),
  };
  const loss = (["positions", "velocities", "deformations"] as const)
    .flatMap((name) => weights[name].map((weight, i) => weight * memo[name][i]))
    .reduce((a, b) => a + b);
  const gradient = await memo.gradient({ value: () => loss, gradient: () => weights });

  const perParticle = (values: Float64Array): Rows => {
    const rows: Rows = [];
    const width = values.length / order.length;
    for (const [i, row] of rowsOf(values, width).entries()) rows[order[i]] = row;
    return rows;
  };
  const perChannel = <T>(values: T[], idle: T): T[] =>
    reference.actuators.map((_, k) => values[channels.indexOf(k)] ?? idle);
  // Feedback has a row of weights for each channel. A schedule has a row of signals for each step.
  const rowCount = inputs.W ? channels.length : sim.steps;
  const controlRows = rowsOf(gradient.control, gradient.control.length / rowCount);
  const layer = inputs.W && perChannel(controlRows, []);
  const signalsAt = (step: number): number[] => perChannel(controlRows[step] ?? [], 0);
  return {
    loss,
    x: perParticle(memo.positions),
    v: perParticle(memo.velocities),
    F: perParticle(memo.deformations).map((F) => rowsOf(F, dim)),
    gradient: {
      x: perParticle(gradient.position),
      v: perParticle(gradient.velocity),
      mass: perParticle(gradient.mass).flat(),
      youngsModulus: perParticle(gradient.youngsModulus).flat(),
      poissonRatio: perParticle(gradient.poissonRatio).flat(),
      gravity: [...gradient.gravity],
      friction: [...gradient.friction],
      ...layer
        ? { W: layer.map((row) => row.slice(0, -1)), b: layer.map((row) => row.at(-1)!) }
        : { schedule: Array.from({ length: sim.steps }, (_, step) => signalsAt(step)) },
    },
  };
}
