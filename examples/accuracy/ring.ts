/** A thick ring inflated from inside, against Lamé's solution in plane strain. */

import { ball } from "../../mod.ts";
import type { Measurement, OpenScene } from "./measurement.ts";

/** The density and Young's modulus are 1. The largest strain is about 0.4%. */
const INNER = 1;
const OUTER = 2;
const NU = 0.3;
const PRESSURE = 0.002;

/** The mean over the ring's area of u(r) = (1 + ν) p a² ((1 − 2ν) r + b²/r) / (E (b² − a²)). */
function lame(): number {
  const squares = OUTER ** 2 - INNER ** 2;
  const integral = (1 - 2 * NU) * (OUTER ** 3 - INNER ** 3) / 3 + OUTER ** 2 * (OUTER - INNER);
  return (1 + NU) * PRESSURE * INNER ** 2 / squares * integral / (squares / 2);
}

/** The ring's mean outward displacement, with `cells` through its wall. */
export async function inflate(cells: number, open: OpenScene): Promise<Measurement> {
  const dx = (OUTER - INNER) / cells;
  const corner = -OUTER - 3 * dx;
  const side = 2 * -corner / dx + 1;
  using sim = await open({
    grid: { dx, origin: [corner, corner], nodes: [side, side] },
    // The ring breathes at about 0.7 radians per unit of time.
    damping: 1,
    duration: 20,
    material: { youngsModulus: 1, poissonRatio: NU, density: 1 },
    parts: {
      ring: { shape: ball([0, 0], OUTER) },
      filling: {
        shape: ball([0, 0], INNER),
        material: { youngsModulus: 0.001, poissonRatio: 0 },
        actuator: { type: "pneumatic", pressure: PRESSURE },
      },
    },
  });
  const { position: before, control } = sim.inputs();
  const [{ count }] = sim.parts;
  const { positions: after } = await sim.simulate({ control: control.fill(1) });
  const radius = (x: Float64Array, p: number): number => Math.hypot(x[2 * p], x[2 * p + 1]);
  let total = 0;
  for (let p = 0; p < count; p++) total += radius(after, p) - radius(before, p);
  return { measured: total / count, exact: lame() };
}
