/** Runs one law's WGSL on a graph, so that it can be differentiated. */

import { LruCache } from "../common/lru_cache.ts";
import type { Precision } from "../common/precision.ts";
import { check } from "../compiler/check/module.ts";
import type { Graph, Node } from "../compiler/graph.ts";
import { Interpreter } from "../compiler/interpret.ts";
import { type Module, parse } from "../compiler/parse/module.ts";
import { joinFiles, WgslError, type WgslFiles } from "../compiler/sources.ts";
import { mat, struct, type Value, vec } from "../compiler/values.ts";
import { algebraFiles } from "./algebra.ts";
import type { StateType } from "./law.ts";
import type { Members } from "./slots.ts";

/** What the laws of one scene are compiled for. */
export interface Target {
  dim: number;
  precision: Precision;
}

/** One law's WGSL, and what it is expected to define. */
export interface LawSource {
  /** The name by which errors cite the WGSL. */
  name: string;
  wgsl: string;
  /** The structs that are declared for it, by name. */
  structs: Record<string, Members>;
  /** The functions that it must define, such as `energy(F: Mat, p: Parameters) -> f32`. */
  signatures: string[];
}

const CALLER = "(caller)";
const modules = new LruCache<Module>(64);

function declaredNames(wgsl: string): string[] {
  const code = wgsl.replace(/\/\/.*/g, "");
  return Array.from(code.matchAll(/\b(?:fn|struct|const|alias)\s+(\w+)/g), ([, name]) => name);
}

/**
 * The algebra, with a prefix on each name that the law declares for itself. So a law keeps working
 * when the algebra gains a function of the same name as one of its own.
 */
function algebraFor(wgsl: string, { dim, precision }: Target): WgslFiles {
  const files = algebraFiles(dim, precision);
  const own = new Set(declaredNames(wgsl).filter((name) => !["Vec", "Mat"].includes(name)));
  const taken = declaredNames(joinFiles(files))
    .filter((name) => own.has(name) || own.has(name.replace(/_adjoint$/, "")));
  const rename = (name: string): string => taken.includes(name) ? `pliant_${name}` : name;
  return Object.fromEntries(
    Object.entries(files).map(([file, text]) => [file, text.replace(/\w+/g, rename)]),
  );
}

/** Calls a function with the arguments of its signature, so that the checker compares the two. */
function callerOf(signature: string): string {
  const call = signature.replace(/: \w+| -> \w+/g, "");
  return `fn pliant_call_${signature} { return ${call}; }`;
}

function checkedModule(source: LawSource, target: Target): Module {
  const { name, wgsl, structs, signatures } = source;
  const declarations = Object.entries(structs).map(([type, members]) =>
    `struct ${type} { ${Object.entries(members).map((pair) => pair.join(": ")).join(", ")} }`
  );
  const before = { ...algebraFor(wgsl, target), "(parameters)": declarations.join("\n") };
  // The law comes last, so that a missing brace is not blamed on what follows it.
  const files = { ...before, [CALLER]: signatures.map(callerOf).join("\n"), [name]: wgsl };
  return modules.get(name + joinFiles(files), () => {
    try {
      const module = parse(files);
      check(module, {});
      return module;
    } catch (error) {
      if (!(error instanceof WgslError) || error.file !== CALLER) throw error;
      const signature = signatures[error.line - 1];
      const start = new RegExp(`\\bfn\\s+${signature.split("(")[0]}\\b`);
      const line = 1 + wgsl.split("\n").findIndex((text) => start.test(text));
      throw new WgslError({ [name]: wgsl }, line, `Wanted a function \`fn ${signature}\`.`);
    }
  });
}

/** Returns a function that calls one of the law's functions, on nodes of `graph`. */
export function traceLaw(
  graph: Graph,
  source: LawSource,
  target: Target,
): (name: string, ...args: Value[]) => Value {
  const module = checkedModule(source, target);
  const interpreter = new Interpreter(graph, module, { differentiable: true });
  return (name, ...args) => interpreter.call(name, args) as Value;
}

/** A value of a type, whose scalars `next` gives in the order in which they are stored: by rows. */
export function valueFrom(type: StateType, dim: number, next: () => Node): Value {
  const row = (): Node[] => Array.from({ length: dim }, next);
  if (type !== "Mat") return type === "Vec" ? vec(row()) : next();
  const rows = Array.from({ length: dim }, row);
  return mat(rows.map((_, column) => rows.map((entries) => entries[column])));
}

/** A struct whose members are stored one after another in `slots`. */
export function structFrom(members: Members, dim: number, slots: readonly Node[]): Value {
  let next = 0;
  const values = Object.entries(members)
    .map(([name, type]) => [name, valueFrom(type, dim, () => slots[next++])]);
  return struct(Object.fromEntries(values));
}

/** The inputs that stand for a WGSL variable. */
export function inputOf(graph: Graph, name: string, type: "Vec" | "Mat", dim: number): Value {
  const entries = (of: string): Node[] =>
    Array.from({ length: dim }, (_, i) => graph.input(`${of}[${i}]`));
  if (type === "Vec") return vec(entries(name));
  return mat(Array.from({ length: dim }, (_, column) => entries(`${name}[${column}]`)));
}
