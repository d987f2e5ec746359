/** Tests of materials as testing machines write them. Each table's modulus is 200 kPa. */

import assert from "node:assert/strict";
import { strToU8, unzipSync, zipSync } from "npm:fflate@0.8.4";
import { seeded } from "../common/random.ts";
import { decodeText } from "../formats/text.ts";
import { fitMaterial } from "../mod.ts";
import { labFile, resavedTable, unlessRefused } from "./lab_support.ts";
import { assertClose, assertRefused } from "./support.ts";
import { damaged, utf8 } from "./tables_support.ts";

const E = 200e3;
const STRIP = { area: 12e-6, gaugeLength: 0.04 };
const PUCK = { area: 300e-6, gaugeLength: 0.01 };

const kPa = (strain, modulus = E) => modulus / 3e3 * (1 + strain - (1 + strain) ** -2);
const upTo = (end, rows = 21) => Array.from({ length: rows }, (_, i) => end * i / (rows - 1));
const csv = (head, rows) => [head, ...rows].join("\n");
const curve = (strains, modulus = E) => strains.map((e) => [100 * e, kPa(e, modulus)]);
const HEAD = "Strain (%),Engineering stress (kPa)";
const fit = (text, options?) => fitMaterial(utf8(text), "test.csv", options);

for (
  const [name, options, warning] of [
    ["compression-positive/test.csv", {}, /compression/],
    ["compression-positive/force.csv", PUCK, /compression/],
    ["load-unload/test.csv", STRIP, /loading branch.*10 rows/],
    ["slack-and-tare/slack.csv", STRIP, /Slack of 3\.[78]%/],
    ["slack-and-tare/tare.csv", STRIP, /offset of 5\.83 kPa/],
    ["percent-no-unit/test.csv", { strainUnit: "%" }, /^$/],
    ["bluehill-numbered/one.csv"],
    ["bluehill-numbered/summary.csv"],
    ["bluehill-numbered/three.csv", { specimen: 1 }],
    ["mts-blocks/specimen.dat", STRIP, /^$/],
    ["gbk-headings/test.csv"],
    ["zwick-english/test.txt"],
  ]
) {
  Deno.test(`lab: ${name} gives 200 kPa, however it is saved`, async () => {
    const bytes = labFile(name);
    const first = await fitMaterial(bytes, name, options);
    assertClose(first.youngsModulus, E, 1e-3);
    assert(first.residual < 1e-3 && first.strain.length >= 9);
    if (warning) assert.match(first.warnings.join(), warning);
    for (const [form, other] of resavedTable(decodeText(bytes))) {
      assert.equal(
        (await fitMaterial(other, form, options)).youngsModulus,
        first.youngsModulus,
        form,
      );
    }
  });
}

Deno.test("lab: a strain with no unit is refused if its curve is that of a few percent", async () => {
  const name = "percent-no-unit/test.csv";
  await assertRefused(
    () => fitMaterial(labFile(name), name),
    /may be in percent.*option strainUnit/,
  );
  const far = await fit(
    csv("Strain,Engineering stress (kPa)", upTo(8, 200).map((e) => [e, kPa(e)])),
  );
  assertClose(far.youngsModulus, E, 1e-9);
  const fractions = await fit(csv(HEAD, upTo(0.5).map((e) => [e, kPa(e)])));
  assert.match(fractions.warnings.join(), /stays under 1%/);
});

Deno.test("lab: compression is read with any signs, and suspected where nothing says so", async () => {
  const strains = upTo(-0.3);
  for (const [x, y] of [[1, 1], [-1, -1], [1, -1], [-1, 1]]) {
    const rows = strains.map((e) => [100 * x * e, y * kPa(e)]);
    for (
      const [head, options] of [["Stauchung (%),Druckspannung (kPa)"], [
        `Compression of mix A\n${HEAD}`,
      ], [HEAD, { loading: "compression" }]]
    ) {
      assertClose((await fit(csv(head, rows), options)).youngsModulus, E, 1e-9, head);
    }
  }
  const logs = strains.map((e) => [-Math.log1p(e), -kPa(e) * (1 + e)]);
  assertClose(
    (await fit(csv("True compressive strain,True stress (kPa)", logs))).youngsModulus,
    E,
    1e-9,
  );
  const unsaid = await fit(csv(HEAD, strains.map((e) => [-100 * e, -kPa(e)])));
  assert.match(unsaid.warnings.join(), /stiffens as in compression.*option loading/);
  const both = await fit(csv(HEAD, curve(upTo(0.8).map((e) => e - 0.3))));
  assert.deepEqual([both.strain.length, both.warnings], [21, []]);
});

