/**
 * wgsl_reflect's parser, held to WGSL's grammar. The library is made for reading shaders that are
 * known to be valid, so it skips what it does not understand, and folds constants in float32.
 * Each method here replaces a rule of the library's that accepts too much or loses information.
 */

import type * as Ast from "npm:wgsl_reflect@1.6.0";
import { didYouMean } from "../../common/errors.ts";
import { type Fail, nodes } from "./tokens.ts";
import { BUILT_IN_TYPE, KEYWORDS, outsideSubset } from "./words.ts";

/** A literal with its own decimal digits, which the library would round to float32. */
export type Literal = Ast.LiteralExpr & { text: string };

/** An array type with the expression that gives its `count`, if one was written. */
export type SizedArray = Ast.ArrayType & { size?: Ast.Expression };

/** The operator that is put around a parenthesis whose content ends in `.x` or `[i]`. */
export const PARENTHESES = "()";

const { tokens, keywords, assignment_operators } = nodes.TokenTypes;

const COMPARISONS = ["<", ">", "<=", ">=", "==", "!="];
const NO_ATTRIBUTES = outsideSubset("an attribute", "Remove the `@` and what belongs to it.");

export class StrictParser extends nodes.WgslParser {
  /** Every array type that has been read with a size. */
  readonly arrays: SizedArray[] = [];

  constructor(private readonly fail: Fail) {
    super();
  }

  /** Reads the types of a signature such as `(i32, Stencil) -> f32`. */
  signature(source: Ast.Token[]): { parameters: Ast.Type[]; result?: Ast.Type } {
    this._initialize(source);
    this._consume(tokens.paren_left);
    const parameters = [];
    while (!this._match(tokens.paren_right)) {
      parameters.push(this._type_decl());
      this._match(tokens.comma);
    }
    return { parameters, result: this._match(tokens.arrow) ? this._type_decl() : undefined };
  }

