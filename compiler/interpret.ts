/**
 * Runs pointwise WGSL on graph nodes instead of numbers, which inlines its calls and unrolls its
 * loops. The code must have passed the checker, so all that is refused here is what cannot be unrolled.
 */

import { builtins, type Functions } from "./builtins.ts";
import { conform, construct } from "./constructors.ts";
import type { Graph, Node } from "./graph.ts";
import { type Ast, type Literal, type Module, nodes, PARENTHESES } from "./parse/module.ts";
import { outsideSubset } from "./parse/words.ts";
import { WgslError } from "./sources.ts";
import {
  binary,
  type Composite,
  constantOf,
  isComposite,
  Refusal,
  reshaped,
  scalars,
  unary,
  type Value,
  vec,
} from "./values.ts";

/** These bound the unrolling of one loop and of all the code, so that a runaway is an error. */
const MOST_TURNS = 4096;
const MOST_STATEMENTS = 200_000;

export interface InterpreterOptions {
  /** The functions that reach memory, which the back end supplies. */
  primitives?: Functions;
  /**
   * Whether the graph will be differentiated. If so, a function `f(x, …)` has a derivative of its
   * own wherever there is also an `f_adjoint(x, …, result, bar)`, which returns the gradient of x.
   */
  differentiable?: boolean;
}

/** Variables by name. An inner scope has the outer one as its prototype. */
type Variables = Record<string, { value: Value } | undefined>;
/** Set once a `return` has been reached. */
type Returned = { value: Value | void } | undefined;

export class Interpreter {
  static #made = 0;
  #functions = new Map<string, Ast.Function>();
  #constants = new Map<string, Ast.Const>();
  #types = new Map<string, Ast.Type>();
  #natives: Map<string, Functions[string]>;
  #differentiable: boolean;
  #statements = 0;
  #id = Interpreter.#made++;

