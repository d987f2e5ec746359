/**
 * Serves the live page on loopback. It has two addresses, the page and its socket, and no path ever
 * leads to a file. It answers no other site, and no other name that has been pointed at this machine.
 */

import { PliantError } from "../../common/errors.ts";
import { escapeHtml } from "../../report/html.ts";
import { pageOf } from "../../report/page.ts";
import { scriptsFor } from "../../report/scripts.ts";
import type { Board } from "./board.ts";
import style from "./live.css" with { type: "text" };
import markup from "./live.html" with { type: "text" };
import script from "./live.js" with { type: "text" };
import { PAGE_REQUEST, type PageRequest } from "./messages.ts";

const LOOPBACK = "127.0.0.1";
const MOST_PAGES = 16;
/** A page's requests are short. */
const LONGEST_REQUEST = 1000;
/** The code with which a socket is closed for breaking the rules. */
const BAD_REQUEST = 4400;

const HEADERS = {
  "content-type": "text/html; charset=utf-8",
  "content-security-policy": "frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

function refusal(status: number, text: string): Response {
  return new Response(`${text}\n`, { status });
}

/** Why a request must not be answered, if it must not. */
function refusalOf({ headers, method }: Request, port: number): Response | undefined {
  const host = headers.get("host")?.toLowerCase();
  // A browser leaves out port 80.
  const hosts = [LOOPBACK, "localhost"].map((name) => new URL(`http://${name}:${port}`).host);
  if (!host || !hosts.includes(host)) return refusal(403, `This page is only at ${hosts[0]}.`);
  const origin = headers.get("origin");
  const isForeign = origin === null
    ? /-site$/.test(headers.get("sec-fetch-site") ?? "")
    : origin !== `http://${host}`;
  if (isForeign) return refusal(403, "This page answers no other site. Type its address yourself.");
  return method === "GET" ? undefined : refusal(405, "Only GET is answered.");
}

function requestIn(data: unknown): PageRequest | undefined {
  try {
    return typeof data === "string" && data.length <= LONGEST_REQUEST
      ? PAGE_REQUEST.parse(JSON.parse(data)) as PageRequest
      : undefined;
  } catch {
    return undefined;
  }
}

function connect(request: Request, board: Board, take: (request: PageRequest) => void): Response {
  const isSocket = request.headers.get("upgrade")?.toLowerCase() === "websocket" &&
    request.headers.has("sec-websocket-key");
  if (!isSocket) return refusal(400, "Wanted a WebSocket.");
  if (board.pages >= MOST_PAGES) return refusal(503, `${MOST_PAGES} pages are open. Close one.`);
  // A long solve cannot answer a ping.
  const { socket, response } = Deno.upgradeWebSocket(request, { idleTimeout: 0 });
  socket.onopen = () => board.join(socket);
  socket.onclose = () => {
    board.leave(socket);
    take({ type: "release" });
  };
  socket.onmessage = ({ data }) => {
    const asked = requestIn(data);
    if (!asked) socket.close(BAD_REQUEST, "That is no request.");
    else if (asked.type === "seen") board.seen(socket);
    else take(asked);
  };
  return response;
}

/** Starts the server, and returns the page's address. A `port` of 0 takes any. */
export async function servePage(
  title: string,
  port: number,
  board: Board,
  take: (request: PageRequest) => void,
): Promise<string> {
  const scripts = await scriptsFor({ curves: true, dim: 3 }, script);
  const body = `<style>${style}</style>\n<h1>${escapeHtml(title)}</h1>\n${markup}\n${scripts}`;
  const answer = (request: Request): Response => {
    const refused = refusalOf(request, port);
    if (refused) return refused;
    const { pathname, host } = new URL(request.url);
    if (pathname === "/socket") return connect(request, board, take);
    if (pathname !== "/") return refusal(404, "There is nothing here but the page.");
    return new Response(pageOf(title, body, `ws://${host}/socket`), { headers: HEADERS });
  };
  try {
    port = Deno.serve({ hostname: LOOPBACK, port, onListen() {} }, answer).addr.port;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) {
      throw new PliantError(
        `The live page needs the permission --allow-net=${LOOPBACK}. Give it to Deno, or install the command with it.`,
      );
    }
    if (
      !(error instanceof Deno.errors.AddrInUse || error instanceof Deno.errors.PermissionDenied)
    ) throw error;
    throw new PliantError(
      `Port ${port} is taken or reserved. Choose another, or leave --port out.`,
    );
  }
  return `http://${LOOPBACK}:${port}/`;
}
