/** Parses WGSL with wgsl_reflect, mending the ways in which its tree loses information. */

import type * as Ast from "npm:wgsl_reflect@1.6.0";
import * as ast from "npm:wgsl_reflect@1.6.0/wgsl_reflect.module.js";
import { joinFiles, WgslError } from "./sources.ts";

export type { Ast };

/** The library's module build carries no types, and its typed build does not load in Deno. */
export const nodes = ast as typeof Ast;

/** A literal with its own digits: the library rounds its value to float32. */
export type Literal = Ast.LiteralExpr & { text: string };

/** The operator that `parse` puts around a parenthesis whose content ends in `.x` or `[i]`. */
export const PARENTHESES = "()";

/** A module's declarations. */
export interface Module {
  files: Record<string, string>;
  declarations: Ast.Statement[];
}

export function parse(files: Record<string, string>): Module {
  const parser = new nodes.WgslParser();
  const update = parser._updateNode.bind(parser);
  const parenthesis = parser._paren_expression.bind(parser);
  const expression = parser._short_circuit_or_expression.bind(parser);
  let latest: Ast.Expression;
  parser._short_circuit_or_expression = () => latest = expression();
  parser._updateNode = (node, line) => {
    // The library folds a constant's expression in float32. Keep the expression instead.
    if (node instanceof nodes.Const) node.value = latest;
    if (node instanceof nodes.LiteralExpr) Object.assign(node, { text: parser._previous().lexeme });
    return update(node, line);
  };
  // Left alone, the library would overwrite the inner `[i]` of `(a[i]).x` with the outer `.x`.
  parser._paren_expression = () => {
    const inner = parenthesis();
    return inner.postfix ? update(new nodes.UnaryOperator(PARENTHESES, inner)) : inner;
  };
  try {
    return { files, declarations: parser.parse(joinFiles(files)) };
  } catch (error) {
    // The library follows calls as it parses, and so overflows the stack on recursion.
    const problem = error instanceof RangeError
      ? "A function is recursive."
      : (error as Error).message;
    throw new WgslError(files, parser._currentLine, problem);
  }
}
