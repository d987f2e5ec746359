/** The JSON Schema of scene files, made from the schemas that check them. */

import { FORMS, object, z } from "../../common/checks.ts";
import { sceneSchema } from "../../scene/schema.ts";
import { BOUNDS, fieldOf } from "./fields.ts";
import { problemSchema, text } from "./problem_schema.ts";
import { DRAWING, MESH_FILE } from "./shape_files.ts";
import { SIGNALS } from "./signals.ts";

interface Node {
  [keyword: string]: unknown;
  properties?: Record<string, Node>;
  additionalProperties?: Node | boolean;
  items?: Node | boolean;
  anyOf?: Node[];
  oneOf?: Node[];
}

const QUANTITY: Node = { type: ["number", "string"], pattern: "^ *[-+−]?[.0-9].*[^.0-9 ]" };

function nodeOf(schema: z.ZodType): Node {
  const { $schema: _dialect, ...node } = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }): void {
      const forms = FORMS.get(zodSchema);
      if (forms) Object.assign(jsonSchema, { anyOf: forms.map(nodeOf) });
    },
  });
  return structuredClone(node) as Node;
}

/** Where the schemas of 2D and 3D scenes differ in a list's length, allows either. */
function widen(flat: Node, solid: Node): void {
  for (const [key, value] of Object.entries(solid)) {
    if (key === "minItems") solid[key] = flat[key];
    else if (value && typeof value === "object" && flat[key]) {
      widen(flat[key] as Node, value as Node);
    }
  }
}

/** Describes every field, and lets text stand for a number that has a `unit`. */
function describe(node: Node | boolean | undefined, unit: boolean, within: string): void {
  if (typeof node !== "object") return;
  const { items, additionalProperties, anyOf = [], oneOf = [], properties = {} } = node;
  if (unit && node.type === "number") Object.assign(node, QUANTITY);
  // The first of a pair is the time of a signal.
  if (Array.isArray(items)) describe(items[0], true, within);
  else describe(items, unit, within);
  for (const child of [additionalProperties, ...anyOf, ...oneOf]) describe(child, unit, within);
  for (const [key, child] of Object.entries(properties)) {
    const [about, kind] = fieldOf(key, within, properties.type?.const) ?? [];
    describe(child, kind !== undefined || BOUNDS.includes(key), key);
    child.description = kind ? `${about} Takes a unit of ${kind}.` : about;
  }
}

function fileNode(dim: number): Node {
  const { shape } = sceneSchema(dim);
  const extras = { drawing: DRAWING, signals: SIGNALS, optimize: problemSchema(dim) };
  const root = nodeOf(object({ $schema: text, ...shape, ...extras }).partial());
  const { parts, drawing } = root.properties!;
  const part = parts.additionalProperties as Node;
  const { shape: _shape, subtract: _subtract, ...rest } = structuredClone(part.properties!);
  const entry = (drawing.properties!.legend.additionalProperties as Node).anyOf![0];
  Object.assign(entry.properties!, rest);
  const { shape: filled, subtract } = part.properties!;
  part.properties!.shape = { anyOf: [filled, nodeOf(MESH_FILE)] };
  subtract.items = { anyOf: [subtract.items as Node, nodeOf(MESH_FILE)] };
  return root;
}

/** Moves each choice between kinds into `definitions`, where those that are alike are one. */
function share(node: Node, field: string, definitions: Map<string, Node>): void {
  for (const [key, child] of Object.entries(node)) {
    if (!child || typeof child !== "object") continue;
    const { description } = child as Node;
    share(child as Node, typeof description === "string" ? key : field, definitions);
  }
  if (!node.oneOf) return;
  const choice = { oneOf: node.oneOf };
  const text = JSON.stringify(choice);
  const alike = [...definitions].find(([, other]) => JSON.stringify(other) === text)?.[0];
  const name = alike ?? (definitions.has(field) ? `${field}${definitions.size}` : field);
  definitions.set(name, choice);
  delete node.oneOf;
  node.allOf = [{ $ref: `#/definitions/${name}` }];
}

/** The text of scene.schema.json. */
export function schemaText(): string {
  const root = fileNode(3);
  widen(fileNode(2), root);
  describe(root, false, "");
  const definitions = new Map<string, Node>();
  share(root, "", definitions);
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Pliant scene, version 1",
    allowComments: true,
    allowTrailingCommas: true,
    anyOf: [{ required: ["parts"] }, { required: ["drawing"] }],
    ...root,
    definitions: Object.fromEntries(definitions),
  };
  return `${JSON.stringify(schema, null, 2)}\n`;
}
