// Polynomials over Cairo's field, in a normal form: two that are equal have the same key.

import { Field } from "@noble/curves/abstract/modular.js";
import { type Felt, felt, PRIME, signed } from "../vm/values";

const FIELD = Field(PRIME);
const MAX_TERMS = 4096;
const MAX_DEGREE = 64;

/** Something that the checker cannot reason about. The message is a clause, and the verdict is Unknown. */
export class Unmodelled extends Error {}

/** A product of variables, as their sorted numbers joined by `*`. It is empty for the constant term. */
export type Monomial = string;

export function variablesIn(monomial: Monomial): number[] {
  return monomial === "" ? [] : monomial.split("*").map(Number);
}

export class Poly {
  #key?: string;
  #variables?: ReadonlySet<number>;

  /** No coefficient is zero. `factors` are known if it was made as a product. */
  private constructor(
    readonly terms: ReadonlyMap<Monomial, Felt>,
    readonly factors?: readonly Poly[],
  ) {}

  static of(value: bigint | number): Poly {
    return Poly.sum([["", BigInt(value)]]);
  }

  static variable(this: void, id: number): Poly {
    return Poly.sum([[String(id), 1n]]);
  }

  /** The key of that variable. */
  static keyOf(id: number): string {
    return `${id},1`;
  }

  static sum(parts: readonly (readonly [Monomial, bigint])[], factors?: readonly Poly[]): Poly {
    const terms = new Map<Monomial, Felt>();
    for (const [monomial, coefficient] of parts) {
      const total = felt((terms.get(monomial) ?? 0n) + coefficient);
      if (total === 0n) terms.delete(monomial);
      else terms.set(monomial, total);
    }
    return new Poly(terms, factors);
  }

