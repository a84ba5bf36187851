// Statements about field elements, with every negation pushed to the leaves. Each constructor folds what it can, so
// a statement about constants is `true` or `false`.

import { PRIME } from "../vm/values";
import { factorsOf, Poly } from "./polynomial";

export type Formula =
  | boolean
  | { readonly kind: "zero"; readonly poly: Poly; readonly holds: boolean }
  /** Between their values in 0 to PRIME − 1. */
  | { readonly kind: "less"; readonly left: Poly; readonly right: Poly; readonly holds: boolean }
  | { readonly kind: "and" | "or"; readonly parts: readonly Formula[] };

export function zero(poly: Poly, holds = true): Formula {
  if (poly.value !== undefined) return (poly.value === 0n) === holds;
  const parts = factorsOf(poly)?.map((factor) => zero(factor, holds));
  return parts ? joined(holds ? "or" : "and", parts) : { kind: "zero", poly, holds };
}

export function equal(a: Poly, b: Poly, holds = true): Formula {
  return zero(a.minus(b), holds);
}

export function less(left: Poly, right: Poly, holds = true): Formula {
  if (left.value !== undefined && right.value !== undefined) return left.value < right.value === holds;
  if (left.key === right.key || right.value === 0n || left.value === PRIME - 1n) return !holds;
  if (right.value === 1n) return zero(left, holds);
  return left.value === 0n ? zero(right, !holds) : { kind: "less", left, right, holds };
}

export function joined(kind: "and" | "or", all: readonly Formula[]): Formula {
  const neutral = kind === "and";
  const parts = all
    .flatMap((part) => (typeof part === "object" && part.kind === kind ? part.parts : [part]))
    .filter((part) => part !== neutral);
  if (parts.includes(!neutral)) return !neutral;
  return parts.length > 1 ? { kind, parts } : (parts[0] ?? neutral);
}

export function not(formula: Formula): Formula {
  if (typeof formula === "boolean") return !formula;
  if ("holds" in formula) return { ...formula, holds: !formula.holds };
  return { kind: formula.kind === "and" ? "or" : "and", parts: formula.parts.map(not) };
}

export function substituted(formula: Formula, values: ReadonlyMap<number, Poly>): Formula {
  if (typeof formula === "boolean") return formula;
  if ("parts" in formula)
    return joined(
      formula.kind,
      formula.parts.map((part) => substituted(part, values)),
    );
  const before = polysIn(formula);
  const [a, b] = before.map((poly) => poly.substituted(values));
  if (a === before[0] && b === before[1]) return formula;
  return formula.kind === "zero" ? zero(a, formula.holds) : less(a, b, formula.holds);
}

export function leavesOf(formula: Formula): Extract<Formula, { holds: boolean }>[] {
  if (typeof formula === "boolean") return [];
  return "parts" in formula ? formula.parts.flatMap(leavesOf) : [formula];
}

export function polysIn(formula: Formula): Poly[] {
  return leavesOf(formula).flatMap((leaf) => (leaf.kind === "zero" ? [leaf.poly] : [leaf.left, leaf.right]));
}

export function conjunctsOf(formula: Formula): readonly Formula[] {
  if (formula === true) return [];
  return formula && formula.kind === "and" ? formula.parts : [formula];
}
