import { Hint } from "../../../src/circuit/circuit";
import { constant, ZERO } from "../../../src/circuit/int";
import type { Case } from "./gadget";
import { range } from "./scales";

/** Gadgets that an honest prover gets right and a dishonest one can cheat, with an input that shows it. */
export const UNSOUND: Record<string, Case & { readonly witnessedBy: bigint }> = {
  "a bit with only its booleanity constraint": {
    inputs: [range(0, 7)],
    witnessedBy: 5n,
    build: (b, [x]) => b.adviseStairs(x, [4n]),
    plain: ([x]) => [BigInt(x >= 4n)],
  },
  "a quotient whose remainder is never range-checked": {
    inputs: [range(0, 15)],
    witnessedBy: 7n,
    build(b, [x]) {
      const quotient = b.advise(Hint.Quotient, x, constant(3n), range(0, 5));
      return [quotient, b.toWire(b.combine([x, quotient], [1n, -3n]))];
    },
    plain: ([x]) => [x / 3n, x % 3n],
  },
  "a remainder that may equal the divisor": {
    inputs: [range(0, 15)],
    witnessedBy: 6n,
    build(b, [x]) {
      const quotient = b.advise(Hint.Quotient, x, constant(3n), range(0, 5));
      b.assertWithin(b.combine([x, quotient], [1n, -3n]), range(0, 3));
      return [quotient];
    },
    plain: ([x]) => [x / 3n],
  },
  "a zero with a free sign": {
    inputs: [range(-4, 4)],
    witnessedBy: 0n,
    build(b, [x]) {
      const [sign] = b.adviseStairs(x, [0n]);
      b.assertWithin(b.multiply(b.scale(sign, 2n, -1n), x), range(0, 4));
      return [sign];
    },
    plain: ([x]) => [BigInt(x >= 0n)],
  },
  "a root that may be too small": {
    inputs: [range(0, 15)],
    witnessedBy: 10n,
    build(b, [x]) {
      const root = b.advise(Hint.Root, x, ZERO, range(0, 3));
      b.assertWithin(b.subtract(x, b.multiply(root, root)), range(0, 15));
      return [root];
    },
    plain: ([x]) => [BigInt(Math.floor(Math.sqrt(Number(x))))],
  },
};
