import assert from "node:assert/strict";
import { join } from "node:path";
import { seeded } from "../common/random.ts";
import { fitMaterial, openScene, PliantError } from "../mod.ts";
import { assertClose, assertRefused } from "./support.ts";
import { damaged, savedForms, utf8 } from "./tables_support.ts";

const E = 240e3;
const STRAINS = Array.from({ length: 16 }, (_, i) => i / 20);
/** The material stiffens past a strain of 0.5, as silicone does. */
const stress = (e) => E / 3 * (1 + e - (1 + e) ** -2) * (1 + 4 * Math.max(0, e - 0.5));
const table = (head, row) => [head, ...STRAINS.map((e) => row(e, stress(e)))].join("\n");
const fit = (text, options?) => fitMaterial(utf8(text), "test.csv", options);
const SAVED = savedForms([
  ["Time (s)", "Strain (%)", "Engineering stress (N/mm²)"],
  ...STRAINS.map((e, i) => [i / 4, 5 * i, stress(e) / 1e6]),
]);

Deno.test("a tensile test gives the same fit however it was saved", async () => {
  const clean = await fitMaterial(SAVED.clean, "test.csv");
  assertClose(clean.youngsModulus, E, 1e-12);
  assert.deepEqual([clean.strain.length, clean.warnings], [11, []]);
  for (const [name, bytes] of SAVED.forms) {
    const { columns: _, ...result } = await fitMaterial(bytes, name);
    assert.deepEqual({ ...result, columns: clean.columns }, clean, name);
  }
});

Deno.test("units and measures of stress and strain are converted", async () => {
  const log = Math.log1p;
  for (
    const [head, row, options] of [
      ["strain,stress_pa", (e, s) => [e, s]],
      ["Stretch,Stress [kPa]", (e, s) => [1 + e, s / 1e3]],
      ["STRAIN %,STRESS (MPA)", (e, s) => [100 * e, s / 1e6]],
      ["strain (mm/mm),stress (mpa)", (e, s) => [e, s / 1e6]],
      ["ε,σ (psi)", (e, s) => [e, s / 6894.757293168]],
      ["True strain,True stress (Pa)", (e, s) => [log(e), s * (1 + e)]],
      ["TrueStrain,Stress (nominal) (Pa)", (e, s) => [log(e), s]],
      ["Strain (true),Stress (Pa) Cauchy", (e, s) => [log(e), s * (1 + e)]],
      ["strain,true_stress_Pa", (e, s) => [e, s * (1 + e)]],
      ["Tensile strain (Extension),Strain rate (1/s),Stress (Pa)", (e, s) => [e, 1, s]],
      ["True strain,True stress (Pa),Strain,Stress (Pa)", (e, s) => [1, 1, e, s]],
      ["Strain   Stress (Pa)", (e, s) => ` ${e}  ${s}`],
      ["strain,stress (Pa)", (e, s) => [log(e), s * (1 + e)], { measure: "true" }],
      ["a,b", (e, s) => [100 * e, s], {
        strain: 1,
        stress: "B",
        strainUnit: "%",
        stressUnit: "Pa",
      }],
      ["Extension (mm),Load (N)", (e, s) => [33 * e, s * 2e-5], { area: 2e-5, gaugeLength: 0.033 }],
    ]
  ) {
    assertClose((await fit(table(head, row), options)).youngsModulus, E, 1e-9, head);
  }
});

Deno.test("a number such as 1,234 is settled by its neighbours or by the option", async () => {
  const text = "strain (%);stress (Pa)\n10;9,118\n20;16,852\n40;29,660";
  await assertRefused(() => fit(text), /line 2: "9,118" .* may be 9.118 or 9118.*option decimal/);
  assertClose((await fit(text, { decimal: "," })).youngsModulus, 100, 1e-3);
  assertClose((await fit(text, { decimal: "." })).youngsModulus, 100e3, 1e-3);
  assertClose((await fit(text.replace("10;", "10,0;"))).youngsModulus, 100, 1e-3);
  assertClose((await fit(text.replace("10;", "10.0;"))).youngsModulus, 100e3, 1e-3);
  assertClose((await fit(text.replaceAll(",", "\u00a0"))).youngsModulus, 100e3, 1e-3);
});

