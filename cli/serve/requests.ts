/** Describes the requests that a client may send. docs/protocol.md explains them. */

import { choice, flag, list, number, object, optional, text, whole } from "../../common/checks.ts";
import { type Fields, isFields, z } from "../../common/description.ts";
import { EXPORT_LIMITS } from "../../formats/export/limits.ts";
import type { InputChanges } from "../../model/inputs.ts";
import type { SimulatorOptions } from "../../simulator/simulator.ts";

export const PROTOCOL = 1;

const version = z.literal(PROTOCOL, { error: `${PROTOCOL}, the protocol that this Pliant speaks` });

/** Any object. Its fields are checked by the function that it is passed to, which takes a `T`. */
function passedOn<T = Fields>(): z.ZodType<T> {
  return z.custom<T>(isFields, "an object");
}

/** Every field may be left out here. The method that answers the request says what it needs. */
function request<T extends z.ZodRawShape>(fields: T) {
  return object({ op: text, id: optional, version, ...fields }).partial();
}

/** The fields that give a scene: a file or what a file would hold, and values to replace in it. */
const source = { file: text, scene: passedOn(), set: passedOn() };
const episode = whole(0, 2 ** 31);
const inputs = passedOn<InputChanges>();
const optimize = passedOn();
const x = list(number);
const times = list(number, 1e5);
const tracks = z.record(text, list(list(number)));
/** The gradient of a loss with respect to what a rollout gives. */
const seeds = object({
  positions: list(number),
  velocities: list(number),
  signals: list(number),
  centres: tracks,
  centreVelocities: tracks,
  readouts: z.record(text, list(number)),
}).partial();

const SCHEMAS = {
  open: request({ ...source, options: passedOn<SimulatorOptions>() }),
  fingerprint: request(source),
  inputs: request({}),
  reset: request({ episode, inputs }),
  step: request({ episode, action: list(number) }),
  stepAll: request({ episodes: list(episode), actions: list(list(number)) }),
  observe: request({ episode }),
  render: request({ episode, size: whole(16, EXPORT_LIMITS.side) }),
  end: request({ episode }),
  rollout: request({ inputs, times, keep: flag }),
  pullback: request({ inputs, times, seeds, wrt: list(text) }),
  gradient: request({ objective: optional, inputs, wrt: list(text) }),
  problem: request({ optimize }),
  evaluate: request({ optimize, x }),
  decode: request({ optimize, x }),
};

/** What a request asks for, which is its `op`. */
export type RequestName = keyof typeof SCHEMAS;

/** The type of each request, by its operation. */
export type Requests = { [Op in RequestName]: z.infer<typeof SCHEMAS[Op]> };

/** The schema of each request. This type ties an operation to its request in generic code. */
export const REQUESTS: { [Op in RequestName]: z.ZodType<Requests[Op]> } = SCHEMAS;

/** What every request has, which is checked before its operation is known. */
export const ENVELOPE = z.looseObject({
  op: choice(...Object.keys(SCHEMAS) as RequestName[]),
  version: version.optional(),
}, { error: 'an object such as {"op": "inputs"}' });
