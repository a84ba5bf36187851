// The grammar of formulas. A query's hash is over what this gives, so it must never read a formula another way.

import { isAddress } from "viem";
import { LemmaError, quote } from "../../support/errors";

/** A number in decimal, a column's name, or an operator or function with its operands. */
export type Tree = string | Branch;

interface Branch extends ReadonlyArray<Tree> {
  readonly 0: string;
}

export const NAME = /^[A-Za-z_$][\w$]*$/;

const [MAX_LENGTH, MAX_DEPTH] = [1000, 64];
const TOKEN = /\s*(0[xX][\w.]*|\d(?:[eE][+-]|[\w.])*|[A-Za-z_$][\w$]*(?:\.[\w$]+)*|\*\*|[<>=!]=|&&|\|\||\S)/y;
/** Loosest first. */
const LEVELS = [["||"], ["&&"], ["==", "!="], ["<", "<=", ">", ">="], ["+", "-"], ["*", "/", "%"]];

export function isNumber(tree: Tree): tree is string {
  return typeof tree === "string" && /^\d/.test(tree);
}

export function badFormula(text: string, fault: string, remedy: string): LemmaError {
  return new LemmaError(`The formula ${quote(text)} ${fault}.`, remedy);
}

export function parse(text: string): Tree {
  if (text.length > MAX_LENGTH)
    throw badFormula(text, `has over ${MAX_LENGTH} characters`, "Name its parts with `map`.");
  const tokens: string[] = [];
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text)) !== null;) tokens.push(match[1]);
  let [at, depth] = [0, 0];

  const unexpected = (wanted: string): never => {
    const found = at < tokens.length ? `has ${quote(tokens[at])}` : "ends";
    throw badFormula(text, `${found} where it needs ${wanted}`, "Write it as in `amount * price / 1e18`.");
  };
  const skip = (token: string): boolean => tokens[at] === token && ++at > 0;
  const need = (token: string): void => void (skip(token) || unexpected(quote(token)));
  const nested = (read: () => Tree): Tree => {
    if (++depth > MAX_DEPTH)
      throw badFormula(text, `is nested over ${MAX_DEPTH} deep`, "Name its parts with `map`.");
    const tree = read();
    depth--;
    return tree;
  };

  const choice = (): Tree => {
    const condition = binary(0);
    if (!skip("?")) return condition;
    const ifTrue = nested(choice);
    need(":");
    return ["?:", condition, ifTrue, nested(choice)];
  };
  const binary = (level: number): Tree => {
    if (level === LEVELS.length) return unary();
    let tree = binary(level + 1);
    while (LEVELS[level].includes(tokens[at])) tree = [tokens[at++], tree, binary(level + 1)];
    return tree;
  };
  const unary = (): Tree => {
    if (tokens[at] !== "-" && tokens[at] !== "!") {
      const base = atom();
      return skip("**") ? ["**", base, nested(unary)] : base;
    }
    const operator = tokens[at++] === "-" ? "negate" : "!";
    const operand = nested(() => (tokens[at] === "-" || tokens[at] === "!" ? unary() : atom()));
    // Solidity and mathematics read it differently.
    if (tokens[at] === "**")
      throw badFormula(text, "has a sign before a power", "Write -(a ** b) or (-a) ** b.");
    return [operator, operand];
  };
  const atom = (): Tree => {
    if (skip("(")) {
      const tree = nested(choice);
      need(")");
      return tree;
    }
    if (!/^[\w$]/.test(tokens[at] ?? "")) unexpected("a number or a name");
    const word = tokens[at++];
    if (isNumber(word)) return String(numberOf(word, text));
    if (!skip("(")) return word;
    const operands = [nested(choice)];
    while (skip(",")) operands.push(nested(choice));
    need(")");
    return [`${word as string}()`, ...operands];
  };

  const tree = choice();
  return at === tokens.length ? tree : unexpected("an operator");
}

/** As in 15, 1_000, 1.5e18 or 0xff. */
function numberOf(word: string, text: string): bigint {
  // A mistyped address would match nothing, and say nothing.
  if (/^0x[\da-f]{40}$/i.test(word) && /[a-f]/.test(word) && /[A-F]/.test(word) && !isAddress(word))
    throw badFormula(text, `has the address ${word}, whose checksum is wrong`, "Copy it again.");
  const plain = word.replace(/(?<=[\da-f])_(?=[\da-f])/gi, "");
  const [, whole, fraction = "", exponent = "0"] = /^(\d+)(?:\.(\d+))?(?:e\+?(\d{1,2}))?$/i.exec(plain) ?? [];
  const [scaled, unit] = whole
    ? [BigInt(whole + fraction) * 10n ** BigInt(exponent), 10n ** BigInt(fraction.length)]
    : [];
  const value = /^0x[\da-f]+$/i.test(plain)
    ? BigInt(plain)
    : unit && scaled! % unit === 0n
      ? scaled! / unit
      : undefined;
  if (value !== undefined && value < 2n ** 256n) return value;
  throw badFormula(
    text,
    `has ${quote(word)}, which is not a whole number below 2^256`,
    "Scale a fraction, as in `x * 3 / 1000`.",
  );
}
