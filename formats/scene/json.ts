/** JSON with comments and trailing commas: its value, and the line of any field. */

import type { Fields, Path } from "../../common/description.ts";
import { megabytes, PliantError, quoted } from "../../common/errors.ts";
import { decodeText } from "../text.ts";

/** A mistake in a file, with its place if that is known. */
export class FileError extends PliantError {
  constructor(message: string, readonly file: string, readonly line?: number) {
    super(message);
  }
}

export interface Json {
  value: unknown;
  /** The line of a field, or of the nearest one around it that the text has. */
  lineOf(path: Path): number | undefined;
}

const DEEPEST = 32;
const MOST_BYTES = 256e6;
const OPTIONS = { allowTrailingComma: true };

const SYNTAX: Record<string, string> = {
  CommaExpected: "a comma is missing before this",
  ColonExpected: "a colon is missing",
  CloseBraceExpected: 'a "}" is missing. Is the file cut short?',
  CloseBracketExpected: 'a "]" is missing. Is the file cut short?',
  EndOfFileExpected: 'text follows the last "}"',
  PropertyNameExpected: "wanted a name in double quotes",
  ValueExpected: "a value is missing",
  InvalidSymbol: 'names, text and quantities go in straight double quotes, as in "15 mm"',
  InvalidEscapeCharacter: "a backslash must be doubled. In a path, use /",
  UnexpectedEndOfString: "a closing double quote is missing",
  UnexpectedEndOfComment: 'a comment has no closing "*/"',
};

/** Reads the file `name`, in any usual encoding. A key that is written twice is refused. */
export async function readJson(bytes: Uint8Array, name: string): Promise<Json> {
  if (bytes.length > MOST_BYTES) {
    throw new FileError(`${name}: a scene file may have ${megabytes(MOST_BYTES)} at most.`, name);
  }
  const text = decodeText(bytes);
  const jsonc = await import("npm:jsonc-parser@3.3.1");
  const refuse = (line: number, problem: string): never => {
    const end = problem.endsWith("?") ? "" : ".";
    throw new FileError(`${name}, line ${line + 1}: ${problem}${end}`, name, line + 1);
  };
  const top: unknown[] = [];
  const open: (Fields | unknown[])[] = [top];
  let key = "";
  const add = (value: unknown): void => {
    const parent = open.at(-1)!;
    if (Array.isArray(parent)) parent.push(value);
    else parent[key] = value;
  };
  const begin = (value: Fields | unknown[], line: number): void => {
    add(value);
    if (open.push(value) > DEEPEST) refuse(line, `brackets are more than ${DEEPEST} deep`);
  };
  jsonc.visit(text, {
    onObjectBegin: (_offset, _length, line) => begin({}, line),
    onArrayBegin: (_offset, _length, line) => begin([], line),
    onObjectEnd: () => void open.pop(),
    onArrayEnd: () => void open.pop(),
    onLiteralValue: add,
    onObjectProperty(property, _offset, _length, line): void {
      key = property;
      if (key === "__proto__") refuse(line, 'JavaScript reserves "__proto__"; choose another name');
      if (Object.hasOwn(open.at(-1)!, key)) {
        refuse(line, `${quoted([key])} is written twice in one object. Remove or rename one`);
      }
    },
    onError(code, offset, length, line): void {
      if (top.length === 0) refuse(line, 'this is not a scene file, which starts with "{"');
      const found = text.slice(offset, offset + Math.min(length, 30));
      const problem = SYNTAX[jsonc.printParseErrorCode(code)] ?? "this is not JSON";
      refuse(line, found ? `at ${quoted([found])}, ${problem}` : `the file ends, and ${problem}`);
    },
  }, OPTIONS);

  let tree: ReturnType<typeof jsonc.parseTree>;
  return {
    value: top[0],
    lineOf(path: Path): number | undefined {
      tree ??= jsonc.parseTree(text, [], OPTIONS)!;
      for (let depth = path.length; depth > 0; depth--) {
        const node = jsonc.findNodeAtLocation(tree, path.slice(0, depth) as (string | number)[]);
        if (!node) continue;
        const { offset } = node.parent?.type === "property" ? node.parent : node;
        return text.slice(0, offset).split(/\r\n|\r|\n/).length;
      }
    },
  };
}
