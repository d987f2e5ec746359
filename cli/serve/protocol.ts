/** Turns the line of a request into the line of its reply. docs/protocol.md describes both for clients. */

import { parse, type z } from "../../common/checks.ts";
import { megabytes, PliantError } from "../../common/errors.ts";
import { SimulationError } from "../../engine/faults.ts";
import { VERSION } from "../version.ts";
import { MOST_BYTES } from "./lines.ts";
import { ENVELOPE, PROTOCOL, type RequestName, REQUESTS, type Requests } from "./requests.ts";
import type { Session } from "./session.ts";

/** The first line that the server writes. */
export const GREETING: string = JSON.stringify({ version: PROTOCOL, pliant: VERSION });

/** A method for each operation, as a `Session` has. */
type Handlers = { [Op in RequestName]: (request: Requests[Op]) => unknown };

function answer<Op extends RequestName>(handlers: Handlers, op: Op, request: unknown): unknown {
  const schema: z.ZodType<Requests[Op]> = REQUESTS[op];
  return handlers[op](parse("request", schema, request));
}

function decode(line: string | null): unknown {
  if (line === null) throw new PliantError(`A request may have ${megabytes(MOST_BYTES)} at most.`);
  // Bytes that are not UTF-8 decode to U+FFFD, and UTF-16 text is full of zero bytes.
  if (line.includes("\ufffd") || line.includes("\0")) {
    throw new PliantError("Wanted a request in UTF-8; this one is in another encoding.");
  }
  try {
    return JSON.parse(line);
  } catch (error) {
    throw new PliantError(`Wanted one JSON object on each line. ${(error as Error).message}.`);
  }
}

function errorReply(error: unknown): { type: string; message: string } {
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
    const { op } = parse("request", ENVELOPE, request);
    const result = await answer(session, op, request) ?? null;
    return JSON.stringify({ id, result, notice: session.takeNotice() });
  } catch (error) {
    return JSON.stringify({ id, error: errorReply(error), notice: session.takeNotice() });
  }
}
