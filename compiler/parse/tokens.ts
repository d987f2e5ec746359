/**
 * Splits WGSL into the tokens that wgsl_reflect's parser reads. The library's own scanner is slow,
 * takes the minus of `a[0] -1` for a sign, and lets any character into a name.
 */

import type * as Ast from "npm:wgsl_reflect@1.6.0";
import * as ast from "npm:wgsl_reflect@1.6.0/wgsl_reflect.module.js";
import { BUILT_IN_TYPE, KEYWORDS, LEFT_OUT, outsideSubset, RESERVED_WORDS } from "./words.ts";

/** The library's module build carries no types, and its typed build does not load in Deno. */
export const nodes = ast as typeof Ast;

/** Throws the error for a problem on a line of the joined source. */
export type Fail = (line: number, problem: string) => never;

const { tokens: TOKENS, keywords, eof } = nodes.TokenTypes;

/** The type of each keyword and symbol, by its text. */
const FIXED_TYPES = new Map<unknown, Ast.TokenType>([
  ...Object.values(TOKENS).map((type) => [type.rule, type] as const),
  ...[...KEYWORDS].map((word) => [word, keywords[word as keyof typeof keywords]] as const),
]);

const BLANK = /[ \t-\r\x85\u200e\u200f\u2028\u2029]+|\/\/[^\n-\r\x85\u2028\u2029]*/y;
const WORD = /[_\p{XID_Start}]\p{XID_Continue}*/uy;
/** A number with whatever letters cling to it, so that `2x` is refused as a whole. */
const NUMBER = /0[xX](?:[pP][-+]|[\w.])*|\.?\d(?:[eE][-+]|[\w.])*/y;
const SYMBOL = /->|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|[()[\]{},.:;@~]/y;

const INTEGER = /^(0|[1-9]\d*|0[xX][\da-fA-F]+)i?$/;
const FLOAT = /^((\d*\.\d+|\d+\.)([eE][-+]?\d+)?f?|\d+[eE][-+]?\d+f?|(0|[1-9]\d*)f)$/;

/** The tokens after which a name must come. */
const BEFORE_NAME = new Set(["let", "var", "const", "fn", "struct", "alias", "."]);

/** What to write in place of a character that means something in another language. */
const CURES: Record<string, string> = {
  "\ufeff": "It is a byte-order mark: save the file as UTF-8 without one.",
  "?": "Write `select(ifFalse, ifTrue, condition)`.",
  "#": "A comment starts with `//`.",
  "−": "Write a minus as `-`.",
};

class Scanner {
  readonly #tokens: Ast.Token[] = [];
  #position = 0;
  /** How many parentheses and brackets are open. */
  #depth = 0;
  /** Each `name <` that a later `>` would close as a list of template arguments. */
  #templates: { name: string; depth: number }[] = [];

  constructor(private readonly text: string, private line: number, private readonly fail: Fail) {}

