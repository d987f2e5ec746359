/**
 * The files in lab_files/ have invented numbers, in the layouts that the named programs write. Those
 * of two-blocks/, hollow.step and tracks.c3d were written by Gmsh, meshio, VTK, trimesh and ezc3d.
 */

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { PliantError } from "../mod.ts";
import { utf8 } from "./tables_support.ts";

export const labPath = (name) => fileURLToPath(new URL(`lab_files/${name}`, import.meta.url));
export const labFile = (name) => Deno.readFileSync(labPath(name));
export const labText = (name) => new TextDecoder().decode(labFile(name));

export const utf16 = (text) =>
  new Uint8Array(Uint16Array.from(`\ufeff${text}`, (letter) => letter.charCodeAt(0)).buffer);

/** A text file in other encodings and letter cases, and with notes above it. */
export function resaved(text) {
  return Object.entries({
    "UTF-16": utf16(text),
    "byte-order mark and CRLF": utf8(`\ufeff${text.replace(/\r?\n/g, "\r\n")}`),
    "upper case": utf8(text.toUpperCase()),
    "lower case": utf8(text.toLowerCase()),
    notes: utf8(`Second try\n\n${text}`),
  });
}

/** As `resaved`, and with other separators. */
export function resavedTable(text) {
  const separator = text.includes("\t") ? "\t" : text.includes(",") ? "," : " ";
  const commas = text.replaceAll(separator, ";").replace(/(?<=\d)\.(?=\d)/g, ",");
  return [...resaved(text), ["semicolons and decimal commas", utf8(commas)], [
    "tabs",
    utf8(text.replaceAll(separator, "\t")),
  ]];
}

/** The result of a read, or nothing if the file was refused as it should be. */
export function unlessRefused(reading) {
  return reading.catch((error) => assert(error instanceof PliantError, error));
}

/** A copy that is cut short, or has lost a stretch of its bytes. */
export function shortened(bytes, random) {
  const from = Math.floor(random() * bytes.length);
  const to = random() < 0.5 ? bytes.length : from + 40 + Math.floor(200 * random());
  return Uint8Array.from([...bytes.subarray(0, from), ...bytes.subarray(to)]);
}
