/** The physical values that an optimisation found, part by part. */

import { headed, inUnit, shownUnit } from "../common/display_units.ts";
import type { Quantity } from "../common/units.ts";
import { dot, sum } from "../common/vectors.ts";
import { morphWith } from "../formats/scene/design.ts";
import type { Document } from "../formats/scene/document.ts";
import type { VariableSpec } from "../formats/scene/problem_schema.ts";
import type { Inputs, ModelPart } from "../model/model.ts";
import { coveredParts } from "../optim/coverage.ts";
import { modulusInputs } from "../optim/moduli.ts";
import type { Section } from "../report/types.ts";
import type { Scene } from "../scene/types.ts";
import type { Recording } from "../simulator/recording.ts";
import type { Simulator } from "../simulator/simulator.ts";

/** What a variable sets: `density`, `velocity`, `friction`, or parameters of the materials. */
function propertiesOf(spec: VariableSpec, sim: Simulator): string[] {
  switch (spec.type) {
    case "control":
    case "shape":
      return [];
    case "stiffness":
      return modulusInputs(spec.type, coveredParts(sim, spec));
    case "occupancy":
      return ["density", ...modulusInputs(spec.type, coveredParts(sim, spec))];
    case "parameter":
      return [spec.name];
    case "initialVelocity":
      return ["velocity"];
    default:
      return [spec.type];
  }
}

function quantityOf(property: string, { model }: Simulator): Quantity | undefined {
  if (property === "density") return "density";
  if (property === "velocity") return "speed";
  return model.parts.find((part) => property in part.parameters)?.parameters[property].unit;
}

/** For each axis of a property, its value at every particle. */
function fieldsOf(
  property: string,
  { volumes, dim }: Simulator,
  inputs: Inputs,
): Float64Array[] {
  if (property === "density") return [inputs.mass.map((mass, p) => mass / volumes[p])];
  if (property !== "velocity") return [inputs[property]];
  return Array.from(
    { length: dim },
    (_, axis) => volumes.map((_, p) => inputs.velocity[p * dim + axis]),
  );
}

/** A property's mean over each part that a variable covers, or its value at each collider. */
function means(
  property: string,
  spec: { type: string; parts?: string[]; colliders?: number[] },
  scene: Scene,
  sim: Simulator,
  inputs: Inputs,
): [string, number[]][] {
  if (property === "friction") {
    const { floor, colliders = [] } = scene;
    return [
      ...floor ? [{ ...floor, name: "floor" }] : [],
      ...colliders.map((each, i) => ({ ...each, name: `colliders[${i}]` })),
    ]
      .flatMap(({ name, sticky }, i) =>
        (spec.colliders?.includes(i) ?? !sticky) ? [[name, [inputs.friction[i]]]] : []
      );
  }
  const fields = fieldsOf(property, sim, inputs);
  const has = (part: ModelPart): boolean =>
    property === "density" || property === "velocity" || property in part.parameters;
  return coveredParts(sim, spec).filter(has).toSorted((a, b) => a.start - b.start).map(
    ({ name, start, count }) => {
      const volumes = sim.volumes.subarray(start, start + count);
      return [
        name,
        fields.map((field) => dot(field.subarray(start, start + count), volumes) / sum(volumes)),
      ];
    },
  );
}

/** The values by property and then by part or collider, with a table and maps of them. */
export function identified(
  variables: readonly VariableSpec[],
  { scene, units }: Document,
  sim: Simulator,
  inputs: Inputs,
  recording: Recording,
): { values: object; sections: Section[] } {
  const values: Record<string, Record<string, number | number[]>> = {};
  const rows: (string | number)[][] = [];
  const maps = new Map<string, Section>();
  const first = sim.inputs();
  for (const spec of variables) {
    for (const property of propertiesOf(spec, sim)) {
      const before = means(property, spec, scene, sim, first);
      const quantity = quantityOf(property, sim);
      const unit = shownUnit(units, quantity);
      for (const [i, [name, found]] of means(property, spec, scene, sim, inputs).entries()) {
        const vector = property === "velocity";
        (values[property] ??= {})[name] = vector ? found : found[0];
        found.forEach((value, axis) =>
          rows.push([
            headed(vector ? `${property} in ${"xyz"[axis]}` : property, unit),
            name,
            ...inUnit([before[i][1][axis], value], unit),
          ])
        );
      }
      if (property === "friction" || property === "velocity") continue;
      const [field] = fieldsOf(property, sim, inputs);
      if (field.every((value) => Math.abs(value - field[0]) <= 1e-9 * Math.abs(value))) continue;
      const panels = [{
        name: "Optimised",
        positions: inputs.position,
        values: inUnit(field, unit),
        recording,
      }];
      const log = quantity === "stress" && field.every((value) => value > 0);
      maps.set(property, {
        type: "map",
        title: `Design: ${property}`,
        label: headed(property, unit),
        units,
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
  const morph = variables.some(({ type }) => type === "shape") && morphWith(sim, inputs);
  return {
    values: { ...values, ...morph && { morph } },
    sections: rows.length > 0 ? [table, ...maps.values()] : [],
  };
}
