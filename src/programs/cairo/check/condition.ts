// The text of an annotation, and what it says in a given state.

import { pow } from "@noble/curves/abstract/modular.js";
import { quote } from "../../../support/errors";
import { constant, type Expression, FELT, parseType, type Type, type Typed } from "../cairo0/expression";
import type { Cairo0File } from "../cairo0/file";
import { memberOf, membersOf, resolved, sizeOf } from "../cairo0/identifiers";
import { Fault, PRIME } from "../vm/values";
import { equal, type Formula, joined, less, not } from "./formula";
import { Poly, Unmodelled } from "./polynomial";

const MAX_TOKENS = 500;
const MAX_CELLS = 256;

export type Condition =
  | boolean
  | { readonly kind: "==" | "<"; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "and" | "or" | "not"; readonly parts: readonly Condition[] };

export interface State {
  readonly ap: Poly;
  readonly fp: Poly;
  /** The values of logical variables. Each is an expression that is known by its identity. */
  readonly logical?: ReadonlyMap<Expression, Poly>;
  readonly read: (address: Poly) => Poly;
}

/** What the names in an annotation mean. Each function throws a Fault for a name that it lacks. */
export interface Names {
  readonly file: Cairo0File;
  /** A name and its members, as in `a.low` or `$Return.res`. */
  value(path: string): Typed;
  /** The full name. */
  type(name: string): string;
}

export function valueOf(expression: Expression, state: State): Poly {
  const logical = state.logical?.get(expression);
  if (logical) return logical;
  if ("value" in expression) return Poly.of(expression.value);
  if ("address" in expression) return state.read(valueOf(expression.address, state));
  if ("items" in expression) throw new Unmodelled("it takes a tuple for a felt");
  if (!("left" in expression)) return state[expression.kind];
  const [left, right] = [valueOf(expression.left, state), valueOf(expression.right, state)];
  if (expression.kind !== "/")
    return left[({ "+": "plus", "-": "minus", "*": "times" } as const)[expression.kind]](right);
  if (right.value) return left.over(right.value);
  throw new Unmodelled("an annotation divides by what may be zero: multiply the other side instead");
}

/** Of an argument or a result, which is always in a cell. */
export function locationOf(cell: Expression, state: State): Poly {
  return valueOf((cell as { address: Expression }).address, state);
}

export function meaningOf(condition: Condition, state: State): Formula {
  if (typeof condition === "boolean") return condition;
  if ("left" in condition)
    return (condition.kind === "<" ? less : equal)(
      valueOf(condition.left, state),
      valueOf(condition.right, state),
    );
  const parts = condition.parts.map((part) => meaningOf(part, state));
  return condition.kind === "not" ? not(parts[0]) : joined(condition.kind, parts);
}

export function isScalar(file: Cairo0File, type: Type): boolean {
  return ["felt", "pointer"].includes(resolved(file, type).kind);
}

/** The felts and pointers of a value, each with its path from `name`. */
export function scalarsOf(
  file: Cairo0File,
  typed: Typed,
  name = "",
  depth = 0,
): (Typed & { name: string })[] {
  if (isScalar(file, typed.type)) return [{ ...typed, name, type: resolved(file, typed.type) }];
  if (depth > 16 || sizeOf(file, typed.type) > MAX_CELLS)
    throw new Unmodelled(`a value in it has over ${MAX_CELLS} cells`);
  return membersOf(file, typed.type).flatMap((member, i) =>
    scalarsOf(
      file,
      memberOf(file, typed, String(i)),
      name ? `${name}.${member.name}` : member.name,
      depth + 1,
    ),
  );
}

/** Throws a Fault. */
export function typeOf(text: string, names: Names): Type {
  return parseType(
    text.replace(/[a-z_][\w.]*(?![\w.]|\s*:)/gi, (name) => (name === "felt" ? name : names.type(name))),
  );
}

type Parsed = Typed | { readonly condition: Condition };

/** How tightly each operator binds. */
const LEVELS = [
  ["->"],
  ["or", "||"],
  ["and", "&&"],
  [],
  ["==", "!=", "<", "<=", ">", ">="],
  ["+", "-"],
  ["*", "/"],
  [],
  ["**"],
];
const [NOT, MINUS] = [3, 7];

