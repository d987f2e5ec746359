/** Ways in which people save a table, for the tests of both readers. */

export const utf8 = (text) => new TextEncoder().encode(text);

const lines = (rows, separator = ",", end = "\n") =>
  rows.map((row) => row.join(separator)).join(end) + end;
const each = (rows, change) => rows.map((row) => row.map(change));
const commas = (rows) => each(rows, (x) => typeof x === "number" ? `${x}`.replace(".", ",") : x);
const utf16 = (text, little) => {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  text.split("").forEach((letter, i) => view.setUint16(2 * i, letter.charCodeAt(0), little));
  return new Uint8Array(view.buffer);
};

/** The same table as many files. Its first row holds headings such as "x (mm)". */
export function savedForms(rows) {
  const [head, ...body] = rows;
  const names = head.map((text) => text.replace(/ \(.*/, ""));
  const units = head.map((text) => /\((.*)\)/.exec(text)?.[1] ?? "");
  const notes = 'Test 3, "soft"\nWidth (mm),6\nOperator,Lab\nSpecimen,Load,Length\n1,12,33\n\n';
  const forms = {
    "semicolons and decimal commas": lines(commas(rows), ";"),
    "tabs and decimal commas": lines(commas(rows), "\t"),
    "quoted decimal commas": lines(each(commas(rows), (x) => `"${x}"`)),
    "quotes after spaces": lines(each(rows, (x) => `"${x}"`), ", "),
    "byte-order mark": `\ufeff${lines(rows)}`,
    "UTF-16": utf16(`\ufeff${lines(rows, "\t", "\r\n")}`, true),
    "UTF-16, big-endian": utf16(`\ufeff${lines(rows)}`, false),
    "UTF-16 with no mark": utf16(lines(rows), true),
    "UTF-16, big-endian with no mark": utf16(lines(rows), false),
    "Latin-1": Uint8Array.from(lines(rows), (letter) => letter.charCodeAt(0)),
    "CR": lines(rows, ",", "\r"),
    "sep line": `sep=;\r\n${lines(rows, ";", "\r\n")}`,
    "notes": notes + lines(rows),
    "commented heading": `# by NumPy\n# ${lines(rows)}`,
    "row of units": lines([names, units, ...body]),
    "row of units in brackets": notes + lines([names, units.map((u) => u && `[${u}]`), ...body]),
    "units after slashes": lines([
      names.map((x, i) => units[i] ? `${x} / ${units[i]}` : x),
      ...body,
    ]),
    "units in cells": lines([names, ...each(body, (x, i) => +x ? `${x} ${units[i]}` : x)]),
    "blank rows": lines(rows, ",", "\n\n,,\n \n"),
    "trailing separators": lines(rows, ";", ";;\n"),
    "index column": lines(rows.map((row, i) => [i || "", ...row])),
    "footer": `${lines(rows)}\nMean,0.1,0.2,0.3\nEnd of test\n`,
    "upper case": lines([head.map((text) => text.toUpperCase()), ...body]),
    "lower case": lines([head.map((text) => text.toLowerCase()), ...body]),
    "reversed columns": lines(rows.map((row) => row.toReversed())),
  };
  const bytes = (form) => typeof form === "string" ? utf8(form) : form;
  return {
    clean: utf8(lines(rows)),
    forms: Object.entries(forms).map(([name, form]) => [name, bytes(form)]),
  };
}

/** A copy with a few bytes changed, and perhaps cut short. */
export function damaged(bytes, random) {
  const pick = (length) => Math.floor(random() * length);
  const marks = utf8(',;."\n\t -e9(\0');
  const copy = bytes.slice(0, random() < 0.3 ? pick(bytes.length) : bytes.length);
  for (let n = 1 + pick(4); n > 0; n--) {
    copy[pick(copy.length)] = random() < 0.7 ? marks[pick(marks.length)] : pick(256);
  }
  return copy;
}
