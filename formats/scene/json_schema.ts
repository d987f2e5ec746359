/** The JSON Schema of scene files, from which editors complete and explain their fields. */

import { meaningOf, z } from "../../common/description.ts";
import { SCENE_VERSION } from "../../scene/description/values.ts";
import { describeFile } from "./file_schema.ts";

/** A schema within the JSON Schema. */
interface JsonSchema {
  [keyword: string]: unknown;
  oneOf?: JsonSchema[];
}

/** A number, or text that starts with one and ends in a unit. */
const QUANTITY: JsonSchema = { type: ["number", "string"], pattern: "^ *[-+−]?[.0-9].*[^.0-9 ]" };

/** A copy of `node` in which every number may be written with a unit. */
function withUnits(node: JsonSchema): JsonSchema {
  const relaxed = (_key: string, value: JsonSchema): JsonSchema =>
    value?.type === "number" ? { ...value, ...QUANTITY } : value;
  return JSON.parse(JSON.stringify(node), relaxed);
}

function nodeOf(schema: z.ZodType): JsonSchema {
  const { $schema: _dialect, ...root } = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }): void {
      const node = jsonSchema as JsonSchema;
      const { about, unit, forms, suggestions } = meaningOf(zodSchema as unknown as z.ZodType);
      if (forms) node.anyOf = forms.map(nodeOf);
      if (suggestions) node.examples = suggestions;
      if (unit) Object.assign(node, withUnits(node));
      if (!about) return;
      node.description = typeof unit === "string" ? `${about} Takes a unit of ${unit}.` : about;
    },
  });
  // Zod uses one object for a schema that occurs twice, and the steps below edit in place.
  return JSON.parse(JSON.stringify(root));
}

/** Where the schemas of 2D and 3D scenes differ in a list's length, allows either. */
function widen(flat: JsonSchema, solid: JsonSchema): void {
  for (const [key, value] of Object.entries(solid)) {
    if (key === "minItems") solid[key] = flat[key];
    else if (value && typeof value === "object" && flat[key]) {
      widen(flat[key] as JsonSchema, value as JsonSchema);
    }
  }
}

/** Moves each choice between variants into `definitions`, so that a repeated one is written once. */
function share(node: JsonSchema, field: string, definitions: Map<string, JsonSchema>): void {
  for (const [key, child] of Object.entries(node)) {
    if (!child || typeof child !== "object") continue;
    const { description } = child as JsonSchema;
    share(child as JsonSchema, typeof description === "string" ? key : field, definitions);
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
  const root = nodeOf(describeFile(3));
  widen(nodeOf(describeFile(2)), root);
  const definitions = new Map<string, JsonSchema>();
  share(root, "", definitions);
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: `Pliant scene, versions 1 to ${SCENE_VERSION}`,
    allowComments: true,
    allowTrailingCommas: true,
    anyOf: [{ required: ["parts"] }, { required: ["drawing"] }],
    ...root,
    definitions: Object.fromEntries(definitions),
  };
  return `${JSON.stringify(schema, null, 2)}\n`;
}