  /** Something that is missing belongs to the line of the token before it. */
  #expected(what: string, cure = ""): never {
    const before = this._previous() ?? this._peek();
    const found = this._isAtEnd() ? "the end of the file" : `\`${this._peek().lexeme}\``;
    this.fail(
      before.line,
      `Expected ${what} after \`${before.lexeme}\`, but found ${found}.${cure}`,
    );
  }

  override _consume(types: Ast.TokenType | Ast.TokenType[]): Ast.Token {
    // The library would take a keyword for a name.
    const wanted = types === tokens.name ? tokens.ident : types;
    if (this._check(wanted)) return this._advance();
    if (wanted === tokens.ident) this.#expected("a name");
    if (wanted === assignment_operators) {
      this.#expected("`=`", " A statement declares (`let x = …;`), assigns, calls or returns.");
    }
    if (Array.isArray(wanted)) {
      this.fail(this._currentLine, outsideSubset("an address space", "Write a plain `var`."));
    }
    if (wanted === tokens.colon) this.#expected("`:` and a type", " Write `name: f32`.");
    if (wanted === tokens.brace_left) this.#expected("`{`", " A body always goes in braces.");
    if (wanted === tokens.paren_right) this.#expected("`)`, `,` or an operator");
    this.#expected(`\`${wanted.rule}\``);
  }

  override _attribute(): null {
    if (this._check(tokens.attr)) this.fail(this._peek().line, NO_ATTRIBUTES);
    return null;
  }

  override _global_decl_or_directiveImpl(): Ast.Statement | null {
    if (this._isAtEnd()) return null;
    if (this._check(keywords.fn)) return this._function_decl();
    if (this._check(keywords.struct)) return this._struct_decl();
    if (!this._check([keywords.const, keywords.alias])) this.#notDeclaration();
    const declaration = this._match(keywords.alias) ? this.#alias() : this._variable_statement();
    this._consume(tokens.semicolon);
    return declaration;
  }

  #notDeclaration(): never {
    const { lexeme, line } = this._peek();
    // Attributes hold no keywords, so the next keyword starts the declaration that they belong to.
    const keyword = this._tokens.slice(this._current).find((token) => KEYWORDS.has(token.lexeme));
    if (lexeme === "var" || (lexeme === "@" && keyword?.lexeme === "var")) {
      this.fail(line, outsideSubset("a module-scope `var`", "Write `const`, or pass an argument."));
    }
    if (lexeme === "@") this.fail(line, NO_ATTRIBUTES);
    const cure = lexeme === "let"
      ? " Write `const`."
      : lexeme === "}"
      ? " Look for a missing `{` above."
      : didYouMean(lexeme, ["fn", "const", "struct", "alias"]);
    this.fail(
      line,
      "Outside a function, a declaration starts with `fn`, `const`, `struct` or `alias`, " +
        `not \`${lexeme}\`.${cure}`,
    );
  }

  #alias(): Ast.Alias {
    const { lexeme, line } = this._consume(tokens.ident);
    this._consume(tokens.equal);
    return this._updateNode(new nodes.Alias(lexeme, this._type_decl()), line);
  }

  /** Leaves a struct's or an alias's name as it is, since it may be declared later. */
  override _type_decl(): Ast.Type {
    if (!this._check(tokens.ident)) this.#expected("a type");
    const { lexeme: name, line } = this._advance();
    if (name === "ptr" || name === "atomic") {
      this.fail(line, outsideSubset(`the type ${name}`, "Pass and return plain values."));
    }
    const hasTemplate = this._match(tokens.less_than);
    const format = hasTemplate ? this._type_decl() : null;
    const type = name === "array"
      ? this.#array(format)
      : hasTemplate
      ? new nodes.TemplateType(name, format, null)
      : new nodes.Type(name);
    if (hasTemplate) {
      this._match(tokens.comma);
      this._consume(tokens.greater_than);
    }
    return this._updateNode(type, line);
  }

  #array(format: Ast.Type | null): SizedArray {
    const type: SizedArray = new nodes.ArrayType("array", null, format, 0);
    if (format && this._match(tokens.comma)) {
      type.size = this._additive_expression();
      this.arrays.push(type);
    }
    return type;
  }

  override _statementImpl(): Ast.Statement | Ast.Statement[] | null {
    if (this._check(tokens.brace_right)) return null;
    if (this._isAtEnd() || this._check([keywords.fn, keywords.struct, keywords.alias])) {
      this.#expected("`}`", " Close each `{` before the next declaration.");
    }
    if (this._check(keywords.else)) {
      this.fail(this._peek().line, "This `else` must come straight after the `}` of an `if`.");
    }
    return super._statementImpl();
  }

  override _for_init(): Ast.Statement | null {
    return this._variable_statement() ?? this._for_increment();
  }

  override _return_statement(): Ast.Return {
    const { line } = this._advance();
    const value = this._check(tokens.semicolon) ? null : this._short_circuit_or_expression();
    return this._updateNode(new nodes.Return(value!), line);
  }

  /** The library would end the condition of `if (a + b) > c` at the first `)`. */
  override _optional_paren_expression(): Ast.Expression {
    const condition = this._short_circuit_or_expression();
    if (this._check(tokens.equal)) this.#expected("`{`", " To compare, write `==`.");
    return condition;
  }

  override _short_circuit_or_expression(): Ast.Expression {
    const whole = super._short_circuit_or_expression();
    for (let node = whole; isBare(node, ["||"]); node = node.left) {
      if (isBare(node.left, ["&&"]) || isBare(node.right, ["&&"])) {
        this.fail(node.line, "`&&` and `||` cannot be mixed without parentheses: `(a && b) || c`.");
      }
    }
    return whole;
  }

  override _equality_expression(): Ast.Expression {
    const node = super._equality_expression();
    const isChain = isBare(node, COMPARISONS) &&
      (isBare(node.left, COMPARISONS) || isBare(node.right, COMPARISONS) ||
        COMPARISONS.includes(this._peek().lexeme));
    if (isChain) {
      this.fail(
        node.line,
        "Comparisons cannot be chained. Write `a < b && b < c`, or add parentheses.",
      );
    }
    return node;
  }

  /** Left alone, the library would overwrite the inner `[i]` of `(a[i]).x` with the outer `.x`. */
  override _paren_expression(): Ast.Expression {
    const inner = super._paren_expression();
    return inner.postfix ? this._updateNode(new nodes.UnaryOperator(PARENTHESES, inner)) : inner;
  }

  override _unary_expression(): Ast.Expression {
    if (this._check(tokens.star)) {
      const { line } = this._peek();
      if (this._previous().type === tokens.star) {
        this.fail(line, "WGSL has no operator `**`. For a power, write `x * x` or `pow(x, y)`.");
      }
      this.fail(line, outsideSubset("the operator * on a pointer", "Put a value on its left."));
    }
    return super._unary_expression();
  }

  override _primary_expression(): Ast.Expression {
    const { type, lexeme, line } = this._peek();
    if (type === tokens.paren_left) return this._paren_expression();
    if (type !== tokens.ident) return this.#literal();
    if (BUILT_IN_TYPE.test(lexeme)) {
      const created = this._type_decl();
      const args = this._argument_expression_list() ??
        this.#expected("`(`", ` \`${lexeme}\` is a type. Declare with \`let name: type = …;\`.`);
      return this._updateNode(new nodes.CreateExpr(created, args), line);
    }
    this._advance();
    const args = this._argument_expression_list();
    const node = args ? new nodes.CallExpr(lexeme, args) : new nodes.VariableExpr(lexeme);
    return this._updateNode(node, line);
  }

  #literal(): Literal {
    const types = [tokens.int_literal, tokens.decimal_float_literal, keywords.true, keywords.false];
    if (!this._match(types)) this.#expected("a value");
    const text = this._previous().lexeme.replace(/^0x[\da-f]+/i, (hex) => `${BigInt(hex)}`);
    return this._updateNode(Object.assign(new nodes.LiteralExpr(null!, null!), { text }));
  }
}

/** Whether `node` applies one of `operators`, with no parentheses around it. */
function isBare(node: Ast.Expression, operators: string[]): node is Ast.BinaryOperator {
  return node instanceof nodes.BinaryOperator && !node.hasParen &&
    operators.includes(node.operator);
}
