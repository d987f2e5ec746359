/**
 * Parses the subset of WGSL into wgsl_reflect's syntax tree. A mistake of syntax is a `WgslError`;
 * The checker in check/ finds the mistakes of meaning.
 *
 * The tree holds what was written and nothing inferred. A declaration's `type` is null unless one
 * was given. Structs and aliases appear by name, and calling one is a `CallExpr`. A negative number
 * is a minus before a literal. Each node's `line` counts the lines of all files, joined.
 */

import type * as Ast from "npm:wgsl_reflect@1.6.0";
import { WgslError } from "../sources.ts";
import { type Literal, StrictParser } from "./grammar.ts";
import { type Fail, nodes, tokenize } from "./tokens.ts";

export { type Literal, PARENTHESES, type SizedArray } from "./grammar.ts";
export { type Ast, nodes };

/** A module's declarations. */
export interface Module {
  files: Record<string, string>;
  declarations: Ast.Statement[];
}

/** The problem with source that is nested so deeply that reading it overflows the stack. */
export const TOO_DEEP = "This is nested too deeply. Split it into several steps with `let`.";

function failIn(files: Record<string, string>): Fail {
  return (line, problem) => {
    throw new WgslError(files, line, problem);
  };
}

/** Parses each file by itself, so that a missing brace is not blamed on the next file. */
export function parse(files: Record<string, string>): Module {
  const fail = failIn(files);
  const parser = new StrictParser(fail);
  const declarations: Ast.Statement[] = [];
  let firstLine = 1;
  try {
    for (const text of Object.values(files)) {
      declarations.push(...parser.parse(tokenize(text, firstLine, fail)));
      firstLine += text.split("\n").length;
    }
    for (const array of parser.arrays) array.count = integerOf(array.size!, declarations);
  } catch (error) {
    if (error instanceof RangeError) fail(parser._currentLine, TOO_DEEP);
    throw error;
  }
  return { files, declarations };
}

/** Parses the types of a signature such as `(i32, Stencil) -> f32`. */
export function parseSignature(text: string): ReturnType<StrictParser["signature"]> {
  const fail = failIn({ "(signature)": text });
  return new StrictParser(fail).signature(tokenize(text, 1, fail));
}

/** The arithmetic of WGSL's integers, whose division rounds toward zero. */
export const INTEGER_OPERATORS: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => Math.trunc(a / b),
  "%": (a, b) => a % b,
};

/** The value of arithmetic on integer literals and module-scope constants, or else NaN. */
function integerOf(node: Ast.Expression, declarations: Ast.Statement[]): number {
  if (node instanceof nodes.LiteralExpr) return parseInt((node as Literal).text);
  if (node instanceof nodes.BinaryOperator) {
    const left = integerOf(node.left, declarations);
    const right = integerOf(node.right, declarations);
    return INTEGER_OPERATORS[node.operator]?.(left, right) ?? NaN;
  }
  if (!(node instanceof nodes.VariableExpr)) return NaN;
  const constant = declarations.find((other): other is Ast.Const =>
    other instanceof nodes.Const && other.name === node.name
  );
  // Leaving the constant out ends the search if it is defined in terms of itself.
  const others = declarations.filter((other) => other !== constant);
  return constant ? integerOf(constant.value, others) : NaN;
}
