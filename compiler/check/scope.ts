/** What each name means at a place in a module, while the module is being checked. */

import { type Ast, TOO_DEEP } from "../parse/module.ts";
import { BUILT_IN_TYPE, outsideSubset } from "../parse/words.ts";
import { WgslError } from "../sources.ts";
import { Mistake, refuse, type Typed, type WgslType } from "./types.ts";

export interface FunctionType {
  /** `name` is how a message refers to the parameter. */
  parameters: { name: string; type: WgslType }[];
  result?: WgslType;
}

export type Declared =
  | { kind: "var" | "let" | "const" | "parameter"; typed: Typed }
  | { kind: "type"; type: WgslType }
  | { kind: "function"; type: FunctionType };

/** What a name can be used as. A misspelt name is compared only with names of the right role. */
export type Role = "value" | "type" | "function";

export class Scope {
  /** Module-scope names may be used before they are declared, so each is worked out on demand. */
  readonly #declared = new Map<string, { role: Role; meaning: () => Declared }>();
  /** The names that this block declares, whether or not the checker has reached them. */
  upcoming: string[] = [];

  /** `calls` collects each call of a function that is made in this scope or inside it. */
  constructor(
    private readonly files: Record<string, string>,
    private readonly outer?: Scope,
    readonly calls: (Ast.Call | Ast.CallExpr)[] = [],
  ) {}

  /** The scope of a block inside this one. */
  inner(calls = this.calls): Scope {
    return new Scope(this.files, this, calls);
  }

  declare(name: string, role: Role, meaning: () => Declared): void {
    if (BUILT_IN_TYPE.test(name)) {
      refuse(outsideSubset(`the type's name \`${name}\` for something else`, "Choose another."));
    }
    if (this.#declared.has(name)) {
      const cure = this.outer ? ", or make it a `var` and assign to it" : "";
      refuse(`\`${name}\` is already declared. Choose another name${cure}.`);
    }
    this.#declared.set(name, { role, meaning });
  }

  find(name: string): Declared | undefined {
    return this.#declared.get(name)?.meaning() ?? this.outer?.find(name);
  }

  isUpcoming(name: string): boolean {
    return this.upcoming.includes(name) || (this.outer?.isUpcoming(name) ?? false);
  }

  /** Every name in sight that has this role, nearest first. */
  names(role: Role): string[] {
    const own = [...this.#declared].filter(([, entry]) => entry.role === role);
    return [...own.map(([name]) => name), ...this.outer?.names(role) ?? []];
  }

  /** Does `work`, and blames any mistake in it that has no place yet on the line of `node`. */
  at<T>(node: Ast.Node, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof Mistake) throw new WgslError(this.files, node.line, error.message);
      if (error instanceof RangeError) throw new WgslError(this.files, node.line, TOO_DEEP);
      throw error;
    }
  }
}