Deno.test("lab: of growing cycles only the envelope is fitted, and a break ends the fit", async () => {
  let reached = 0;
  const cycles = [0.2, 0.35, 0.5].flatMap((peak) => [...upTo(peak), ...upTo(peak).reverse()]).map(
    (e) => {
      const softening = e > reached ? 1 : 0.7;
      reached = Math.max(reached, e);
      return [100 * e, softening * kPa(e)];
    },
  );
  const broken = upTo(0.5, 51).map((e) => [100 * e, e > 0.4 ? 0.3 : kPa(e)]);
  for (
    const [rows, warning] of [[cycles, /loading branch/], [
      broken,
      /breaks or slips at a strain of 0.4/,
    ]]
  ) {
    const result = await fit(csv(HEAD, rows));
    assertClose(result.youngsModulus, E, 1e-9);
    assert.match(result.warnings.join(), warning);
    assert.equal(result.read.strain.length, rows.length);
    assert((await fit(csv(HEAD, rows), { asRead: true })).youngsModulus < 0.9 * E);
  }
  const random = seeded(1);
  const shuffled = curve(upTo(0.5, 40)).sort(() => random() - 0.5);
  assert.equal((await fit(csv(HEAD, shuffled))).strain.length, 40);
});

Deno.test("lab: slack and offset are found under noise, and none is found where there is none", async () => {
  const random = seeded(2);
  for (let round = 0; round < 24; round++) {
    const way = round % 3 === 2 ? -0.5 : 1;
    const slack = round & 1 ? way * (0.03 + 0.1 * random()) : 0;
    const offset = round & 2 ? (4 + 4 * random()) * (round & 4 ? 1 : -1) : 0;
    const rows = upTo(0.6 * way, 200).map((e) => {
      const borne = (e - slack) * way > 0 ? e - slack : 0;
      return [100 * e, kPa(borne) + offset + 0.4 * (random() - 0.5)];
    });
    const result = await fit(csv(HEAD, rows));
    assertClose(result.youngsModulus, E, 0.015, `round ${round}`);
    assert.deepEqual(
      [result.slack !== 0, result.offset !== 0],
      [slack !== 0, offset !== 0],
      `round ${round}`,
    );
  }
});

/** A workbook with a sheet for each table. */
function workbook(sheets) {
  const cell = (value, row, column) =>
    `<c r="${"ABCD"[column]}${row}"${
      typeof value === "number" ? `><v>${value}</v>` : ` t="inlineStr"><is><t>${value}</t></is>`
    }</c>`;
  const xml = (rows) =>
    `<worksheet><sheetData>${
      rows.map((cells, i) =>
        `<row r="${i + 1}">${cells.map((x, j) => cell(x, i + 1, j)).join("")}</row>`
      ).join("")
    }</sheetData></worksheet>`;
  const names = Object.keys(sheets);
  const type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const files = {
    "xl/workbook.xml": `<workbook xmlns:r="${type}"><sheets>${
      names.map((name, k) => `<sheet name="${name}" sheetId="${k + 1}" r:id="r${k}"/>`).join("")
    }</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${
      names.map((_, k) =>
        `<Relationship Id="r${k}" Type="${type}/worksheet" Target="worksheets/sheet${k}.xml"/>`
      ).join("")
    }</Relationships>`,
    ...Object.fromEntries(
      names.map((name, k) => [`xl/worksheets/sheet${k}.xml`, xml(sheets[name])]),
    ),
  };
  return zipSync(
    Object.fromEntries(Object.entries(files).map(([path, text]) => [path, strToU8(text)])),
  );
}

