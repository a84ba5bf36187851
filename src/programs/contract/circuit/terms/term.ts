// The values of a run as a graph of operations on 256-bit words. Equal operations on equal operands are one term.

import type { ReadKind } from "../../../../chain/reads/read";
import { type Bounds, isConstant } from "../../../../circuit/int";
import { LemmaError } from "../../../../support/errors";

export const WORD = 2n ** 256n;
export const SIGN = 2n ** 255n;
export const ANY: Bounds = { min: 0n, max: WORD - 1n };
export const BIT: Bounds = { min: 0n, max: 1n };

const MAX_TERMS = 2 ** 21;

/** After each colon is what `data` holds. */
export type Op =
  | "constant"
  | "input"
  /** What Lemma does not follow, such as the gas left. No proof may depend on it. */
  | "unknown"
  /** The free memory pointer where it is not a constant: its operand, which sums do not look into. */
  | "origin"
  /** : an offset, and a weight for each operand. */
  | "sum"
  /** : constant bits, and for each operand the first bit taken, how many, and where they go. */
  | "pack"
  | "mul"
  | "div"
  | "mod"
  | "abs"
  | "and"
  | "or"
  | "xor"
  /** (a · b + c) mod n */
  | "mulmod"
  /** These two take bits. */
  | "not"
  | "both"
  | "select"
  | "equal"
  /** : 1 if signed. */
  | "less"
  /** : 1 if signed, and the threshold. */
  | "atLeast"
  /** Of a length and then words, zero from that length on. : the most bytes. */
  | "keccak"
  | "sha256"
  | "poseidon"
  /** : the model's place among the program's. It has no value of its own. */
  | "model"
  /** Of a model. : which value. */
  | "output";

export type Source =
  /** The calldata's word at that place after the selector, shifted right. */
  | { readonly from: "calldata"; readonly argument: string; readonly word: number; readonly shift: number }
  /** Its operands are the chain, the block, the account and the key. */
  | { readonly from: "read"; readonly kind: ReadKind }
  | { readonly from: "chain" | "settlement" | "prover" }
  | { readonly from: "unknown"; readonly what: string };

export interface Term {
  readonly graph: Graph;
  /** Above those of its operands. */
  readonly id: number;
  readonly op: Op;
  readonly args: readonly Term[];
  readonly data: readonly bigint[];
  readonly source?: Source;
  /** The source line that first made it. */
  readonly place: string;
  /** Whether an unknown value is among its operands, or theirs. */
  readonly isDoubtful: boolean;
  /** Holds in every provable run, on paths that it takes or not. A negative bound stands for a word with its top bit set. */
  range: Bounds;
  /** Set once the circuit must enforce the range. It says why, for a prover who fails it. */
  demand?: string;
}

export class Graph {
  readonly terms: Term[] = [];
  place = "the Prover";
  readonly #known = new Map<string, Term>();

  constant(value: bigint | number): Term {
    const word = BigInt.asUintN(256, BigInt(value));
    return this.term("constant", [], [word], () => ({ min: word, max: word }));
  }

  term(op: Op, args: readonly Term[], data: readonly bigint[], rangeOf: () => Bounds, source?: Source): Term {
    const key = `${op} ${args.map(({ id }) => id).join()} ${data.map((each) => each.toString(32)).join()}`;
    let term = this.#known.get(key);
    if (term === undefined) this.#known.set(key, (term = this.fresh(op, args, data, rangeOf(), source)));
    return term;
  }

  /** A term that is like no other. */
  fresh(op: Op, args: readonly Term[], data: readonly bigint[], range: Bounds, source?: Source): Term {
    const { terms, place } = this;
    if (terms.length >= MAX_TERMS) {
      throw new LemmaError(
        `At ${place}, the Prover has taken over ${MAX_TERMS} operations, the limit for a circuit.`,
        'Lower `maxLoops` or `maxLengths`. The seal "attested" can run it as it is.',
      );
    }
    const isDoubtful = op === "unknown" || args.some((each) => each.isDoubtful);
    const term = { graph: this, id: terms.length, op, args, data, source, place, isDoubtful, range };
    terms.push(term);
    return term;
  }

  unknown(what: string, range = ANY): Term {
    return this.fresh("unknown", [], [], range, { from: "unknown", what });
  }
}

/** The word, if it can be only one. */
export function fixedValue({ range }: Term): bigint | undefined {
  return isConstant(range) ? range.min : undefined;
}

export function isBit({ range }: Term): boolean {
  return range.min >= 0n && range.max <= 1n;
}

/** Those terms that the roots are made from, themselves included. It does not look below one that `stops`. */
export function reachedFrom(
  roots: Iterable<Term>,
  stops: (term: Term) => boolean,
  seen = new Set<Term>(),
): Set<Term> {
  const waiting = [...roots];
  for (let term = waiting.pop(); term !== undefined; term = waiting.pop()) {
    if (seen.has(term)) continue;
    seen.add(term);
    if (!stops(term)) for (const arg of term.args) waiting.push(arg);
  }
  return seen;
}
