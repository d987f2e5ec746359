/**
 * Writes out a shader's aliases, for Direct3D's sake.
 *
 * naga, the WGSL compiler of Deno and Firefox, takes an alias for a type of its own. In HLSL it
 * defines a helper for each type that is zeroed or that is an array and is constructed, and names the
 * helper after what the type stands for. So a shader with both `Vec()` and `vec3f()` defines
 * `ZeroValuefloat3` twice, and does not compile.
 */

import { joinFiles, type WgslFiles } from "../../compiler/sources.ts";

/** A declaration, or else a comment, in which the word "alias" means nothing. */
const ALIAS = /\/\/.*|\balias\s+(\w+)\s*=\s*([^;]+);/g;

/** The same files, line for line, with each alias replaced by its type. */
export function withoutAliases(files: WgslFiles): WgslFiles {
  const declarations = [...joinFiles(files).matchAll(ALIAS)].filter(([, name]) => name);
  const types = new Map(declarations.map(([, name, type]) => [name, type.replace(/\s+/g, " ")]));
  if (types.size === 0) return files;
  const uses = new RegExp(`\\b(?:${[...types.keys()].join("|")})\\b`, "g");
  const expanded = (text: string): string =>
    text.replace(uses, (name) => expanded(types.get(name)!));
  const undeclared = (text: string): string =>
    text.replace(ALIAS, (found, name) => name ? found.replace(/.+/g, "") : found);
  return Object.fromEntries(
    Object.entries(files).map(([file, text]) => [file, expanded(undeclared(text))]),
  );
}
