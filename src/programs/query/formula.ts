// Formulas over exact integers. Each value on the way must fit a uint256 or an int256.

import { quote } from "../../support/errors";
import { badFormula, isNumber, parse, type Tree } from "./syntax";

/** Its values, in the order of its columns. A truth value is 0 or 1. */
export type Row = readonly bigint[];

export interface Column {
  readonly name: string;
  /** An ABI type, or "integer" for what a formula computes. */
  readonly type: string;
}

export interface Formula {
  readonly tree: Tree;
  readonly type: string;
  /** Throws an ArithmeticFault. */
  readonly of: (row: Row) => bigint;
}

/** Its message follows "The query". Whoever catches it knows the event. */
export class ArithmeticFault extends Error {}

export const [LEAST, MOST] = [-(2n ** 255n), 2n ** 256n - 1n];
const [INTEGER, BOOL] = ["integer", "bool"];
const [OVERFLOW, BY_ZERO] = ["overflows 256 bits", "divides by zero"];

type Compiled = Omit<Formula, "tree">;
type Operation = (...operands: bigint[]) => bigint | boolean | string;

/** A string is a fault. Division rounds towards zero, as in Solidity. */
const OPERATIONS = new Map<string, Operation>(
  Object.entries<Operation>({
    negate: (a) => -a,
    "+": (a, b) => a + b,
    "-": (a, b) => a - b,
    "*": (a, b) => a * b,
    "/": (a, b) => (b === 0n ? BY_ZERO : a / b),
    "%": (a, b) => (b === 0n ? BY_ZERO : a % b),
    "**": (a, b) => power(a, b),
    "<": (a, b) => a < b,
    "<=": (a, b) => a <= b,
    ">": (a, b) => a > b,
    ">=": (a, b) => a >= b,
    "abs()": (a) => (a < 0n ? -a : a),
    "min()": (a, b) => (a < b ? a : b),
    "max()": (a, b) => (a > b ? a : b),
    "mulDiv()": (a, b, c) => (c === 0n ? BY_ZERO : (a * b) / c),
  }),
);

/** `wanted` is "bool" or "integer". Without it, either will do. */
export function compileFormula(text: string, columns: readonly Column[], wanted?: string): Formula {
  const expect = (compiled: Compiled, kind: string): Compiled["of"] => {
    if (kindOf(compiled) === kind) return compiled.of;
    throw kind === BOOL
      ? badFormula(text, "has a number where it needs a truth value", "Compare it, as in `amount != 0`.")
      : badFormula(text, "has a truth value where it needs a number", "Write `condition ? 1 : 0`.");
  };
  const compile = (tree: Tree): Compiled => {
    if (typeof tree === "string") return leafOf(tree, columns, text);
    const operator = tree[0];
    const operands = tree.slice(1).map(compile);
    const all = (kind: string, list = operands): Compiled["of"][] => list.map((each) => expect(each, kind));
    if (operator === "?:") {
      const [[condition], branches] = [all(BOOL, operands.slice(0, 1)), operands.slice(1)];
      const [a, b] = all(kindOf(branches[0]), branches);
      const type = branches[0].type === branches[1].type ? branches[0].type : INTEGER;
      return { type, of: (row) => (condition(row) ? a(row) : b(row)) };
    }
    if (operator === "==" || operator === "!=") {
      const [[a, b], same] = [all(kindOf(operands[0])), operator === "=="];
      return { type: BOOL, of: (row) => ((a(row) === b(row)) === same ? 1n : 0n) };
    }
    if (["!", "&&", "||"].includes(operator)) {
      const [a, b] = all(BOOL);
      if (operator === "!") return { type: BOOL, of: (row) => 1n - a(row) };
      return { type: BOOL, of: operator === "&&" ? (row) => a(row) && b(row) : (row) => a(row) || b(row) };
    }
    const operation = OPERATIONS.get(operator);
    if (operation?.length !== operands.length)
      throw badFormula(
        text,
        `calls ${quote(operator.slice(0, -2))} with ${operands.length} values`,
        "The functions are abs(a), min(a, b), max(a, b) and mulDiv(a, b, c).",
      );
    const readers = all(INTEGER);
    return {
      type: /^[<>]/.test(operator) ? BOOL : INTEGER,
      of: (row) => checked(operation(...readers.map((read) => read(row))), text),
    };
  };
  const tree = parse(text);
  const compiled = compile(tree);
  if (wanted !== undefined) expect(compiled, wanted);
  return { tree, ...compiled };
}

function kindOf({ type }: Compiled): string {
  return type === BOOL ? BOOL : INTEGER;
}

function leafOf(word: string, columns: readonly Column[], text: string): Compiled {
  if (word === "true" || word === "false") return constant(BOOL, BigInt(word === "true"));
  // A later column hides an earlier one of its name.
  const slot = columns.findLastIndex(({ name }) => name === word);
  if (slot >= 0) return { type: columns[slot].type, of: (row) => row[slot] };
  if (isNumber(word)) return constant(INTEGER, BigInt(word));
  throw badFormula(
    text,
    `names ${quote(word)}, which is not a column`,
    `Use one of: ${[...new Set(columns.map(({ name }) => name))].join(", ")}.`,
  );
}

function constant(type: string, value: bigint): Compiled {
  return { type, of: () => value };
}

function power(base: bigint, exponent: bigint): bigint | string {
  if (exponent < 0n) return "has a negative exponent";
  if (exponent <= 256n) return base ** exponent;
  return base * base > 1n ? OVERFLOW : base ** (2n - (exponent % 2n));
}

function checked(result: ReturnType<Operation>, text: string): bigint {
  if (typeof result === "boolean") return result ? 1n : 0n;
  if (typeof result === "bigint" && result >= LEAST && result <= MOST) return result;
  throw new ArithmeticFault(`${typeof result === "string" ? result : OVERFLOW} in ${quote(text)}`);
}
