/**
 * Runs pointwise WGSL on graph nodes instead of numbers, which inlines its calls and unrolls its
 * loops. It accepts the subset that docs/architecture.md describes, and refuses the rest.
 */

import { PliantError } from "../common/errors.ts";
import { builtins, type Functions } from "./builtins.ts";
import { conform, construct } from "./constructors.ts";
import type { Graph } from "./graph.ts";
import { type Ast, type Literal, type Module, nodes, PARENTHESES } from "./parse.ts";
import { citeLine } from "./sources.ts";
import {
  binary,
  type Composite,
  constantOf,
  isComposite,
  Refusal,
  unary,
  type Value,
  vec,
} from "./values.ts";

/** Bounds unrolling, so that a runaway loop ends in an error. */
const MOST_TURNS = 4096;

/** Variables by name. An inner scope has the outer one as its prototype. */
type Scope = Record<string, { value: Value } | undefined>;
/** Set once a `return` has been reached. */
type Returned = { value: Value | void } | undefined;

class Interpreter {
  #functions = new Map<string, Ast.Function>();
  #constants = new Map<string, Ast.Const>();
  #types = new Map<string, Ast.Type>();
  #natives: Map<string, Functions[string]>;

  constructor(
    private readonly graph: Graph,
    private readonly source: Module,
    primitives: Functions,
  ) {
    this.#natives = new Map(Object.entries({ ...builtins(graph), ...primitives }));
    for (const node of source.declarations) {
      this.#at(node, () => {
        if (node instanceof nodes.Function) this.#functions.set(node.name, node);
        else if (node instanceof nodes.Const) this.#constants.set(node.name, node);
        else if (node instanceof nodes.Struct) this.#types.set(node.name, node);
        else if (node instanceof nodes.Alias) this.#types.set(node.name, node.type);
        else throw new Refusal(`a module-scope \`${node.astNodeType}\``);
      });
    }
  }

  call(name: string, args: Value[]): Value | void {
    const type = this.#types.get(name);
    const fn = this.#functions.get(name);
    if (type) return this.#construct(type, args);
    if (!fn) {
      if (this.#natives.has(name)) return this.#natives.get(name)!(...args);
      throw new Refusal(`the function \`${name}\``);
    }
    if (args.length !== fn.args.length) {
      throw new Refusal(`a call of ${name} with ${args.length} arguments`);
    }
    const scope: Scope = Object.create(null);
    fn.args.forEach((arg, i) => scope[arg.name] = { value: this.#typed(args[i], arg.type) });
    const value = this.#block(fn.body, scope)?.value;
    return value && this.#typed(value, fn.returnType);
  }

  /** Adds the place in the source to a refusal. */
  #at<T>(node: Ast.Node, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const place = citeLine(this.source.files, node.line);
      throw new PliantError(`The CPU back end cannot run ${error.message}, at ${place}`);
    }
  }

  #construct(type: Ast.Type, args: Value[]): Value {
    return construct(this.graph, this.#types, type, args);
  }

  #typed(value: Value, type: Ast.Type | null): Value {
    return type && !isComposite(value)
      ? conform(this.graph, value, this.#construct(type, []))
      : value;
  }

  #block(statements: Ast.Statement[], outer: Scope): Returned {
    const scope: Scope = Object.create(outer);
    for (const statement of statements) {
      const returned = this.#at(statement, () => this.#statement(statement, scope));
      if (returned) return returned;
    }
  }

  #statement(node: Ast.Statement, scope: Scope): Returned {
    const value = (expression: Ast.Expression): Value => this.#expression(expression, scope);
    if (Array.isArray(node)) return this.#block(node, scope);
    if (node instanceof nodes.Return) return { value: node.value ? value(node.value) : undefined };
    if (node instanceof nodes.For) return this.#loop(node, Object.create(scope));
    if (node instanceof nodes.If) {
      const taken = [node, ...node.elseif ?? []]
        .find(({ condition }) => constantOf(value(condition), "an `if` on a condition"));
      return this.#block(taken?.body ?? node.else ?? [], scope);
    }
    if (node instanceof nodes.Let || node instanceof nodes.Var || node instanceof nodes.Const) {
      // The parser guesses a type for a `const`, and calls integers f32.
      const type = node instanceof nodes.Const ? null : node.type;
      const first = node.value ? this.#typed(value(node.value), type) : this.#construct(type!, []);
      scope[node.name] = { value: first };
    } else if (node instanceof nodes.Assign) {
      this.#assign(node.variable, node.operator.slice(0, -1), value(node.value), scope);
    } else if (node instanceof nodes.Increment) {
      this.#assign(node.variable, node.operator[0], this.graph.int(1), scope);
    } else if (node instanceof nodes.Call) this.call(node.name, node.args.map(value));
    else throw new Refusal(`the statement \`${node.astNodeType}\``);
  }

  #loop({ init, condition, increment, body }: Ast.For, scope: Scope): Returned {
    if (init) this.#statement(init, scope);
    for (let turn = 0; turn < MOST_TURNS; turn++) {
      const goesOn = !condition || constantOf(this.#expression(condition, scope), "a `for` bound");
      if (!goesOn) return;
      const returned = this.#block(body, scope);
      if (returned) return returned;
      if (increment) this.#statement(increment, scope);
    }
    throw new Refusal(`a \`for\` loop of more than ${MOST_TURNS} turns`);
  }

  /** `operator` is that of a compound assignment, or empty. */
  #assign(target: Ast.Expression, operator: string, value: Value, scope: Scope): void {
    const variable = target instanceof nodes.VariableExpr && scope[target.name];
    if (!variable) throw new Refusal("an assignment to anything but a local variable");
    const replaced = (old: Value, postfix: Ast.Expression | null): Value => {
      if (!postfix) {
        return operator
          ? binary(this.graph, operator, old, value)
          : conform(this.graph, value, old);
      }
      const [i] = this.#picks(old, postfix, scope);
      const { items } = old as Composite;
      return { ...old as Composite, items: items.with(i, replaced(items[i], postfix.postfix)) };
    };
    variable.value = replaced(variable.value, target.postfix);
  }

  /** The items that `[i]`, `.member` or a swizzle selects. */
  #picks(value: Value, postfix: Ast.Expression, scope: Scope): number[] {
    const { items = [], members } = value as Composite;
    const name = (postfix as Ast.StringExpr).value;
    const picks = postfix instanceof nodes.ArrayIndex
      ? [constantOf(this.#expression(postfix.index, scope), "an index")]
      : members
      ? [members.indexOf(name)]
      : [...name].map((letter) => "xyzwrgba".indexOf(letter) % 4);
    if (picks.every((i) => i in items)) return picks;
    throw new Refusal(`the selection of ${name ?? `item ${picks}`}, which this value lacks`);
  }

  #expression(node: Ast.Expression, scope: Scope): Value {
    let value = this.#primary(node, scope);
    for (let postfix = node.postfix; postfix; postfix = postfix.postfix) {
      const items = this.#picks(value, postfix, scope).map((i) => (value as Composite).items[i]);
      value = items.length > 1 ? vec(items) : items[0];
    }
    return value;
  }

  #primary(node: Ast.Expression, scope: Scope): Value {
    const { graph } = this;
    const value = (inner: Ast.Expression): Value => this.#expression(inner, scope);
    if (node instanceof nodes.BinaryOperator) {
      return binary(graph, node.operator, value(node.left), value(node.right));
    }
    if (node instanceof nodes.UnaryOperator) {
      const operand = value(node.right);
      return node.operator === PARENTHESES ? operand : unary(graph, node.operator, operand);
    }
    if (node instanceof nodes.VariableExpr || node instanceof nodes.ConstExpr) {
      if (scope[node.name]) return scope[node.name]!.value;
      const constant = this.#constants.get(node.name);
      if (constant) return this.#expression(constant.value, Object.create(null));
      throw new Refusal(`the unknown name \`${node.name}\``);
    }
    if (node instanceof nodes.CreateExpr) {
      return this.#construct(node.type!, (node.args ?? []).map(value));
    }
    if (node instanceof nodes.CallExpr) return this.call(node.name, (node.args ?? []).map(value))!;
    if (!(node instanceof nodes.LiteralExpr)) throw new Refusal(`a \`${node.astNodeType}\``);
    const { text } = node as Literal;
    if (text === "true" || text === "false") return graph.constant("mask", +(text === "true"));
    if (/^-?\d+i?$/.test(text)) return graph.int(parseInt(text));
    if (/^[-+\d.eE]+f?$/.test(text)) return graph.real(parseFloat(text));
    throw new Refusal(`the literal ${text}`);
  }
}

/** Adds to `graph` what the function `name` does. `primitives` are the calls that reach memory. */
export function interpret(graph: Graph, source: Module, name: string, primitives: Functions): void {
  new Interpreter(graph, source, primitives).call(name, []);
}
