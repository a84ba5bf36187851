// The text of a reference or a type, as the compiler writes it. By then it has turned members and indices into sums,
// so a cast changes nothing but the type.

import { quote } from "../../../support/errors";
import { Fault, type Felt, felt } from "../vm/values";

/** Of one text. It also bounds the depth of its tree. */
const MAX_TOKENS = 2000;

export type Type =
  | { readonly kind: "felt" }
  | { readonly kind: "pointer"; readonly to: Type }
  | { readonly kind: "tuple"; readonly items: readonly { readonly name?: string; readonly type: Type }[] }
  /** A struct, or an alias of any type. */
  | { readonly kind: "named"; readonly name: string };

export type Expression =
  | { readonly kind: "constant"; readonly value: Felt }
  | { readonly kind: "ap" | "fp" }
  | { readonly kind: "cell"; readonly address: Expression }
  | { readonly kind: "+" | "-" | "*" | "/"; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "tuple"; readonly items: readonly Expression[] };

/** A struct or a tuple in memory is the `cell` at its start. */
export interface Typed {
  readonly expression: Expression;
  readonly type: Type;
}

export const FELT: Type = { kind: "felt" };

export function constant(value: bigint | number): Expression {
  return { kind: "constant", value: felt(BigInt(value)) };
}

export function plus(left: Expression, offset: number): Expression {
  if (offset === 0) return left;
  return left.kind === "+" && left.right.kind === "constant"
    ? { ...left, right: constant(left.right.value + BigInt(offset)) }
    : { kind: "+", left, right: constant(offset) };
}

/** Throws a Fault. */
export function parseType(text: string): Type {
  const parser = new Parser(text);
  return parser.whole(parser.type());
}

/** `ap` gives what stands for that register. Throws a Fault. */
export function parseReference(text: string, ap: () => Expression): Typed {
  const parser = new Parser(text, ap);
  return parser.whole(parser.sum());
}

class Parser {
  /** The next is the last. */
  readonly #tokens: string[];

  constructor(
    readonly text: string,
    readonly ap?: () => Expression,
  ) {
    this.#tokens = text.match(/[\w.]+|\S/g)?.reverse() ?? [];
    if (this.#tokens.length > MAX_TOKENS) this.#fail();
  }

  whole<T>(parsed: T): T {
    return this.#tokens.length === 0 ? parsed : this.#fail();
  }

  type(): Type {
    let type: Type;
    if (this.#take("("))
      type = { kind: "tuple", items: this.#list(() => ({ name: this.#label(":"), type: this.type() })) };
    else {
      const name = this.#next(/^[a-z_]/i);
      type = name === "felt" || name === "codeoffset" ? FELT : { kind: "named", name };
    }
    while (this.#take("*")) type = { kind: "pointer", to: type };
    return type;
  }

  sum(): Typed {
    return this.#chain(["+", "-"], () => this.#chain(["*", "/"], () => this.#atom()));
  }

  #chain(operators: ("+" | "-" | "*" | "/")[], operand: () => Typed): Typed {
    let typed = operand();
    for (let kind; (kind = operators.find((operator) => this.#take(operator)));)
      typed = { expression: { kind, left: typed.expression, right: operand().expression }, type: FELT };
    return typed;
  }

  #atom(): Typed {
    const untyped = (expression: Expression): Typed => ({ expression, type: FELT });
    if (this.#take("fp")) return untyped({ kind: "fp" });
    if (this.#take("ap")) return untyped(this.ap!());
    if (this.#take("-")) {
      const right = this.#atom().expression;
      return untyped(
        right.kind === "constant" ? constant(-right.value) : { kind: "-", left: constant(0), right },
      );
    }
    if (this.#take("[")) {
      const { expression, type } = this.sum();
      this.#next(/]/);
      return {
        expression: { kind: "cell", address: expression },
        type: type.kind === "pointer" ? type.to : FELT,
      };
    }
    if (this.#take("cast")) {
      this.#next(/\(/);
      const { expression } = this.sum();
      this.#next(/,/);
      const type = this.type();
      this.#next(/\)/);
      return { expression, type };
    }
    if (!this.#take("(")) return untyped(constant(BigInt(this.#next(/^(\d{1,100}|0x[\da-f]{1,100})$/i))));
    let isTuple = false;
    const items = this.#list(() => {
      const [name, item] = [this.#label("="), this.sum()];
      isTuple ||= name !== undefined || this.#tokens.at(-1) === ",";
      return item;
    });
    if (items.length === 1 && !isTuple) return items[0];
    return untyped({ kind: "tuple", items: items.map(({ expression }) => expression) });
  }

  /** Up to the closing parenthesis. */
  #list<T>(item: () => T): T[] {
    const items = [];
    while (!this.#take(")")) {
      items.push(item());
      if (this.#tokens.at(-1) !== ")") this.#next(/,/);
    }
    return items;
  }

  #label(mark: string): string | undefined {
    return this.#tokens.at(-2) === mark ? this.#tokens.splice(-2)[1] : undefined;
  }

  #take(token: string): boolean {
    return this.#tokens.at(-1) === token && this.#tokens.pop() === token;
  }

  #next(pattern: RegExp): string {
    const token = this.#tokens.pop() ?? "";
    return pattern.test(token) ? token : this.#fail();
  }

  #fail(): never {
    throw new Fault(`${quote(this.text)} cannot be read as a reference or a type`);
  }
}