  scan(): Ast.Token[] {
    while (this.#position < this.text.length) {
      const blank = this.#match(BLANK);
      if (blank) this.#skip(blank.length);
      else if (this.text.startsWith("/*", this.#position)) this.#blockComment();
      else this.#token();
    }
    this.line = this.#tokens.at(-1)?.line ?? this.line;
    this.#add(eof, "");
    return this.#tokens;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#position;
    return pattern.exec(this.text)?.[0];
  }

  #skip(length: number): void {
    for (const end = this.#position + length; this.#position < end; this.#position++) {
      if (this.text[this.#position] === "\n") this.line++;
    }
  }

  #add(type: Ast.TokenType, text: string): void {
    const start = this.#position;
    this.#position += text.length;
    this.#tokens.push(new nodes.Token(type, text, this.line, start, this.#position));
  }

  /** Block comments nest. */
  #blockComment(): void {
    let open = 0;
    for (const mark of this.text.slice(this.#position).matchAll(/\/\*|\*\//g)) {
      open += mark[0] === "/*" ? 1 : -1;
      if (open === 0) return this.#skip(mark.index + 2);
    }
    this.fail(this.line, "This comment never ends. Close each `/*` with a `*/`.");
  }

  #token(): void {
    const word = this.#match(WORD);
    if (word) return this.#word(word);
    const number = this.#match(NUMBER);
    if (number) return this.#number(number);
    const symbol = this.#match(SYMBOL);
    if (symbol) return this.#symbol(symbol);
    const code = this.text.codePointAt(this.#position)!;
    const character = String.fromCodePoint(code);
    const unicode = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
    const cure = CURES[character] ?? "Remove it, or move it into a comment.";
    this.fail(
      this.line,
      `WGSL has no character ${JSON.stringify(character)} (${unicode}). ${cure}`,
    );
  }

  #word(word: string): void {
    const isKeyword = KEYWORDS.has(word) || LEFT_OUT.has(word);
    const isName = BEFORE_NAME.has(this.#tokens.at(-1)?.lexeme ?? "") ||
      this.text[this.#position + word.length] === ":";
    if (RESERVED_WORDS.has(word) || (isKeyword && isName)) {
      const kind = isKeyword ? "a keyword" : "a reserved word";
      this.fail(
        this.line,
        `\`${word}\` is ${kind} in WGSL, so it cannot be a name. Choose another.`,
      );
    }
    if (word.startsWith("__")) {
      this.fail(this.line, `A name cannot start with two underscores. Rename \`${word}\`.`);
    }
    if (LEFT_OUT.has(word)) this.fail(this.line, LEFT_OUT.get(word)!);
    this.#add(isKeyword ? FIXED_TYPES.get(word)! : TOKENS.ident, word);
  }

  #number(text: string): void {
    if (INTEGER.test(text)) return this.#add(TOKENS.int_literal, text);
    if (FLOAT.test(text)) return this.#add(TOKENS.decimal_float_literal, text);
    if (/^0[xX].*[.pPu]|^[-+\d.eE]+[uh]$/.test(text)) {
      const cure = "Write it in decimal digits, with no suffix.";
      this.fail(this.line, outsideSubset(`the literal ${text}`, cure));
    }
    const cure = /^0\d/.test(text)
      ? "Remove the leading zero."
      : "Numbers look like 2, 2.5 or 2.5e-3, and a product needs its `*`.";
    this.fail(this.line, `\`${text}\` is not a number. ${cure}`);
  }

  #symbol(text: string): void {
    if (text[0] === ">" && this.#templates.at(-1)?.depth === this.#depth) {
      return this.#closeTemplate();
    }
    if (LEFT_OUT.has(text)) this.fail(this.line, LEFT_OUT.get(text)!);
    this.#trackTemplates(text);
    this.#add(FIXED_TYPES.get(text)!, text);
  }

  /** Follows the specification's "template list discovery", which comes before all parsing. */
  #trackTemplates(symbol: string): void {
    const previous = this.#tokens.at(-1);
    if (symbol === "<" && previous?.type === TOKENS.ident) {
      this.#templates.push({ name: previous.lexeme, depth: this.#depth });
    } else if (symbol === "(" || symbol === "[") {
      this.#depth++;
    } else if (symbol === ")" || symbol === "]" || symbol === "&&" || symbol === "||") {
      while (this.#templates.at(-1)?.depth === this.#depth) this.#templates.pop();
      if (symbol.length === 1) this.#depth--;
    } else if (symbol === ";" || symbol === "{" || symbol === ":" || symbol === "=") {
      this.#templates.length = 0;
    }
  }

  #closeTemplate(): void {
    const { name } = this.#templates.pop()!;
    if (name === "bitcast") {
      this.fail(this.line, outsideSubset("`bitcast`", "Convert with `f32(x)` or `i32(x)`."));
    }
    if (!BUILT_IN_TYPE.test(name)) {
      this.fail(
        this.line,
        `WGSL reads \`${name} < … >\` as a type, like \`array<f32, 3>\`, but there is no such ` +
          "type. If these are comparisons, put each in parentheses.",
      );
    }
    this.#add(TOKENS.greater_than, ">");
  }
}

/** The tokens of one file, whose first line is `firstLine` of the joined source. */
export function tokenize(text: string, firstLine: number, fail: Fail): Ast.Token[] {
  return new Scanner(text, firstLine, fail).scan();
}
