/** The shape of a controller: what it sees, its layers, and where each number is kept. */

import { wrongField } from "../common/checks.ts";
import { count, PliantError, quoted } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import { seeded } from "../common/random.ts";
import type { Model } from "../model/model.ts";

/** What a controller written in TypeScript is shown at the start of each period. */
export interface ControlInput {
  /** The time since the start of the run. */
  time: number;
  /** The target, then each part's centre and velocity. */
  observation: Float64Array;
  /** The input named `control`. */
  parameters: Float64Array;
}

/**
 * A controller written in TypeScript. It must keep no state between calls. On WebGPU it costs a
 * read-back every period, which the built-in controllers do not.
 */
export interface CustomController {
  /** The starting value of the input named `control`. */
  parameters: ArrayLike<number>;
  /** The number of steps for which a signal is held. Default 1. */
  period?: number;
  /** Returns one signal for each channel. */
  forward(input: ControlInput): ArrayLike<number>;
  /** Turns the gradient of those signals into the gradients of what `forward` was shown. */
  backward(
    input: ControlInput,
    signalGradient: Float64Array,
  ): { observation: ArrayLike<number>; parameters: ArrayLike<number> };
}

/** Where a layer's numbers are, as in physics/control.wgsl. Its `inputs` end in a constant 1. */
export interface Layer {
  firstWeight: number;
  firstInput: number;
  inputs: number;
  outputs: number;
}

/**
 * A controller keeps one row of activations for each period of a run. A row is laid out as
 * [sensors, clock, 1][hidden layer, 1]…[signals, 0], where each 1 multiplies a layer's biases and
 * the last 0 is the signal of idle drives. A schedule has only the last group.
 */
export interface Network {
  kind: "schedule" | "sine" | "feedback" | "custom";
  custom?: CustomController;
  /** The number of steps in a period. */
  period: number;
  /** The number of periods in a run. */
  periods: number;
  /** The length of the observation, or 0 if the controller sees none. */
  sensors: number;
  clock: readonly number[];
  layers: Layer[];
  /** Where the signals start in a row. */
  firstSignal: number;
  /** The length of a row. */
  rowLength: number;
  /** The scene's own value of the input `control`. */
  parameters: Float64Array;
}

/** Hidden layers start random, so that their neurons differ; the last starts at zero, at rest. */
function firstWeights(layers: Layer[], length: number, seed: number): Float64Array {
  const weights = new Float64Array(length);
  const random = seeded(seed);
  for (const { firstWeight, inputs, outputs } of layers.slice(0, -1)) {
    for (let i = 0; i < inputs * outputs; i++) {
      weights[firstWeight + i] = (2 * random() - 1) * Math.sqrt(3 / inputs);
    }
  }
  return weights;
}

function checkCustom({ forward, backward, parameters, period = 1 }: CustomController): void {
  if (typeof forward !== "function" || typeof backward !== "function") {
    throw new PliantError("options.controller: wanted the functions forward and backward.");
  }
  if (parameters?.length === undefined || !Array.from(parameters).every(Number.isFinite)) {
    throw new PliantError("options.controller.parameters: wanted a list of finite numbers.");
  }
  if (!Number.isInteger(period) || period < 1) {
    const problem = `wanted a whole number of steps, 1 or more; got ${period}`;
    throw new PliantError(`options.controller.period: ${problem}.`);
  }
}

/** A saved controller names the robot that it was trained on. */
function checkRobot({ controller, parts, channels }: Model): void {
  const own = { parts: quoted(parts.map((part) => part.name)), channels: quoted(channels) };
  for (const field of ["parts", "channels"] as const) {
    const saved = controller[field] && quoted(controller[field]);
    if (saved === undefined || saved === own[field]) continue;
    const problem = `the controller was made for ${saved}, but this scene has ${own[field]}`;
    throw wrongField(["controller", field], `${problem}. Use the scene that it was trained on`);
  }
}

/** The call of the pass `name` on one layer. */
export function layerCall(name: string, layer: Layer): string {
  const { firstWeight, firstInput, inputs, outputs } = layer;
  return `${name}(Layer(${firstWeight}, ${firstInput}, ${inputs}, ${outputs}))`;
}

