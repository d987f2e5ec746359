/** Runs one law's WGSL on a graph, so that it can be differentiated. */

import { nearest, PliantError, quoted } from "../common/errors.ts";
import { LruCache } from "../common/lru_cache.ts";
import type { Precision } from "../common/precision.ts";
import { check } from "../compiler/check/module.ts";
import type { Graph, Node } from "../compiler/graph.ts";
import { Interpreter } from "../compiler/interpret.ts";
import { type Module, nodes, parse } from "../compiler/parse/module.ts";
import { isReserved } from "../compiler/parse/words.ts";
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

/** A mistake in a law that is on no line of its WGSL. */
export class LawError extends PliantError {
  /** `problem` is the cause and the cure, without the law's name. */
  constructor(law: string, readonly problem: string) {
    super(`The law ${quoted([law])}: ${problem}`);
  }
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

/** Refuses a parameter or a variable of the state whose name WGSL keeps for itself. */
function checkMemberNames({ name, structs }: LawSource): void {
  for (const [type, members] of Object.entries(structs)) {
    const reserved = Object.keys(members).find(isReserved);
    if (reserved === undefined) continue;
    const problem = `WGSL reserves the name ${quoted([reserved])}, which is among its ${type}.`;
    throw new LawError(name, `${problem} Choose another.`);
  }
}

/** Refuses a law's own declaration of a type that is declared for it. */
function checkOwnTypes({ files, declarations }: Module, { structs }: LawSource): void {
  const types = declarations
    .filter((node) => node instanceof nodes.Struct || node instanceof nodes.Alias);
  for (const type of ["Vec", "Mat", ...Object.keys(structs)]) {
    const [, again] = types.filter((node) => node.name === type);
    if (!again) continue;
    const origin = type in structs ? `the law's "${type.toLowerCase()}"` : "the scene's dimension";
    const problem = `Pliant declares \`${type}\` for you, from ${origin}. Delete this declaration.`;
    throw new WgslError(files, again.line, problem);
  }
}

/** The error for a function that is missing, or that does not fit its signature. */
function signatureError(
  { files, declarations }: Module,
  { name, structs }: LawSource,
  signature: string,
  dim: number,
): PliantError {
  const [wanted] = signature.split("(");
  const functions = declarations.filter((node) => node instanceof nodes.Function);
  const found = functions.find((node) => node.name === wanted);
  let problem = `Wanted a function \`fn ${signature}\``;
  if (!found) {
    const similar = nearest(wanted, declaredNames(files[name]));
    const hint = similar ? ` Is \`${similar}\` misspelt?` : "";
    return new LawError(name, `${problem}, and the WGSL has none of that name.${hint}`);
  }
  problem += ".";
  const types = [...found.args.map((arg) => arg.type.name), found.returnType?.name ?? ""];
  if (types.some((type) => /^(vec|mat)\d/.test(type))) {
    problem += ` In this ${dim}D scene, Mat is mat${dim}x${dim}f and Vec is vec${dim}f.`;
  }
  if (types.includes("State") && !structs.State) {
    problem +=
      ' To keep a state, delete `struct State`, and list its variables in the law\'s "state".';
  }
  return new WgslError(files, found.line, problem);
}

function checkedModule(source: LawSource, target: Target): Module {
  const { name, wgsl, structs, signatures } = source;
  checkMemberNames(source);
  const declare = ([member, type]: [string, StateType]): string =>
    `${member}: ${type === "Symmetric" ? "Mat" : type}`;
  const declarations = Object.entries(structs).map(([type, members]) =>
    `struct ${type} { ${Object.entries(members).map(declare).join(", ")} }`
  );
  const before = { ...algebraFor(wgsl, target), "(parameters)": declarations.join("\n") };
  // The law comes last, so that a missing brace is not blamed on what follows it.
  const files = { ...before, [CALLER]: signatures.map(callerOf).join("\n"), [name]: wgsl };
  return modules.get(name + joinFiles(files), () => {
    const module = parse(files);
    checkOwnTypes(module, source);
    try {
      check(module, {});
      return module;
    } catch (error) {
      if (!(error instanceof WgslError) || error.file !== CALLER) throw error;
      throw signatureError(module, source, signatures[error.line - 1], target.dim);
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
  if (type === "Symmetric") {
    const lower = Array.from({ length: dim }, (_, i) => Array.from({ length: i + 1 }, next));
    return mat(lower.map((_, i) => lower.map((_, j) => lower[Math.max(i, j)][Math.min(i, j)])));
  }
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