Deno.test("lab: several specimens are listed with their moduli, and chosen by name or number", async () => {
  const [a, b] = [curve(upTo(0.5)), curve(upTo(0.4, 17), E / 2)];
  const layouts = {
    "one under another": utf8(`${csv(`A\n${HEAD}`, a)}\n\n${csv(`B\n${HEAD}`, b)}`),
    "side by side": utf8(csv(`A,,B\n${HEAD},${HEAD}`, a.map((row, i) => [...row, ...b[i] ?? []]))),
    "in a column": utf8(
      csv(`Specimen,${HEAD}`, [...a.map((row) => ["A", row]), ...b.map((row) => ["B", row])]),
    ),
    "on sheets": workbook({
      Notes: [["Mix", "A"]],
      A: [HEAD.split(","), ...a],
      B: [HEAD.split(","), ...b],
    }),
  };
  for (const [name, bytes] of Object.entries(layouts)) {
    const listed =
      /2 specimens: 1 "A" \(200 kPa\), 2 "B" \(100 kPa\). Choose one as the option specimen/;
    await assertRefused(() => fitMaterial(bytes, name), listed);
    await assertRefused(() => fitMaterial(bytes, name, { specimen: 3 }), /no specimen "3"/);
    for (const specimen of ["b", 2]) {
      const { youngsModulus, warnings } = await fitMaterial(bytes, name, { specimen });
      assertClose(youngsModulus, E / 2, 1e-9, name);
      assert.deepEqual(warnings, []);
    }
  }
  const three = labFile("bluehill-numbered/three.csv");
  await assertRefused(
    () => fitMaterial(three, "three.csv"),
    /1 \(200 kPa\), 2 \(100 kPa\), 3 \(150 kPa\)/,
  );
  const paged = `${csv(HEAD, a.slice(0, 9))}\n${csv(HEAD, a.slice(9))}`;
  assert.equal((await fit(paged)).strain.length, 21);
});

Deno.test("lab: headings in other code pages are decoded, and their units tell the columns", async () => {
  for (
    const [hex, wanted] of [
      ["d6b8bce2", "指尖"],
      ["82d082b882dd2c899e97cd", "ひずみ,応力"],
      ["c4e5f4eef0ece0f6e8ff2028ecec29", "Деформация (мм)"],
      ["c0b3a44f2ca6ecb2be", "應力,位移"],
      ["bdc3b0a32cbaafc0a72cc7cfc1df2cc0c0b7c2", "시간,변위,하중,응력"],
      ["4445464f524d41c7c34f2028b56d29", "DEFORMAÇÃO (µm)"],
      ["4772f6df6520284e2f6d6db229", "Größe (N/mm²)"],
    ]
  ) {
    assert.equal(decodeText(Uint8Array.fromHex(hex)), wanted);
  }
  for (
    const head of [
      "Удлинение (%),Усилие (кПа)",
      "Venymä [%],Jännitys [kPa]",
      "伸长 (%),强度 (千帕)",
    ]
  ) {
    assertClose((await fit(csv(head, curve(upTo(0.5))))).youngsModulus, E, 1e-9, head);
  }
});

Deno.test("lab: a workbook is read, and one that is damaged or too large is refused", async () => {
  const bytes = labFile("other-formats/test.xlsx");
  const { youngsModulus } = await fitMaterial(bytes, "test.xlsx");
  assertClose(youngsModulus, E, 1e-4);
  const random = seeded(3);
  for (let round = 0; round < 150; round++) {
    const result = await unlessRefused(fitMaterial(damaged(bytes, random), "test.xlsx"));
    if (result) assert.equal(result.youngsModulus, youngsModulus);
  }
  const files = unzipSync(bytes);
  const sheet = "xl/worksheets/sheet1.xml";
  const far = strToU8(decodeText(files[sheet]).replace('r="B12"', 'r="ZZ900000"'));
  const bomb = zipSync({ [sheet]: new Uint8Array(1e6) });
  const directory = bomb.findLastIndex((_, i) =>
    decodeText(bomb.subarray(i, i + 4)) === "PK\x01\x02"
  );
  const claiming = (size) => {
    const copy = bomb.slice();
    new DataView(copy.buffer).setUint32(directory + 24, size, true);
    return copy;
  };
  for (
    const [other, cause] of [
      [zipSync({ ...files, [sheet]: far }), /5,000,000 cells at most/],
      [claiming(3e9), /unpacks to 3,000 MB, and the limit is 100 MB/],
      [claiming(10), /damaged/],
      [zipSync({ "content.xml": strToU8("<a/>") }), /not an xlsx workbook/],
      [Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0, 0), /old or a locked Excel workbook. Save it as xlsx/],
    ]
  ) {
    await assertRefused(() => fitMaterial(other, "test.xlsx"), cause);
  }
});

Deno.test("lab: a machine's file that is damaged is refused, or gives finite numbers", async () => {
  const random = seeded(4);
  const names = [
    "bluehill-numbered/three.csv",
    "mts-blocks/specimen.dat",
    "slack-and-tare/slack.csv",
    "gbk-headings/test.csv",
  ];
  for (let round = 0; round < 300; round++) {
    const bytes = damaged(labFile(names[round % 4]), random);
    const result = await unlessRefused(fitMaterial(bytes, "test", { ...STRIP, specimen: 1 }));
    assert(
      !result ||
        result.youngsModulus > 0 && isFinite(result.residual + result.slack + result.offset),
    );
  }
});
