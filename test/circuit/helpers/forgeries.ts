import type { Assignment } from "../../../src/circuit/assignment";
import { type Circuit, Hint, STEP_WORDS } from "../../../src/circuit/circuit";
import { bitLength, type Field, reduce } from "../../../src/circuit/field";
import type { Step } from "../../../src/circuit/witness";

/** Values to put on wires. The first wire is the one that the lie is about. */
export type Forgery = readonly (readonly [wire: number, value: bigint])[];

/** The lies that a prover might tell in place of a step's honest values. Some go on to the wires of later steps. */
export function forgeriesOf(circuit: Circuit, step: Step, honest: Assignment): Forgery[] {
  const { field } = circuit;
  const { hint, firstWire: wire } = step;
  if (hint === Hint.Input) return [];
  if (hint === Hint.Bits) return forgedBits(field, step, honest);
  const value = honest.get(wire);
  const lies = hint === Hint.AtLeast ? [1n - value, 2n, -1n] : [value + 1n, value - 1n, -value, 0n];
  const alone = [...new Set(lies)].filter((lie) => lie !== value).map((lie): Forgery => [[wire, lie]]);
  return isWide(hint) ? [...alone, ...forgedDivisions(circuit, step.index, honest)] : alone;
}

export function isWide(hint: Hint): boolean {
  return hint === Hint.WideQuotient || hint === Hint.WideRemainder;
}

/** Lies about all the limbs of a quotient and its remainder at once, told at the first limb. */
function forgedDivisions(circuit: Circuit, index: number, honest: Assignment): Forgery[] {
  const { steps, field, sumStarts, termWires, termCoefficients, coefficients } = circuit;
  const termsOf = (sum: number) =>
    Array.from(termWires.subarray(sumStarts[sum], sumStarts[sum + 1]), (wire, i) => ({
      wire,
      number: coefficients[termCoefficients[sumStarts[sum] + i]] - 1n,
    }));
  const limbsFrom = (start: number) => {
    const limbs = [];
    for (let at = start; steps[at] === steps[start] && steps[at + 3] === steps[start + 3]; at += STEP_WORDS) {
      const [shift, width] = termsOf(steps[at + 5]).map(({ number }) => number);
      limbs.push({ wire: steps[at + 1], shift, width });
    }
    return limbs;
  };
  const at = index * STEP_WORDS;
  const own = limbsFrom(at);
  if (own[0].shift > 0n) return [];
  // A carry from one limb into the next keeps the number.
  const forgeries = own.slice(1).map((limb, i): Forgery => [
    [own[i].wire, honest.get(own[i].wire) + (1n << own[i].width)],
    [limb.wire, honest.get(limb.wire) - 1n],
  ]);
  if (steps[at] === Hint.WideRemainder) return forgeries;

  let next = at + own.length * STEP_WORDS;
  while (next < steps.length && !isWide(steps[next])) next += STEP_WORDS;
  const rest = steps[next] === Hint.WideRemainder ? limbsFrom(next) : [];
  const [x, y] = [steps[at + 3], steps[at + 4]].map((sum) =>
    termsOf(sum).reduce((total, { wire, number }) => total + (reduce(field, honest.get(wire)) << number), 0n),
  );
  if (y === 0n) return forgeries;
  const spelt = (limbs: typeof own, value: bigint) =>
    limbs.map(({ wire, shift, width }, i): [number, bigint] => [
      wire,
      i + 1 < limbs.length ? BigInt.asUintN(Number(width), value >> shift) : value >> shift,
    ]);
  // Dividing x plus the order spells an element a second way. A power of two is what a lost carry would hide.
  const excesses = [field.order, ...[1n, 2n, 4n, 6n, 8n].map((limbs) => 1n << (limbs * own[0].width))];
  const pairs = [
    [x / y - 1n, (x % y) + y],
    [x / y + 1n, (x % y) - y],
    ...excesses.map((excess) => [(x + excess) / y, (x + excess) % y]),
  ];
  for (const [quotient, remainder] of pairs) {
    const lie = [...spelt(own, quotient), ...spelt(rest, remainder)];
    const changes = lie.filter(([wire, value]) => reduce(field, value - honest.get(wire)) !== 0n);
    if (changes.length > 0) forgeries.push(changes);
  }
  return forgeries;
}

function forgedBits({ order }: Field, { firstWire, count }: Step, honest: Assignment): Forgery[] {
  const bits = Array.from({ length: count }, (_, i) => honest.get(firstWire + i));
  const forgeries = bits.map((bit, i): Forgery => [[firstWire + i, 1n - bit]]);

  // Flip a neighbour and keep the total, which takes a value that is not a bit.
  for (let i = 0; i < count && count > 1; i++) {
    const [other, weight] = i + 1 < count ? [i + 1, 2n] : [i - 1, (order + 1n) / 2n];
    const rise = 1n - 2n * bits[other];
    forgeries.push([
      [firstWire + i, bits[i] - rise * weight],
      [firstWire + other, bits[other] + rise],
    ]);
  }

  // Enough bits can spell the same field element in a second way.
  const total = bits.reduceRight((sum, bit) => 2n * sum + bit, 0n);
  const alias = reduce({ order }, total) + order;
  if (bitLength(alias) <= count) {
    forgeries.push(bits.map((_, i) => [firstWire + i, (alias >> BigInt(i)) & 1n]));
  }
  return forgeries;
}
