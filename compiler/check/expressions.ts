/** Works out the type of each expression, its value if it is constant, and what a type's name means. */

import { count, didYouMean } from "../../common/errors.ts";
import { type Ast, type Literal, nodes, PARENTHESES, type SizedArray } from "../parse/module.ts";
import { BUILT_IN_TYPE, outsideSubset } from "../parse/words.ts";
import {
  BUILTIN_NAMES,
  type BuiltinName,
  checkBuiltin,
  isBuiltin,
  OTHER_BUILTINS,
} from "./builtins.ts";
import { checkConstructor, inferArray, inferFloats } from "./constructors.ts";
import { checkBinary, checkUnary } from "./operators.ts";
import type { Scope } from "./scope.ts";
import { checkIndex, checkMember } from "./selections.ts";
import {
  BOOL,
  checkArity,
  convert,
  I32,
  listType,
  refuse,
  scalarType,
  type Typed,
  typed,
  type WgslType,
} from "./types.ts";

/** The CPU holds each scalar of an array in a variable of its own. */
const MOST_SCALARS = 65536;

/** The built-in types that a misspelt name is compared with. */
const COMMON_TYPES = "f32 i32 bool vec2f vec3f vec4f mat2x2f mat3x3f mat4x4f array".split(" ");

/** Suggests a known name. One that `name` abbreviates comes first, so `det` is not taken for `dot`. */
function suggestion(name: string, known: readonly string[]): string {
  const longer = known.filter((other) => other.startsWith(name));
  return didYouMean(name, longer) || didYouMean(name, known);
}

/** The type that is written as `node`. */
export function resolveType(node: Ast.Type, scope: Scope): WgslType {
  const { name } = node;
  if (node instanceof nodes.ArrayType) return arrayType(node, scope);
  const { format } = node as Ast.TemplateType;
  if (format && !isGeneric(name)) refuse(`The type ${name} takes nothing in \`<…>\`. Remove that.`);
  if (!BUILT_IN_TYPE.test(name)) {
    const meaning = scope.find(name);
    if (meaning?.kind === "type") return meaning.type;
    if (meaning) refuse(`\`${name}\` is a ${meaning.kind}, but a type is needed here.`);
    const hint = suggestion(name, [...COMMON_TYPES, ...scope.names("type")]) || " A number is f32.";
    refuse(`There is no type \`${name}\`.${hint}`);
  }
  if (name === "f32" || name === "i32" || name === "bool") return scalarType(name);
  if (isGeneric(name) && !format) refuse(`The type ${name} is incomplete. Write ${name}f.`);
  if (format ? resolveType(format, scope).name !== "f32" : !name.endsWith("f")) {
    const written = format ? `${name}<${format.name}>` : name;
    refuse(outsideSubset(`the type ${written}`, "Use f32, i32, bool, or vectors of f32 (vec3f)."));
  }
  return floatsType(name);
}

/** Whether a name such as `vec3` leaves open what its components are. */
function isGeneric(name: string): boolean {
  return /^(vec[234]|mat[234]x[234])$/.test(name);
}

/** The vector or matrix of f32 with the sizes that are in `name`. */
function floatsType(name: string): WgslType {
  const [first, rows] = name.match(/\d/g)!.map(Number);
  const vector = listType("vector", scalarType("f32"), rows ?? first);
  return rows ? listType("matrix", vector, first) : vector;
}

function arrayType(node: SizedArray, scope: Scope): WgslType {
  if (!node.format || !node.size) refuse("An array needs a type and a size: `array<f32, 3>`.");
  const item = resolveType(node.format, scope);
  const size = convert(checkExpression(node.size, scope), I32, "An array's size");
  const [length] = size.value ?? refuse("An array's size must be a number or a `const`.");
  if (length < 1) refuse(`An array's size must be at least 1, but it is ${length}.`);
  if (length * item.size > MOST_SCALARS) {
    refuse(outsideSubset(`an array of over ${count(MOST_SCALARS)} numbers`, "Make it smaller."));
  }
  if (length !== node.count) {
    const cure = "Use only + - * / % on numbers and on constants declared outside functions.";
    refuse(outsideSubset("an array size that is hard to work out", cure));
  }
  return listType("array", item, length);
}