Deno.test("an ambiguous or damaged tensile test is refused with its cure", async () => {
  const good = table("strain,stress (Pa)", (e, s) => [e, s]);
  for (
    const [text, cause, options] of [
      [good.replace(" (Pa)", ""), /"stress" has no unit.*option stressUnit/],
      [good.replace("Pa", "mPa"), /"mPa".* not a known unit.*option stressUnit/],
      [good, /option stressUnit is "kPa"/, { stressUnit: "kPa" }],
      [good, /0\.5 is 50%/, { maxStrain: 50 }],
      [good, /needs 3 rows.*option maxStrain/, { maxStrain: 0.05 }],
      [good.replace("strain", "stretch"), /a stretch starts at 1/],
      [good.replace("\n0.1,", "\n#DIV/0!,"), /line 4: "#DIV\/0!" under "strain" is not a number/],
      [good.replace("\n0.1,", "\n0.1-,"), /line 4: .* not a number/],
      [good.replace("\n0.1,", "\n1e999,"), /line 4: .* too large/],
      [good.replace("\n0.1,", '\n"0,1",'), /line 4: .* decimal mark "\."/],
      [good.replace("\n0.1,", '\n"0.1,'), /line 4: a quote is never closed/],
      [good.replaceAll(".", ","), /line 3: there are 4 cells, but line 1 has 2 headings/],
      [`${good}\n${good}`, /line 18: a second table/],
      [good.replace(/.*\n/, ""), /line 1: no row above these numbers names the columns/],
      [table("strain,stress (Pa)", (e, s) => [100 * e, s]), /may be in percent.*option strainUnit/],
      [table("strain,stress (Pa)", (e, s) => [e, -s]), /does not rise/],
      [table("strain,stress 1 (Pa),stress 2 (Pa)", (e, s) => [e, s, s]), /any of.*option stress/],
      [table("strain,load (N)", (e, s) => [e, s]), /is a force.*option area/],
      ["strain,stress", /no rows of numbers/],
      ["", /empty/],
      ["PK\x03\x04\x14\0", /not text/],
      [`a,b${"\n".repeat(1_000_001)}`, /1,000,000 lines at most/],
    ]
  ) {
    await assertRefused(() => fit(text, options), cause);
  }
});

Deno.test("a poor fit, a gap and an unstated measure each draw a warning", async () => {
  const text = table("strain,stress (Pa)", (e, s) => [e, e === 0.1 ? "NaN" : s]);
  const { warnings } = await fit(text, { maxStrain: 1 });
  assert.match(warnings.join("\n"), /gap.* line 4\.\n.*as engineering stress.*\nThe fit is poor/);
});

/** A table to a strain of 2, for an energy with these derivatives in I₁ and I₂. */
function rubberTable(slopes) {
  const rows = Array.from({ length: 40 }, (_, i) => {
    const s = 1 + (i + 1) / 20;
    const [first, second = 0] = slopes(s * s + 2 / s - 3);
    return [s - 1, 2 * (s - s ** -2) * (first + second / s)];
  });
  return ["strain,engineering stress (Pa)", ...rows].join("\n");
}

const lawOf = ({ laws }, model) => laws.find(({ material }) => material.model === model);

Deno.test("each law's constants are recovered from its own curve, and it suits best", async () => {
  for (
    const [model, constants, slopes] of [
      ["neo-hookean", { youngsModulus: 6e4 }, () => [1e4]],
      ["mooney-rivlin", { c10: 4e4, c01: 1e4 }, () => [4e4, 1e4]],
      ["gent", { mu: 2e4, jm: 12 }, (x) => [1e4 / (1 - x / 12)]],
      ["yeoh", { c1: 1e5, c2: -4e3, c3: 500 }, (x) => [1e5 - 8e3 * x + 1500 * x * x]],
    ]
  ) {
    const { best } = await fit(rubberTable(slopes), { maxStrain: 2 });
    assert.deepEqual([best.material.model, best.alwaysStable], [model, true]);
    for (const name in constants) assertClose(best.material[name], constants[name], 1e-6, name);
    assertClose(best.youngsModulus, 6 * (slopes(0)[0] + (slopes(0)[1] ?? 0)), 1e-6);
  }
});