  constructor(
    private readonly graph: Graph,
    private readonly module: Module,
    { primitives, differentiable = false }: InterpreterOptions,
  ) {
    this.#differentiable = differentiable;
    this.#natives = new Map(Object.entries({ ...builtins(graph), ...primitives }));
    for (const node of module.declarations) {
      this.#at(node, () => {
        if (node instanceof nodes.Function) this.#functions.set(node.name, node);
        else if (node instanceof nodes.Const) this.#constants.set(node.name, node);
        else if (node instanceof nodes.Struct) this.#types.set(node.name, node);
        else if (node instanceof nodes.Alias) this.#types.set(node.name, node.type);
        else throw new Refusal(`a module-scope \`${node.astNodeType}\``);
      });
    }
  }

  /** The names of a function's parameters, each with the zero of its type. */
  parametersOf(name: string): [name: string, zero: Value][] {
    return this.#functions.get(name)!.args.map((arg) => [arg.name, this.#construct(arg.type, [])]);
  }

  /** Adds to the graph what a function does, and returns its result. */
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
    const scope: Variables = Object.create(null);
    fn.args.forEach((arg, i) => scope[arg.name] = { value: this.#typed(args[i], arg.type) });
    const value = this.#block(fn.body, scope)?.value;
    if (!value) return;
    const result = this.#typed(value, fn.returnType);
    const adjoint = this.#differentiable && this.#functions.get(`${name}_adjoint`);
    if (!adjoint) return result;
    return this.#withRule(adjoint, fn.args.map((arg) => scope[arg.name]!.value), result);
  }

  /** Marks the result of a call, so that `adjoint` stands in for the derivative of its body. */
  #withRule(adjoint: Ast.Function, args: Value[], result: Value): Value {
    const { graph } = this;
    const fail = (problem: string): never => {
      throw new WgslError(this.module.files, adjoint.line, `\`${adjoint.name}\` ${problem}`);
    };
    const form = "must take the function's arguments, then its result, then the gradient of that " +
      "result, and return the gradient of the first argument.";
    if (args.length === 0 || adjoint.args.length !== args.length + 2) fail(form);
    // Two modules that share a graph may each have a function of this name.
    const call = graph.node("real", "call", args.flatMap(scalars), `${this.#id} ${adjoint.name}`);
    const results = scalars(result).map((node, k) =>
      graph.node(node.kind, "result", [call, node], String(k))
    );
    const marked = reshaped(result, results);
    call.rule ??= {
      results,
      pullBack: (bars): Node[] => {
        const found = this.call(adjoint.name, [...args, marked, reshaped(result, bars)]);
        const nodes = found ? scalars(found) : [];
        return nodes.length === scalars(args[0]).length ? nodes : fail(form);
      },
      refuse: () =>
        fail(
          "gives the gradient of the first argument alone, but another one depends on F or on a " +
            "parameter. Remove it, or put all that varies in the first argument.",
        ),
    };
    return marked;
  }

  /** Adds the place in the source to a refusal. */
  #at<T>(node: Ast.Node, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const cure = "Loops, branches and indices must depend on constants alone, and be short. " +
        "Choose between other values with `select`.";
      const problem = outsideSubset(error.message, cure);
      throw new WgslError(this.module.files, node.line, problem);
    }
  }

  #construct(type: Ast.Type, args: Value[]): Value {
    return construct(this.graph, this.#types, type, args);
  }

  /** Turns integer constants into reals, where the declared type has those. */
  #typed(value: Value, type: Ast.Type | null): Value {
    return type && (!isComposite(value) || value.type === "array")
      ? conform(this.graph, value, this.#construct(type, []))
      : value;
  }

  #block(statements: Ast.Statement[], outer: Variables): Returned {
    const scope: Variables = Object.create(outer);
    for (const statement of statements) {
      const returned = this.#at(statement, () => this.#statement(statement, scope));
      if (returned) return returned;
    }
  }

  #statement(node: Ast.Statement, scope: Variables): Returned {
    const value = (expression: Ast.Expression): Value => this.#expression(expression, scope);
    if (Array.isArray(node)) return this.#block(node, scope);
    if (++this.#statements > MOST_STATEMENTS) {
      throw new Refusal(`code that unrolls to more than ${MOST_STATEMENTS} statements`);
    }
    if (node instanceof nodes.Return) return { value: node.value ? value(node.value) : undefined };
    if (node instanceof nodes.For) return this.#loop(node, Object.create(scope));
    if (node instanceof nodes.If) {
      const taken = [node, ...node.elseif ?? []]
        .find(({ condition }) => constantOf(value(condition), "an `if` on a condition"));
      return this.#block(taken?.body ?? node.else ?? [], scope);
    }
    if (node instanceof nodes.Let || node instanceof nodes.Var || node instanceof nodes.Const) {
      const { type } = node;
      const first = node.value ? this.#typed(value(node.value), type) : this.#construct(type!, []);
      scope[node.name] = { value: first };
    } else if (node instanceof nodes.Assign) {
      this.#assign(node.variable, node.operator.slice(0, -1), value(node.value), scope);
    } else if (node instanceof nodes.Increment) {
      this.#assign(node.variable, node.operator[0], this.graph.int(1), scope);
    } else if (node instanceof nodes.Call) this.call(node.name, node.args.map(value));
    else throw new Refusal(`the statement \`${node.astNodeType}\``);
  }

  #loop({ init, condition, increment, body }: Ast.For, scope: Variables): Returned {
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
  #assign(target: Ast.Expression, operator: string, value: Value, scope: Variables): void {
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
  #picks(value: Value, postfix: Ast.Expression, scope: Variables): number[] {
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

  #expression(node: Ast.Expression, scope: Variables): Value {
    let value = this.#primary(node, scope);
    for (let postfix = node.postfix; postfix; postfix = postfix.postfix) {
      const items = this.#picks(value, postfix, scope).map((i) => (value as Composite).items[i]);
      value = items.length > 1 ? vec(items) : items[0];
    }
    return value;
  }

  #primary(node: Ast.Expression, scope: Variables): Value {
    const { graph } = this;
    const value = (inner: Ast.Expression): Value => this.#expression(inner, scope);
    if (node instanceof nodes.BinaryOperator) {
      return binary(graph, node.operator, value(node.left), value(node.right));
    }
    if (node instanceof nodes.UnaryOperator) {
      const operand = value(node.right);
      return node.operator === PARENTHESES ? operand : unary(graph, node.operator, operand);
    }
    if (node instanceof nodes.VariableExpr) {
      if (scope[node.name]) return scope[node.name]!.value;
      const constant = this.#constants.get(node.name);
      if (constant) {
        return this.#typed(this.#expression(constant.value, Object.create(null)), constant.type);
      }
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
