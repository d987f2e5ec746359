/** Checks the body of a function: every statement in every branch, whether or not it would run. */

import { type Ast, nodes } from "../parse/module.ts";
import { BUILT_IN_TYPE, outsideSubset } from "../parse/words.ts";
import { checkCall, checkExpression, resolveType } from "./expressions.ts";
import { checkBinary } from "./operators.ts";
import type { Declared, FunctionType, Scope } from "./scope.ts";
import { BOOL, concrete, convert, refuse, shown, type WgslType } from "./types.ts";

type Declaration = Ast.Let | Ast.Var | Ast.Const;

function isDeclaration(node: Ast.Statement): node is Declaration {
  return node instanceof nodes.Let || node instanceof nodes.Var || node instanceof nodes.Const;
}

/** `scope` is the function's own, and is empty. */
export function checkFunction(node: Ast.Function, type: FunctionType, scope: Scope): void {
  node.args.forEach((arg, i) => {
    const meaning: Declared = { kind: "parameter", typed: { type: type.parameters[i].type } };
    scope.at(arg, () => scope.declare(arg.name, "value", () => meaning));
  });
  if (!checkBlock(node.body, scope, type.result) && type.result) {
    refuse(
      `\`${node.name}\` must return ${shown(type.result)}, but it can reach its end. ` +
        "End it with a `return`.",
    );
  }
}

/** What a `let`, `var` or `const` makes its name mean. */
export function checkDeclaration(node: Declaration, scope: Scope): Declared {
  const { name } = node;
  const kind = node.astNodeType as "let" | "var" | "const";
  const declared = node.type && resolveType(node.type, scope);
  if (!node.value) {
    if (!declared) refuse(`\`${name}\` needs a type or a value: \`var ${name} = 0.0;\`.`);
    return { kind, typed: { type: declared } };
  }
  const given = checkExpression(node.value, scope);
  const type = declared ?? (kind === "const" ? given.type : concrete(given.type));
  const { value } = convert(given, type, `The value of \`${name}\``);
  if (kind === "const" && !value) {
    refuse(
      `The const \`${name}\` can use only numbers, other constants and built-in functions ` +
        "(except determinant, mix and transpose). For anything else, use `let` inside a function.",
    );
  }
  return { kind, typed: kind === "const" ? { type, value } : { type } };
}

/** Whether the block always returns. `result` is the type that the function returns. */
function checkBlock(statements: Ast.Statement[], scope: Scope, result?: WgslType): boolean {
  scope.upcoming = statements.filter(isDeclaration).map(({ name }) => name);
  return statements.map((node) => checkStatement(node, scope, result)).includes(true);
}

/** Whether the statement always returns. */
function checkStatement(node: Ast.Statement, scope: Scope, result?: WgslType): boolean {
  if (Array.isArray(node)) return checkBlock(node, scope.inner(), result);
  return scope.at(node, () => {
    if (node instanceof nodes.If) return checkIf(node, scope, result);
    if (isDeclaration(node)) {
      const meaning = checkDeclaration(node, scope);
      scope.declare(node.name, "value", () => meaning);
    } else if (node instanceof nodes.Return) checkReturn(node, scope, result);
    else if (node instanceof nodes.For) checkFor(node, scope.inner(), result);
    else if (node instanceof nodes.Assign) checkAssignment(node, scope);
    else if (node instanceof nodes.Increment) checkIncrement(node, scope);
    else checkCallStatement(node as Ast.Call, scope);
    return node instanceof nodes.Return;
  });
}

function checkCondition(condition: Ast.Expression, scope: Scope): void {
  const given = checkExpression(condition, scope);
  scope.at(condition, () => convert(given, BOOL, "A condition"));
}

function checkIf(node: Ast.If, scope: Scope, result?: WgslType): boolean {
  const returns = [node, ...node.elseif ?? []].map(({ condition, body }) => {
    checkCondition(condition, scope);
    return checkBlock(body, scope.inner(), result);
  });
  return checkBlock(node.else ?? [], scope.inner(), result) && !returns.includes(false);
}

function checkFor(node: Ast.For, scope: Scope, result?: WgslType): void {
  if (!node.condition) refuse(outsideSubset("a `for` with no condition", "Add one: `i < 3`."));
  if (node.init) checkStatement(node.init, scope);
  checkCondition(node.condition, scope);
  if (node.increment) checkStatement(node.increment, scope);
  checkBlock(node.body, scope.inner(), result);
}

function checkReturn({ value }: Ast.Return, scope: Scope, result?: WgslType): void {
  const given = value && checkExpression(value, scope);
  if (given && result) convert(given, result, "The returned value");
  else if (result) refuse(`This \`return\` needs a value of type ${shown(result)}.`);
  else if (given) {
    refuse(`This function declares no result. Add \`-> ${shown(given.type)}\` before its \`{\`.`);
  }
}

function checkCallStatement(node: Ast.Call, scope: Scope): void {
  const { name } = node;
  if (!BUILT_IN_TYPE.test(name)) checkCall(node, scope);
  if (scope.find(name)?.kind !== "function") {
    refuse(`The result of \`${name}\` is not used. Keep it: \`let x = ${name}(…);\`.`);
  }
}

/** The type of the variable, or of the part of one, that `target` names. */
function checkTarget(target: Ast.Expression, scope: Scope): WgslType {
  if (!(target instanceof nodes.VariableExpr)) {
    refuse("Only a `var`, or a part of one such as `v.x` or `a[i]`, can be assigned to.");
  }
  const { name } = target;
  const { type } = checkExpression(target, scope);
  const meaning = scope.find(name)!;
  if (meaning.kind !== "var") {
    const cure = meaning.kind === "parameter"
      ? `Change a copy: \`var copy = ${name};\`.`
      : "Declare it with `var` inside the function.";
    refuse(`\`${name}\` is a ${meaning.kind}, so it cannot be assigned to. ${cure}`);
  }
  let part = meaning.typed.type;
  for (let postfix = target.postfix; postfix; postfix = postfix.postfix) {
    const member = postfix instanceof nodes.StringExpr ? postfix.value : "";
    if (part.kind === "vector" && member.length > 1) {
      refuse(`The swizzle \`.${member}\` cannot be assigned to. Assign one component at a time.`);
    }
    part = part.item ?? part.members!.get(member)!;
  }
  return type;
}

function checkAssignment({ variable, operator, value }: Ast.Assign, scope: Scope): void {
  const type = checkTarget(variable, scope);
  const given = checkExpression(value, scope);
  const assigned = operator === "=" ? given : checkBinary(operator.slice(0, -1), { type }, given);
  convert(assigned, type, "The assigned value");
}

function checkIncrement({ variable, operator }: Ast.Increment, scope: Scope): void {
  const type = checkTarget(variable, scope);
  if (type.name !== "i32") {
    refuse(`${operator} applies only to i32, not ${shown(type)}. Write \`${operator[0]}= 1.0\`.`);
  }
}