Deno.test("Drucker's test finds where a law turns unstable, and that law is not chosen", async () => {
  const result = await fit(rubberTable(() => [4e4, -1e4]), { maxStrain: 2 });
  const { stable, stableStrains, residual } = lawOf(result, "mooney-rivlin");
  assert(residual < 1e-9 && !stable && result.best.stable);
  // Two equal stretches t resist a shear between them by C10 t² + C01/t², which is 0 at t⁴ = 1/4.
  assertClose(stableStrains.uniaxial[1], 1, 0.011);
  // The third stretch is then the same in biaxial compression.
  assertClose(stableStrains.biaxial[0], Math.SQRT1_2 - 1, 0.035);

  // In planar tension, Yeoh's true stress 2 (s² − 1/s²) ∂ψ/∂I₁ peaks where it turns unstable.
  const softening = await fit(rubberTable((x) => [1e5 - 2e3 * x]), { maxStrain: 2 });
  const yeoh = lawOf(softening, "yeoh");
  assert.deepEqual([yeoh.stable, yeoh.alwaysStable], [true, false]);
  assertClose(yeoh.stableStrains.planar[1], Math.sqrt(26) - 1, 0.01);
});

Deno.test("a law that turns unstable just past the fit gives way to one that fits fairly", async () => {
  const text = rubberTable((x) => [1e4 * (1 + 0.2 * x - 0.2 * Math.min(x, 0.6) ** 2)]);
  const result = await fit(text);
  const yeoh = lawOf(result, "yeoh");
  assert(yeoh.stable && yeoh.residual < 1e-9 && yeoh.stableStrains.uniaxial[1] < 1);
  assert(result.best.alwaysStable);
});

Deno.test("Gent's limit lies beyond the whole table, and a law needs enough points", async () => {
  const stiffening = rubberTable((x) => [1e4 * (1 + Math.min(x, 1))]);
  assert(lawOf(await fit(stiffening), "gent").stableStrains.uniaxial[1] >= 2);
  assert.equal(lawOf(await fit(stiffening, { maxStrain: 0.15 }), "yeoh"), undefined);
});

Deno.test("a damaged tensile test is refused, or gives finite numbers", async () => {
  const random = seeded(1);
  for (let i = 0; i < 400; i++) {
    const [name, bytes] = SAVED.forms[i % SAVED.forms.length];
    const result = await fitMaterial(damaged(bytes, random), name).catch((error) => error);
    assert(
      result instanceof PliantError || isFinite(result.youngsModulus + result.residual),
      result,
    );
  }
});

Deno.test("pliant fit-material writes its result and page, and names flags in errors", async () => {
  const folder = await Deno.makeTempDir();
  const path = join(folder, "test.csv");
  const pliant = async (...flags) => {
    const entry = import.meta.resolve("../cli/pliant.ts");
    const args = ["run", "-qRW", entry, "fit-material", path, "--json", "--out", folder, ...flags];
    const { code, stdout } = await new Deno.Command(Deno.execPath(), { args }).output();
    return { code, ...JSON.parse(new TextDecoder().decode(stdout)) };
  };
  try {
    await Deno.writeTextFile(path, table("strain,<b>stress", (e, s) => [e, s / 1e3]));
    const refused = await pliant();
    assert.equal(refused.code, 1);
    assert.match(refused.error, /give it as --stress-unit/);
    for (const wrong of [["--stress-unit", "mm"], ["--max-strain", "30"]]) {
      const { code, error } = await pliant(...wrong);
      assert.deepEqual([code, error.split(":")[0]], [2, wrong[0]]);
    }
    const result = await pliant("--stress-unit", "kPa", "--max-strain", "30%");
    assert.deepEqual([result.code, result.version, result.strain.length], [0, 1, 7]);
    assertClose(result.youngsModulus, E, 1e-9);
    const page = await Deno.readTextFile(join(folder, "report.html"));
    assert(page.includes("E = 240 kPa") && !page.includes("<b>stress"));
    const [block] = page.replaceAll(/&(quot|#34);/g, '"').match(/"material": \{.*?\}/);
    const parts = '{ "it": { "shape": { "type": "box", "min": [0, 0], "max": [1, 1] } } }';
    await Deno.writeTextFile(join(folder, "scene.jsonc"), `{ ${block}, "parts": ${parts} }`);
    const { scene } = await openScene(join(folder, "scene.jsonc"));
    assert.deepEqual(scene.material, {
      model: "neo-hookean",
      youngsModulus: E,
      poissonRatio: 0.49,
    });
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});