/** Throws a Fault. */
export function parseCondition(text: string, names: Names): Condition {
  const { file } = names;
  const tokens = text.match(/\$?[a-z_][\w.]*|\w+|'[^']*'|->|\*\*|[=!<>]=|&&|\|\||\S/gi)?.reverse() ?? [];
  const fail = (message: string): never => {
    throw new Fault(message);
  };
  const unexpected = (): never =>
    fail(tokens.length > 0 ? `${quote(tokens.at(-1)!)} is not expected` : "it ends too soon");
  const take = (...options: string[]): string | undefined =>
    options.includes(tokens.at(-1)!) ? tokens.pop() : undefined;
  const closed = <T>(inside: T, mark: string): T => (take(mark) ? inside : unexpected());
  const truth = (parsed: Parsed): Condition =>
    "condition" in parsed ? parsed.condition : fail("a value stands where a condition is needed");
  const typed = (parsed: Parsed): Typed =>
    "condition" in parsed ? fail("a condition stands where a value is needed") : parsed;
  const scalar = (parsed: Parsed): Expression =>
    isScalar(file, typed(parsed).type)
      ? typed(parsed).expression
      : fail("a struct or a tuple stands where a felt is needed");
  const negated = (condition: Condition): Condition => ({ kind: "not", parts: [condition] });
  const fixed = (expression: Expression): bigint | undefined => {
    const unknown = Poly.variable(0);
    const isFixed = (part: Expression): boolean =>
      "value" in part || ("left" in part && isFixed(part.left) && isFixed(part.right));
    return isFixed(expression)
      ? valueOf(expression, { ap: unknown, fp: unknown, read: () => unknown }).value
      : undefined;
  };
  // Reduced in silence, `x < 2 ** 256` would say something else.
  const literal = (value: bigint): Typed =>
    value < PRIME
      ? { expression: constant(value), type: FELT }
      : fail("a number in it is not below the prime");

  function binary(operator: string, a: Parsed, b: Parsed): Parsed {
    const level = LEVELS.findIndex((operators) => operators.includes(operator));
    if (level < NOT)
      return {
        condition: {
          kind: level === 2 ? "and" : "or",
          parts: [level ? truth(a) : negated(truth(a)), truth(b)],
        },
      };
    if (operator === "==" || operator === "!=") {
      const [lefts, rights] = [scalarsOf(file, typed(a)), scalarsOf(file, typed(b))];
      if (lefts.length !== rights.length) fail(`the sides of ${operator} differ in size`);
      const parts = lefts.map(({ expression: left }, i): Condition => ({
        kind: "==",
        left,
        right: rights[i].expression,
      }));
      return { condition: operator === "==" ? { kind: "and", parts } : negated({ kind: "and", parts }) };
    }
    const [left, right] = [scalar(a), scalar(b)];
    if (level === NOT + 1) {
      const strict: Condition = ["<", ">="].includes(operator)
        ? { kind: "<", left, right }
        : { kind: "<", left: right, right: left };
      return { condition: operator.length === 1 ? strict : negated(strict) };
    }
    if (operator === "**") {
      const [base, power] = [fixed(left), fixed(right)];
      if (power === undefined || power > (base === undefined ? 16 : 256))
        return fail("an exponent is not a small constant");
      if (base !== undefined) return literal(base > PRIME / 2n ? pow(base, power, PRIME) : base ** power);
      const expression = Array<Expression>(Number(power))
        .fill(left)
        .reduce((left, right) => ({ kind: "*", left, right }), constant(1));
      return { expression, type: FELT };
    }
    // A pointer and a felt give a pointer.
    const pointers = [a, b]
      .map((side) => resolved(file, typed(side).type))
      .filter(({ kind }) => kind === "pointer");
    return {
      expression: { kind: operator as "+", left, right },
      type: pointers.length === 1 && level === NOT + 2 ? pointers[0] : FELT,
    };
  }

  function parse(level = 0): Parsed {
    if (level === LEVELS.length) return postfix();
    if (level === NOT && take("not", "!")) return { condition: negated(truth(parse(level))) };
    if (level === MINUS && take("-")) return binary("-", literal(0n), parse(level));
    let parsed = parse(level + 1);
    for (let operator; (operator = take(...LEVELS[level]));)
      parsed = binary(operator, parsed, parse(["->", "**"].includes(operator) ? level : level + 1));
    return parsed;
  }

  function target(pointer: Typed, index?: Expression): Typed {
    const of = resolved(file, pointer.type);
    const [type, left] = [of.kind === "pointer" ? of.to : FELT, scalar(pointer)];
    const right: Expression = { kind: "*", left: index ?? constant(0), right: constant(sizeOf(file, type)) };
    return { expression: { kind: "cell", address: { kind: "+", left, right } }, type };
  }

  function postfix(): Parsed {
    for (let parsed = atom(); ;) {
      if (take("."))
        parsed = (tokens.pop() ?? unexpected())
          .split(".")
          .reduce((of, step) => memberOf(file, of, step), typed(parsed));
      else if (take("[")) {
        const [of, index] = [typed(parsed), closed(scalar(parse()), "]")];
        if (resolved(file, of.type).kind === "pointer") parsed = target(of, index);
        else
          parsed = memberOf(
            file,
            of,
            String(fixed(index) ?? fail("only a pointer takes an index that varies")),
          );
      } else return parsed;
    }
  }

  function atom(): Parsed {
    if (take("(")) return closed(parse(), ")");
    if (take("[")) return target(typed(closed(parse(), "]")));
    if (take("cast")) {
      const expression = closed(scalar(parse(closed(0, "("))), ",");
      const end = tokens.lastIndexOf(")");
      const type = typeOf(
        tokens
          .splice(end + 1)
          .reverse()
          .join(" "),
        names,
      );
      return closed(
        { expression, type: isScalar(file, type) ? type : fail("a cast is to felt or to a pointer") },
        ")",
      );
    }
    if (!/^(\$?[a-z_].*|\d+|0x[\da-f]+|'[ -~]+')$/i.test(tokens.at(-1) ?? "")) unexpected();
    const token = tokens.pop()!;
    if (/^\d/.test(token)) return literal(BigInt(token));
    if (token[0] === "'") return literal(BigInt(`0x${Buffer.from(token.slice(1, -1)).toString("hex")}`));
    if (token === "True" || token === "False") return { condition: token === "True" };
    if (token === "ap" || token === "fp") return { expression: { kind: token }, type: FELT };
    if (tokens.at(-1) === "(")
      throw new Unmodelled(
        `an annotation calls ${quote(token)}, and neither storage nor system calls are modelled`,
      );
    return names.value(token);
  }

  if (tokens.length > MAX_TOKENS) fail(`it has over ${MAX_TOKENS} tokens`);
  const condition = truth(parse());
  return tokens.length > 0 ? unexpected() : condition;
}