export function checkExpression(node: Ast.Expression, scope: Scope): Typed {
  return scope.at(node, () => {
    let result = checkPrimary(node, scope);
    for (let postfix = node.postfix; postfix; postfix = postfix.postfix) {
      result = postfix instanceof nodes.ArrayIndex
        ? checkIndex(result, checkExpression(postfix.index, scope))
        : checkMember(result, (postfix as Ast.StringExpr).value);
    }
    return result;
  });
}

/** An expression without the `.x` or `[i]` that follow it. */
function checkPrimary(node: Ast.Expression, scope: Scope): Typed {
  if (node instanceof nodes.VariableExpr) return checkName(node.name, scope);
  if (node instanceof nodes.BinaryOperator) {
    const left = checkExpression(node.left, scope);
    return checkBinary(node.operator, left, checkExpression(node.right, scope));
  }
  if (node instanceof nodes.UnaryOperator) {
    const operand = checkExpression(node.right, scope);
    return node.operator === PARENTHESES ? operand : checkUnary(node.operator, operand);
  }
  if (node instanceof nodes.CallExpr) {
    return checkCall(node, scope) ??
      refuse(
        `\`${node.name}\` returns no value. Call it as a statement, or give it a \`-> type\`.`,
      );
  }
  if (node instanceof nodes.CreateExpr) return checkCreation(node, scope);
  return checkLiteral((node as Literal).text);
}

function checkLiteral(text: string): Typed {
  if (text === "true" || text === "false") return typed(BOOL, [+(text === "true")]);
  const abstract = /^\d+$/.test(text) ? "abstract-int" : "abstract-float";
  const scalar = text.endsWith("i") ? "i32" : text.endsWith("f") ? "f32" : abstract;
  return typed(scalarType(scalar), [parseFloat(text)]);
}

function checkName(name: string, scope: Scope): Typed {
  const meaning = scope.find(name);
  if (meaning && "typed" in meaning) return meaning.typed;
  if (scope.isUpcoming(name)) {
    refuse(`\`${name}\` is used before it is declared. Move its declaration above this line.`);
  }
  if (meaning || isBuiltin(name)) {
    refuse(
      `\`${name}\` is a ${meaning?.kind ?? "function"}, not a value. Call it: \`${name}(…)\`.`,
    );
  }
  const hint = suggestion(name, scope.names("value")) ||
    " Declare it with `let`, `var` or `const`.";
  refuse(`This uses the unknown name \`${name}\`.${hint}`);
}

function checkCreation(node: Ast.CreateExpr, scope: Scope): Typed {
  const args = node.args!.map((arg) => checkExpression(arg, scope));
  const written = node.type as Ast.TemplateType;
  const type = !written.format && written.name === "array"
    ? inferArray(args)
    : !written.format && isGeneric(written.name)
    ? inferFloats(floatsType(written.name), args)
    : resolveType(written, scope);
  return checkConstructor(type, args);
}

/** The result of a call, unless the function returns nothing. */
export function checkCall(node: Ast.Call | Ast.CallExpr, scope: Scope): Typed | undefined {
  const { name } = node;
  const meaning = scope.find(name);
  if (!meaning && !isBuiltin(name)) refuseUnknownFunction(name, scope);
  const args = node.args!.map((arg) => checkExpression(arg, scope));
  if (!meaning) return checkBuiltin(name as BuiltinName, args);
  if (meaning.kind === "type") return checkConstructor(meaning.type, args);
  if (meaning.kind !== "function") {
    refuse(
      `\`${name}\` is a ${meaning.kind} here, so it cannot be called. ` +
        "To multiply, write `*`. If it hides a function, rename it.",
    );
  }
  const { parameters, result } = meaning.type;
  checkArity(name, parameters.map((parameter) => parameter.name), args.length);
  parameters.forEach(({ type }, i) => convert(args[i], type, `Argument ${i + 1} of \`${name}\``));
  scope.calls.push(node);
  return result && { type: result };
}

function refuseUnknownFunction(name: string, scope: Scope): never {
  if (OTHER_BUILTINS.test(name)) {
    const cure = `Build it from these: ${BUILTIN_NAMES.toSorted().join(", ")}.`;
    refuse(outsideSubset(`the function \`${name}\``, cure));
  }
  const known = [
    ...BUILTIN_NAMES,
    ...scope.names("function"),
    ...scope.names("type"),
    ...COMMON_TYPES,
  ];
  const hint = suggestion(name, known) || " Declare it with `fn`.";
  refuse(`This calls the function \`${name}\`, which does not exist.${hint}`);
}