export function networkOf(model: Model, custom?: CustomController): Network {
  if (custom) checkCustom(custom);
  else checkRobot(model);
  const spec = custom ? { type: "custom" as const } : model.controller;
  const period = Math.min((custom ?? model.controller).period ?? 1, model.steps);
  const periods = Math.ceil(model.steps / period);
  const channels = model.channels.length;
  const { hidden = [], clock = [], seed = 1 } = spec.type === "feedback"
    ? spec
    : { clock: spec.type === "sine" ? spec.frequencies : [] };
  const sees = spec.type === "feedback" || spec.type === "custom";
  const layered = spec.type === "feedback" || spec.type === "sine";
  const sensors = sees ? model.dim * (1 + 2 * model.parts.length) : 0;

  const layers: Layer[] = [];
  const widths = [sensors + 2 * clock.length, ...hidden, channels];
  let weights = 0;
  let firstSignal = layered ? 0 : sensors;
  for (let i = 0; layered && i < widths.length - 1; i++) {
    const inputs = widths[i] + 1;
    const outputs = widths[i + 1];
    layers.push({ firstWeight: weights, firstInput: firstSignal, inputs, outputs });
    weights += inputs * outputs;
    firstSignal += inputs;
  }
  if (layered && Math.max(...widths) > LIMITS.layerWidth) {
    const problem = `has ${widths[0]} inputs and ${channels} channels`;
    throw wrongField(["controller"], `${problem}; the limit for each is ${LIMITS.layerWidth}`);
  }
  if (periods * (firstSignal + channels) > LIMITS.controlValues) {
    throw wrongField(
      ["controller", "period"],
      `${period} makes the controller keep ${
        count(periods * (firstSignal + channels))
      } values, and the ` +
        `limit is ${count(LIMITS.controlValues)}. Use a longer period`,
    );
  }

  const given = custom?.parameters ?? model.controller.parameters;
  const length = custom?.parameters.length ?? (layered ? weights : periods * channels);
  if (given && given.length !== length) {
    const form = layered ? `layers of ${widths.join(", ")}` : `${periods} periods of ${channels}`;
    const problem = `wanted ${length} numbers, for ${form}; got ${given.length}`;
    throw wrongField(["controller", "parameters"], problem);
  }
  return {
    kind: spec.type,
    custom,
    period,
    periods,
    sensors,
    clock,
    layers,
    firstSignal,
    rowLength: firstSignal + channels + 1,
    parameters: given ? new Float64Array(given) : firstWeights(layers, length, seed),
  };
}

/** The rows of activations as far as they are known before the run. */
export function knownActivations(
  network: Network,
  dt: number,
  { control, target }: { control: Float64Array; target: Float64Array },
): Float64Array {
  const { periods, rowLength, sensors, clock, layers } = network;
  const rows = new Float64Array(periods * rowLength);
  for (let index = 0, row = 0; index < periods; index++, row += rowLength) {
    if (network.kind === "schedule") {
      for (let c = 0; c < rowLength - 1; c++) rows[row + c] = control[index * (rowLength - 1) + c];
    }
    if (sensors > 0) rows.set(target, row);
    for (let i = 0; i < clock.length; i++) {
      const phase = 2 * Math.PI * clock[i] * index * network.period * dt;
      rows[row + sensors + 2 * i] = Math.sin(phase);
      rows[row + sensors + 2 * i + 1] = Math.cos(phase);
    }
    for (const layer of layers) rows[row + layer.firstInput + layer.inputs - 1] = 1;
  }
  return rows;
}

/** Where a step's first signal is in the rows of activations. */
export function signalOffset(
  { period, rowLength, firstSignal }: Network,
  step: number,
): number {
  return Math.floor(step / period) * rowLength + firstSignal;
}

/** Refuses what a user's code gave, unless it is `length` finite numbers. */
export function checkReturned(what: string, values: ArrayLike<number>, length: number): void {
  if (values?.length === length && Array.from(values).every(Number.isFinite)) return;
  const got = values?.length === length ? "one that is not finite" : values?.length ?? "no list";
  throw new PliantError(`${what}: wanted ${length} finite numbers; got ${got}.`);
}
