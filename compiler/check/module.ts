/**
 * Checks a parsed module as WebGPU would, so that what runs on the CPU also runs on a GPU. It looks
 * at every declaration and every branch, reached or not, and throws a `WgslError` at the first
 * mistake or at the first thing that is outside the subset.
 *
 * It leaves one rule of the subset to the interpreter: that conditions, loop bounds and indices are
 * known at compile time. That depends on the arguments with which a function is called.
 */

import { type Ast, type Module, nodes, parseSignature } from "../parse/module.ts";
import { resolveType } from "./expressions.ts";
import { type Declared, type FunctionType, type Role, Scope } from "./scope.ts";
import { checkDeclaration, checkFunction } from "./statements.ts";
import { refuse, type WgslType } from "./types.ts";

export { BUILTIN_NAMES, type BuiltinName } from "./builtins.ts";

/** The functions that a back end supplies, such as `{ load: "(i32) -> f32", store: "(i32, f32)" }`. */
export type Signatures = Readonly<Record<string, string>>;

type ModuleDeclaration = Ast.Function | Ast.Const | Ast.Struct | Ast.Alias;

/**
 * Throws a `WgslError` unless `module` is valid WGSL inside the subset. The signatures of
 * `externals` may name the module's structs and aliases, and are read only if they are called.
 */
export function check(module: Module, externals: Signatures): void {
  const scope = new Scope(module.files);
  const declarations = module.declarations as ModuleDeclaration[];
  for (const [name, signature] of Object.entries(externals)) {
    scope.declare(name, "function", once(name, () => externalMeaning(signature, scope)));
  }
  for (const node of declarations) {
    const meaning = once(node.name, () => scope.at(node, () => meaningOf(node, scope)));
    scope.at(node, () => {
      if (Object.hasOwn(externals, node.name)) {
        refuse(`\`${node.name}\` is already a function of the simulator. Choose another name.`);
      }
      scope.declare(node.name, roleOf(node), meaning);
    });
  }
  const bodies = new Map<string, Scope>();
  for (const node of declarations) {
    const meaning = scope.find(node.name)!;
    if (meaning.kind !== "function") continue;
    const body = scope.inner([]);
    scope.at(node, () => checkFunction(node as Ast.Function, meaning.type, body));
    bodies.set(node.name, body);
  }
  checkRecursion(bodies);
}

/** Works out a name's meaning when it is first needed, and refuses one that needs itself. */
function once(name: string, work: () => Declared): () => Declared {
  let meaning: Declared | undefined;
  let started = false;
  return () => {
    if (meaning) return meaning;
    if (started) refuse(`\`${name}\` is defined in terms of itself. Break the cycle.`);
    started = true;
    return meaning = work();
  };
}

function externalMeaning(signature: string, scope: Scope): Declared {
  const { parameters, result } = parseSignature(signature);
  const named = parameters.map((type) => ({ name: type.name, type }));
  return { kind: "function", type: functionType(named, result, scope) };
}

function functionType(
  parameters: { name: string; type: Ast.Type }[],
  result: Ast.Type | null | undefined,
  scope: Scope,
): FunctionType {
  return {
    parameters: parameters.map(({ name, type }) => ({ name, type: resolveType(type, scope) })),
    result: result ? resolveType(result, scope) : undefined,
  };
}

function roleOf(node: ModuleDeclaration): Role {
  if (node instanceof nodes.Function) return "function";
  return node instanceof nodes.Const ? "value" : "type";
}

function meaningOf(node: ModuleDeclaration, scope: Scope): Declared {
  if (node instanceof nodes.Const) return checkDeclaration(node, scope);
  if (node instanceof nodes.Struct) return { kind: "type", type: structType(node, scope) };
  if (node instanceof nodes.Alias) return { kind: "type", type: resolveType(node.type, scope) };
  // Blames a wrong type on its own line, since a list of parameters may take several.
  for (const { type } of node.args) scope.at(type, () => resolveType(type, scope));
  return { kind: "function", type: functionType(node.args, node.returnType, scope) };
}

function structType(node: Ast.Struct, scope: Scope): WgslType {
  const { name } = node;
  if (node.members.length === 0) refuse(`The struct ${name} is empty. Give it a member.`);
  const members = new Map<string, WgslType>();
  for (const member of node.members) {
    scope.at(member.type!, () => {
      if (members.has(member.name)) {
        refuse(`${name} already has a member \`${member.name}\`. Choose another name.`);
      }
      members.set(member.name, resolveType(member.type!, scope));
    });
  }
  const size = [...members.values()].reduce((sum, member) => sum + member.size, 0);
  return { kind: "struct", name, size, length: 0, members };
}

/** `bodies` holds the scope of each of the module's functions, which knows the calls in it. */
function checkRecursion(bodies: Map<string, Scope>): void {
  const cleared = new Set<string>();
  const visit = (name: string, callers: string[]): void => {
    if (callers.includes(name)) {
      const cycle = [...callers.slice(callers.indexOf(name)), name].join(" calls ");
      refuse(`\`${name}\` is recursive (${cycle}), which WGSL forbids. Write a \`for\` loop.`);
    }
    const body = bodies.get(name);
    if (!body || cleared.has(name)) return;
    for (const call of body.calls) body.at(call, () => visit(call.name, [...callers, name]));
    cleared.add(name);
  };
  for (const name of bodies.keys()) visit(name, []);
}
