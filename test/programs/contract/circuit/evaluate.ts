// What each term of a graph comes to, in plain integers. It is much faster than a witness, so a test can try every input.
import { runsOf } from "../../../../src/programs/contract/circuit/terms/pack";
import type { Graph, Term } from "../../../../src/programs/contract/circuit/terms/term";

const word = (value: bigint | boolean) => BigInt.asUintN(256, BigInt(value));

/** By id. Undefined if the run breaks a demand. `given` answers for inputs and hashes. */
export function evaluate({ terms }: Graph, given: (term: Term, operands: bigint[]) => bigint) {
  const values: bigint[] = [];
  for (const term of terms) {
    const operands = term.args.map(({ id }) => values[id]);
    const value = word(valueOf(term, operands) ?? given(term, operands));
    const { min, max } = term.range;
    if (term.demand !== undefined && word(value - min) > max - min) return undefined;
    values.push(value);
  }
  return values;
}

function valueOf(term: Term, operands: bigint[]): bigint | boolean | undefined {
  const { op, data } = term;
  const [a, b, c, d] = operands;
  const read = (value: bigint) => (data[0] === 1n ? BigInt.asIntN(256, value) : value);
  switch (op) {
    case "constant":
      return data[0];
    case "unknown":
      return 0n;
    case "origin":
      return a;
    case "sum":
      return operands.reduce((total, each, i) => total + each * data[i + 1], data[0]);
    case "pack":
      return runsOf(term).reduce(
        (bits, { from, width, at }, i) =>
          bits | (BigInt.asUintN(width, operands[i] >> BigInt(from)) << BigInt(at)),
        data[0],
      );
    case "mul":
      return a * b;
    case "div":
      return b && a / b;
    case "mod":
      return b && a % b;
    case "mulmod":
      return d && (a * b + c) % d;
    case "abs":
      return a >> 255n ? -a : a;
    case "and":
    case "both":
      return a & b;
    case "or":
      return a | b;
    case "xor":
      return a ^ b;
    case "not":
      return a === 0n;
    case "select":
      return a ? b : c;
    case "equal":
      return a === b;
    case "less":
      return read(a) < read(b);
    case "atLeast":
      return read(a) >= data[1];
    default:
      return undefined;
  }
}