  get key(): string {
    return (this.#key ??= [...this.terms].sort().join(" "));
  }

  get variables(): ReadonlySet<number> {
    return (this.#variables ??= new Set([...this.terms.keys()].flatMap(variablesIn)));
  }

  /** Its constant term. */
  get offset(): Felt {
    return this.terms.get("") ?? 0n;
  }

  /** If it has no variable. */
  get value(): Felt | undefined {
    return this.variables.size === 0 ? this.offset : undefined;
  }

  /** If it is one variable and no more. */
  get alone(): number | undefined {
    const [id] = this.variables;
    return this.terms.size === 1 && this.terms.get(String(id)) === 1n ? id : undefined;
  }

  get degree(): number {
    return Math.max(0, ...[...this.terms.keys()].map((monomial) => variablesIn(monomial).length));
  }

  plus(other: Poly | number): Poly {
    if (typeof other === "number") other = Poly.of(other);
    if (this.terms.size === 0) return other;
    return other.terms.size === 0 ? this : Poly.sum([...this.terms, ...other.terms]);
  }

  minus(other: Poly): Poly {
    return this.plus(other.scaled(-1n));
  }

  scaled(by: bigint): Poly {
    return Poly.sum(
      [...this.terms].map(([monomial, coefficient]) => [monomial, coefficient * by]),
      felt(by) === 0n ? undefined : this.factors,
    );
  }

  over(divisor: Felt): Poly {
    return this.scaled(FIELD.inv(divisor));
  }

  times(other: Poly): Poly {
    if (other.value !== undefined) return this.scaled(other.value);
    if (this.value !== undefined) return other.scaled(this.value);
    if (this.terms.size * other.terms.size > MAX_TERMS || this.degree + other.degree > MAX_DEGREE)
      throw new Unmodelled("a product in it is too large to expand");
    const join = (a: Monomial, b: Monomial): Monomial => [a, b].flatMap(variablesIn).sort().join("*");
    return Poly.sum(
      [...this.terms].flatMap(([a, x]) => [...other.terms].map(([b, y]) => [join(a, b), x * y] as const)),
      [this, other].flatMap((poly) => poly.factors ?? [poly]),
    );
  }

  substituted(values: ReadonlyMap<number, Poly>): Poly {
    if (![...this.variables].some((id) => values.has(id))) return this;
    const parts = [...this.terms].flatMap(([monomial, coefficient]) => [
      ...variablesIn(monomial).reduce(
        (product, id) => product.times(values.get(id) ?? Poly.variable(id)),
        Poly.of(coefficient),
      ).terms,
    ]);
    return Poly.sum(
      parts,
      this.factors?.map((factor) => factor.substituted(values)),
    );
  }

  /** The coefficient of that power of a variable. */
  at(id: number, power: number): Poly {
    return Poly.sum(
      [...this.terms].flatMap(([monomial, coefficient]) => {
        const all = variablesIn(monomial);
        const others = all.filter((other) => other !== id);
        return all.length - others.length === power ? [[others.join("*"), coefficient] as const] : [];
      }),
    );
  }
}

/** A multiple with small coefficients, as `x − 2y` is of `x/2 − y`. A solver over the integers needs that. */
export function smallest(poly: Poly): Poly {
  const sizeOf = ({ terms }: Poly): number =>
    [...terms].reduce((sum, [monomial, each]) => sum + (monomial ? signed(each).toString(4).length : 0), 0);
  const large = [...poly.terms].filter(([monomial, each]) => monomial && each !== 1n && each !== PRIME - 1n);
  return large
    .slice(0, 8)
    .flatMap(([, coefficient]) => [poly.over(coefficient), poly.scaled(denominatorOf(coefficient))])
    .reduce((best, next) => (sizeOf(next) < sizeOf(best) ? next : best), poly);
}

/** That of the fraction with small parts that equals it. It is never zero. */
function denominatorOf(value: Felt): bigint {
  let [a, b, s, t] = [PRIME, value, 0n, 1n];
  while (b >> 130n > 0n) [a, b, s, t] = [b, a % b, t, s - (a / b) * t];
  return t;
}

/** It is zero exactly where one of them is, since a field has no zero divisors. Undefined if none is found. */
export function factorsOf(poly: Poly): readonly Poly[] | undefined {
  if (poly.degree < 2) return undefined;
  if (poly.factors) return poly.factors;
  const isQuadratic = poly.degree === 2;
  for (const id of poly.variables) {
    const [x, c, b, a] = [Poly.variable(id), poly.at(id, 0), poly.at(id, 1), poly.at(id, 2)];
    if (c.value === 0n) {
      const less = (monomial: Monomial): Monomial =>
        variablesIn(monomial).toSpliced(variablesIn(monomial).indexOf(id), 1).join("*");
      return [x, Poly.sum([...poly.terms].map(([monomial, each]) => [less(monomial), each]))];
    }
    if (!isQuadratic || poly.terms.size > 64) continue;
    // Both cases only guess. The product decides.
    let pair: Poly[] = [];
    if (a.value === 0n && b.value === undefined) {
      const [y] = b.variables;
      const [lead, top] = [b.at(y, 1).offset, c.at(y, 2)];
      const slope = top.over(lead);
      const rest = c.at(y, 1).minus(slope.times(b.at(y, 0)));
      pair = [b, x.plus(slope.times(Poly.variable(y))).plus(rest.over(lead))];
    } else if (a.value) {
      const discriminant = b.times(b).minus(a.times(c).scaled(4n));
      if (discriminant.value !== undefined && !isSquare(discriminant.value)) return [];
      const root = rootOf(discriminant);
      const centre = x.scaled(2n * a.value).plus(b);
      if (root) pair = [centre.plus(root), centre.minus(root).over(felt(4n * a.value))];
    }
    if (pair.length > 0 && pair[0].times(pair[1]).key === poly.key) return pair;
  }
  return undefined;
}

function isSquare(value: Felt): boolean {
  return FIELD.pow(value, PRIME / 2n) <= 1n;
}

/** Right if it is the square of something linear. */
function rootOf(square: Poly): Poly | undefined {
  const [id] = square.variables;
  const lead = (id === undefined ? square : square.at(id, 2)).offset;
  if (!isSquare(lead)) return undefined;
  const root = FIELD.sqrt(lead);
  if (id === undefined) return Poly.of(root);
  return root === 0n
    ? undefined
    : Poly.variable(id)
        .scaled(root)
        .plus(square.at(id, 1).over(felt(2n * root)));
}
