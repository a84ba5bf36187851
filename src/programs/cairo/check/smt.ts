// Field arithmetic as SMT-LIB over the integers. A polynomial's value is its integer sum less a multiple of the
// prime. The ranges of its variables bound that multiple, and most often leave one or two.

import { felt, PRIME, signed } from "../vm/values";
import type { Formula } from "./formula";
import { type Monomial, Poly, smallest, variablesIn } from "./polynomial";
import { ANY, type Range, rangesOf } from "./simplify";

/** Up to this many multiples are written out as cases. */
const FEW = 4n;

const number = (value: bigint): string => (value < 0n ? `(- ${-value})` : String(value));
const wraps = (value: bigint): bigint => (value - felt(value)) / PRIME;

/**
 * Variable 7 is `v7`. Unless `isExact`, a product is an unknown of its own, of which only its range and its zeros are
 * known: that is linear, and has every solution that the facts have.
 */
export function smtOf(facts: readonly Formula[], isExact: boolean): string {
  const ranges = rangesOf(facts);
  const lines: string[] = [];
  const products = new Map<Monomial, [string, Range]>();
  const values = new Map<string, string>();

  const declare = ([low, high]: Range, name = `t${lines.length}`): string => {
    lines.push(`(declare-const ${name} Int)(assert (<= ${number(low)} ${name} ${number(high)}))`);
    return name;
  };

  function product(monomial: Monomial): [string, Range] {
    let known = products.get(monomial);
    if (known) return known;
    const ids = variablesIn(monomial);
    if (ids.length === 1) {
      const range = ranges.get(Poly.keyOf(ids[0])) ?? ANY;
      known = [declare(range, `v${monomial}`), range];
    } else {
      const factors = ids.map((id) => product(String(id)));
      const names = factors.map(([name]) => name);
      const range = factors.reduce<Range>(([a, b], [, [low, high]]) => [a * low, b * high], [1n, 1n]);
      if (isExact) known = [`(* ${names.join(" ")})`, range];
      else {
        const fits = range[1] < PRIME;
        const name = declare(fits ? range : ANY);
        const isZero = `(or ${names.map((factor) => `(= ${factor} 0)`).join(" ")})`;
        lines.push(`(assert (= (= ${name} 0) ${isZero}))`);
        if (fits) lines.push(...names.map((factor) => `(assert (or (= ${name} 0) (<= ${factor} ${name})))`));
        known = [name, fits ? range : ANY];
      }
    }
    products.set(monomial, known);
    return known;
  }

  function sum({ terms }: Poly): [string, Range] {
    let [text, low, high] = ["", 0n, 0n];
    for (const [monomial, coefficient] of terms) {
      const [by, [name, [from, to]]] = [signed(coefficient), monomial ? product(monomial) : ["1", [1n, 1n]]];
      text += ` (* ${number(by)} ${name})`;
      low += by * (by < 0n ? to : from);
      high += by * (by < 0n ? from : to);
    }
    return [`(+ 0${text})`, [low, high]];
  }

  function value(poly: Poly): string {
    if (poly.value !== undefined) return String(poly.value);
    let name = values.get(poly.key);
    if (name) return name;
    const [text, [low, high]] = sum(poly);
    const [first, last] = [wraps(low), wraps(high)];
    if (last - first < FEW) {
      name = `(- ${text} ${number(last * PRIME)})`;
      for (let k = last; k > first; k--)
        name = `(ite (< ${text} ${number(k * PRIME)}) (- ${text} ${number((k - 1n) * PRIME)}) ${name})`;
    } else {
      // The value is a new variable, so that a fraction can be cleared: y = x/2 becomes 2y = x.
      const id = -1 - lines.length;
      [name] = product(String(id));
      lines.push(`(assert ${multiple(smallest(poly.minus(Poly.variable(id))))})`);
    }
    values.set(poly.key, name);
    return name;
  }

  /** That it is a multiple of the prime, or that it is not. The quotient is a witness, so this is never negated. */
  function multiple(poly: Poly, holds = true): string {
    const [text, [low, high]] = sum(poly);
    const [first, last] = [wraps(low), wraps(high)];
    if (last - first >= FEW) {
      const rest = `(- ${text} (* ${PRIME} ${declare([first, last])}))`;
      return holds ? `(= ${rest} 0)` : `(< 0 ${rest} ${PRIME})`;
    }
    let cases = "(or false";
    for (let k = wraps(low + PRIME - 1n); k <= last; k++) cases += ` (= ${text} ${number(k * PRIME)})`;
    return holds ? `${cases})` : `(not ${cases}))`;
  }

  function statement(formula: Formula): string {
    if (typeof formula === "boolean") return String(formula);
    if ("parts" in formula) return `(${formula.kind} ${formula.parts.map(statement).join(" ")})`;
    if (formula.kind === "zero") return multiple(smallest(formula.poly), formula.holds);
    return `(${formula.holds ? "<" : ">="} ${value(formula.left)} ${value(formula.right)})`;
  }

  for (const fact of facts) lines.push(`(assert ${statement(fact)})`);
  return lines.join("\n");
}
