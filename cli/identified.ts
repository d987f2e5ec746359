/** The physical values that a search found, part by part. */

import { dot, sum } from "../common/vectors.ts";
import type { VariableSpec } from "../formats/scene/problem_schema.ts";
import type { Inputs } from "../model/model.ts";
import type { Section } from "../report/types.ts";
import type { Scene } from "../scene/types.ts";
import type { Simulator } from "../simulator/simulator.ts";

type Quantity = "youngsModulus" | "density" | "poissonRatio" | "velocity" | "friction";

const SETS: Record<VariableSpec["type"], Quantity[]> = {
  control: [],
  stiffness: ["youngsModulus"],
  density: ["density"],
  poissonRatio: ["poissonRatio"],
  parameter: [],
  initialVelocity: ["velocity"],
  friction: ["friction"],
  occupancy: ["density", "youngsModulus"],
};

const UNITS: Partial<Record<Quantity, string>> = {
  youngsModulus: " (Pa)",
  density: " (kg/m³)",
  velocity: " (m/s)",
};

/** For each axis of a quantity, its value at every particle. */
function fieldsOf(
  quantity: Exclude<Quantity, "friction">,
  { volumes, dim }: Simulator,
  inputs: Inputs,
): Float64Array[] {
  if (quantity === "density") return [inputs.mass.map((mass, p) => mass / volumes[p])];
  if (quantity !== "velocity") return [inputs[quantity]];
  return Array.from(
    { length: dim },
    (_, axis) => volumes.map((_, p) => inputs.velocity[p * dim + axis]),
  );
}

/** A quantity's mean over each part that a variable covers, or its value at each collider. */
function means(
  quantity: Quantity,
  spec: { type: string; parts?: string[]; colliders?: number[] },
  scene: Scene,
  sim: Simulator,
  inputs: Inputs,
): [string, number[]][] {
  if (quantity === "friction") {
    const { floor, colliders = [] } = scene;
    return [
      ...floor ? [{ ...floor, name: "floor" }] : [],
      ...colliders.map((each, i) => ({ ...each, name: `colliders[${i}]` })),
    ]
      .flatMap(({ name, sticky }, i) =>
        (spec.colliders?.includes(i) ?? !sticky) ? [[name, [inputs.friction[i]]]] : []
      );
  }
  const fields = fieldsOf(quantity, sim, inputs);
  return sim.parts.filter(({ name }) => spec.parts?.includes(name) ?? true).map(
    ({ name, start, count }) => {
      const volumes = sim.volumes.subarray(start, start + count);
      return [
        name,
        fields.map((field) => dot(field.subarray(start, start + count), volumes) / sum(volumes)),
      ];
    },
  );
}

/** The values by quantity and then by part or collider, with a table and maps of them. */
export function identified(
  variables: readonly VariableSpec[],
  { scene, metric }: { scene: Scene; metric: boolean },
  sim: Simulator,
  inputs: Inputs,
): { values: object; sections: Section[] } {
  const values: Partial<Record<Quantity, Record<string, number | number[]>>> = {};
  const rows: (string | number)[][] = [];
  const maps = new Map<Quantity, Section>();
  const first = sim.inputs();
  for (const spec of variables) {
    for (const quantity of SETS[spec.type]) {
      const before = means(quantity, spec, scene, sim, first);
      const unit = metric && UNITS[quantity] || "";
      for (const [i, [name, found]] of means(quantity, spec, scene, sim, inputs).entries()) {
        const vector = quantity === "velocity";
        (values[quantity] ??= {})[name] = vector ? found : found[0];
        found.forEach((value, axis) =>
          rows.push([
            `${quantity}${vector ? ` in ${"xyz"[axis]}` : ""}${unit}`,
            name,
            before[i][1][axis],
            value,
          ])
        );
      }
      if (quantity === "friction" || quantity === "velocity") continue;
      const [field] = fieldsOf(quantity, sim, inputs);
      if (field.every((value) => Math.abs(value - field[0]) <= 1e-9 * Math.abs(value))) continue;
      const panels = [{ name: "Optimised", positions: inputs.position, values: field }];
      const log = quantity === "youngsModulus";
      maps.set(quantity, {
        type: "map",
        title: `Design: ${quantity}`,
        label: quantity + unit,
        log,
        panels,
      });
    }
  }
  const columns = ["Quantity", "Of", "At the start", "Found"];
  const table: Section = {
    type: "table",
    title: "Values found",
    text: "Each is a mean over its part.",
    columns,
    rows,
  };
  return { values, sections: rows.length > 0 ? [table, ...maps.values()] : [] };
}
