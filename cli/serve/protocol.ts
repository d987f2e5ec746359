/** The form of requests and replies. docs/protocol.md describes it for clients. */

import { choice, list, number, object, optional, parse, whole, z } from "../../common/checks.ts";
import { megabytes, PliantError } from "../../common/errors.ts";
import { SimulationError } from "../../engine/faults.ts";
import { VERSION } from "../version.ts";
import { MOST_BYTES } from "./lines.ts";
import type { Session } from "./session.ts";

const PROTOCOL = 1;

export const GREETING: string = JSON.stringify({ version: PROTOCOL, pliant: VERSION });

const text = z.string({ error: "text" });
const fields = z.looseObject({}, { error: "an object" });
const source = { file: text, scene: fields, set: fields };
const episode = whole(0, 2 ** 31);
const inputs = fields;
const x = list(number);
const optimize = fields;

/** The fields of each request. All may be left out here; what needs one says so. */
const REQUESTS = {
  open: { ...source, options: fields },
  fingerprint: source,
  inputs: {},
  reset: { episode, inputs },
  step: { episode, action: list(number) },
  observe: { episode },
  end: { episode },
  rollout: { inputs, times: list(number, 1e5) },
  gradient: { objective: optional, inputs, wrt: list(text) },
  problem: { optimize },
  evaluate: { optimize, x },
  decode: { optimize, x },
} satisfies Partial<Record<keyof Session, z.ZodRawShape>>;

type Operation = keyof typeof REQUESTS;

const version = z.literal(PROTOCOL, { error: `${PROTOCOL}, the protocol that this Pliant speaks` });
const ENVELOPE = z.looseObject({
  op: choice(...Object.keys(REQUESTS) as [string]),
  version: version.optional(),
}, { error: 'an object such as {"op": "inputs"}' });
const SCHEMAS = new Map(
  Object.entries(REQUESTS).map(([op, own]) => [
    op,
    object({ op: text, id: optional, version, ...own }).partial(),
  ]),
);

function decode(line: string | null): unknown {
  if (line === null) throw new PliantError(`A request may have ${megabytes(MOST_BYTES)} at most.`);
  // Bytes that are not UTF-8 decode to the first of these, and UTF-16 is full of the second.
  if (line.includes("\ufffd") || line.includes("\0")) {
    throw new PliantError("Wanted a request in UTF-8; this one is in another encoding.");
  }
  try {
    return JSON.parse(line);
  } catch (error) {
    throw new PliantError(`Wanted one JSON object on each line. ${(error as Error).message}.`);
  }
}

function described(error: unknown): { type: string; message: string } {
  if (error instanceof PliantError || error instanceof Deno.errors.NotCapable) {
    const type = error instanceof SimulationError ? "SimulationError" : "PliantError";
    return { type, message: error.message };
  }
  return { type: "InternalError", message: (error as Error)?.stack ?? String(error) };
}

/** The one line that answers a line, whatever it holds. `null` stands for one that was too long. */
export async function replyTo(session: Session, line: string | null): Promise<string> {
  let id: string | number | undefined;
  try {
    const request = decode(line);
    const given = Object(request).id;
    if (typeof given === "string" || typeof given === "number") id = given;
    const { op } = parse("request", ENVELOPE, request) as { op: Operation };
    parse("request", SCHEMAS.get(op)!, request);
    return JSON.stringify({ id, result: await session[op](request as never) ?? null });
  } catch (error) {
    return JSON.stringify({ id, error: described(error) });
  }
}
