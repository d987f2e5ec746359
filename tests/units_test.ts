import assert from "node:assert/strict";
import { parseQuantity, unitFactor } from "../common/units.ts";
import { PliantError } from "../mod.ts";

Deno.test("quantities are read in SI units, however they are spelt", () => {
  const cases = {
    length: { "9 mm": 0.009, "2µm": 2e-6, "2 ΜM": 2e-6, "−1 inch": -0.0254, "3 Metres": 3 },
    area: { "2 mm²": 2e-6, "2 cm^2": 2e-4 },
    volume: { "2 mL": 2e-6, "1 mm3": 1e-9 },
    time: { "20 ms": 0.02, "2 seconds": 2, "5 msec": 0.005, "1 min": 60 },
    mass: { "5 g": 0.005 },
    force: { "20 mN": 0.02, "1 kgf": 9.80665 },
    stress: { "20 kPa": 2e4, "1 MPA": 1e6, "1 mpa": 1e6, "2 N/mm²": 2e6, "2 N·mm⁻²": 2e6 },
    density: { "1.07 g/cm³": 1070, "1e3 kg m^-3": 1000 },
    speed: { "5 mm/s": 0.005, "60 mm / min": 0.001 },
    acceleration: { "-9.81 m/s²": -9.81, "-1 g": -9.80665 },
    rate: { "2 Hz": 2, "3 /s": 3, "3 1/s": 3, "3 s^-1": 3 },
    angle: { "2 rad": 2, "180°": 3.14159265358979 },
    strain: { "50 %": 0.5, "0.5 mm/mm": 0.5 },
  };
  for (const [kind, texts] of Object.entries(cases)) {
    for (const [text, value] of Object.entries(texts)) {
      assert.equal(parseQuantity(text, kind as "length"), value, text);
    }
  }
  assert.ok(Math.abs(unitFactor("psi", "stress") - 6894.757) < 1e-3);
});

Deno.test("a wrong quantity is refused with its cause and the units that would do", () => {
  const causes = {
    "15 mm": /^E: "mm" is a unit of length\. Give the stress in Pa, kPa/,
    "2 mPa": /not a known unit/,
    "2 constructor": /not a known unit/,
    "15": /has no unit/,
    "1,5 kPa": /has a comma/,
    "kPa": /does not start with a number/,
    "1e308 GPa": /too large/,
  };
  for (const [text, cause] of Object.entries(causes)) {
    assert.throws(
      () => parseQuantity(text, "stress", "E"),
      (error) => error instanceof PliantError && cause.test(error.message),
      text,
    );
  }
});
