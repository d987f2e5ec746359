/** What the tests of the release's promises share. */

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
export const readJson = (path) => JSON.parse(Deno.readTextFileSync(path));
export const frozen = (name) => readJson(pathOf(name));

/** The choices that Pliant makes for a scene. They may not move by even one bit. */
const EXACT = /\.(dt|steps|grid)\b/;
/** Wording, timings, sizes in memory and absolute paths, of which only the type is promised. */
const FREE = /\.(device|message|error|pliant|design|(seconds|memory)\.\w+)$/;

const largest = (list) => Math.max(0, ...list.flat(Infinity).filter(Number.isFinite).map(Math.abs));

/**
 * Asserts that `today` holds all that `released` does. Objects may have gained keys, and a list of
 * `files` may have gained names. Warnings may come and go. Numbers agree to nine digits. In a list of coordinates or
 * gradients, rounding is set by the largest entry, so 1e-12 of that is allowed too.
 */
export function assertHolds(today, released, path, scale = 0) {
  const message = `${path} is ${JSON.stringify(today)}; the release gave ${
    JSON.stringify(released)
  }`.slice(0, 500);
  assert.equal(typeof today, typeof released, message);
  if (released === null) return assert.equal(today, null, message);
  if (Array.isArray(released)) {
    assert(Array.isArray(today), message);
    if (path.endsWith(".warnings")) return;
    if (path.endsWith(".files")) return assert(released.every((x) => today.includes(x)), message);
    assert.equal(today.length, released.length, message);
    const size = largest(released);
    released.forEach((each, i) => assertHolds(today[i], each, `${path}[${i}]`, size));
  } else if (typeof released === "object") {
    for (const key in released) assertHolds(today?.[key], released[key], `${path}.${key}`);
  } else if (FREE.test(path)) {
    return;
  } else if (typeof released === "number" && !EXACT.test(path)) {
    assert(Math.abs(today - released) <= 1e-9 * Math.abs(released) + 1e-12 * scale, message);
  } else {
    assert.equal(today, released, message);
  }
}

async function deno(args, cwd) {
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd }).output();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** The arguments with which Deno runs the command, under the permissions that it needed. */
export const PLIANT = [
  "run",
  "--quiet",
  "--allow-read",
  "--allow-write",
  pathOf("../../cli/pliant.ts"),
];

export const pliant = (args, folder) => deno([...PLIANT, ...args], folder);
export const task = (...args) => deno(["task", "--quiet", ...args], pathOf("../.."));

/** A temporary copy of files/, so that no test can change the originals. */
export function copyOfFiles() {
  const path = Deno.makeTempDirSync();
  cpSync(pathOf("files"), path, { recursive: true });
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}
