// From terms to constraints. Each word is worked out exactly from its operands, whatever the term's range says: a
// range is relied on only after it has been enforced here.

import type { Builder } from "../../../circuit/builder";
import type { Circuit } from "../../../circuit/circuit";
import { bitLength } from "../../../circuit/field";
import { keccak256 } from "../../../circuit/gadgets/keccak";
import type { Message } from "../../../circuit/gadgets/message";
import { permute } from "../../../circuit/gadgets/poseidon";
import { sha256 } from "../../../circuit/gadgets/sha256";
import {
  bitwise,
  divideWords,
  multiply,
  multiplyAddModulo,
  negate,
  sumOf,
} from "../../../circuit/gadgets/word/arithmetic";
import {
  assertWordWithin,
  choose,
  equal,
  lessThan,
  magnitudeOf,
} from "../../../circuit/gadgets/word/compare";
import { Word, Words } from "../../../circuit/gadgets/word/word";
import {
  type Bounds,
  constant,
  contains,
  type Int,
  isConstant,
  powerOfTwo,
  ZERO,
} from "../../../circuit/int";
import { packingOf } from "../../../circuit/packing";
import { publicSpecs } from "../../../circuit/statement";
import type { CallInput } from "../../../receipt/call-manifest";
import { type Model, specOfEachValue } from "../models";
import { idleInputs } from "./models";
import { isFree } from "./trace";
import { runsOf } from "./terms/pack";
import { compact, unsigned } from "./terms/range";
import { BIT, type Term } from "./terms/term";

export interface InlinedModel {
  readonly model: Model;
  readonly circuit: Circuit;
}

export class Lowering {
  readonly words: Words;
  /** What each of the circuit's inputs is, in order. */
  readonly inputs: CallInput[] = [];
  /** How many wires have been retained for the prover. */
  retained = 0;
  readonly #known = new Map<Term, Word>();
  readonly #divisions = new Map<string, ReturnType<typeof divideWords>>();
  readonly #outputs = new Map<Term, Int[]>();

  constructor(
    readonly builder: Builder,
    readonly models: readonly InlinedModel[],
  ) {
    this.words = new Words(builder);
  }

  /** Its operands must have been added. */
  add(term: Term): void {
    const { range, demand } = term;
    if (demand !== undefined) this.builder.label(demand);
    const word = isFree(term) ? this.words.constant(range.min) : this.#wordOf(term);
    this.#known.set(term, demand === undefined || term.op === "input" ? word : within(word, range));
  }

  of(term: Term): Word {
    return this.#known.get(term)!;
  }

  /** For a term that the run itself keeps within narrow bounds. */
  intOf(term: Term, bounds: Bounds): Int {
    const word = within(this.of(term), bounds);
    if (contains(bounds, compact(term.range))) this.#known.set(term, word);
    return word.signed!;
  }

  #wordOf(term: Term): Word {
    const { words, builder } = this;
    const { op, args, data } = term;
    const operands = args.map((arg) => this.of(arg));
    const [a, b, c, d] = operands;
    const bit = (i: number): Int => this.intOf(args[i], BIT);
    switch (op) {
      case "constant":
        return words.constant(data[0]);
      case "unknown":
        return words.constant(0n);
      case "input":
        return this.#input(term);
      case "origin":
        return a;
      case "sum":
        // Turning bits over is free, and keeps them for the mask that this usually is.
        if (args.length === 1 && data[0] === -1n && data[1] === -1n && a.hasBits && a.signed === undefined)
          return words.fromBits(a.bits.map((each) => builder.gates.not(each)));
        return sumOf(words, operands, data.slice(1), data[0]);
      case "pack":
        return this.#pack(term);
      case "mul":
        return multiply(a, b);
      case "div":
      case "mod": {
        const key = args.map(({ id }) => id).join();
        if (!this.#divisions.has(key)) this.#divisions.set(key, divideWords(a, b));
        return this.#divisions.get(key)![op === "div" ? "quotient" : "remainder"];
      }
      case "mulmod":
        return multiplyAddModulo(a, b, c, d);
      case "abs":
        return magnitudeOf(a, negate);
      case "and":
      case "or":
      case "xor":
        return bitwise(op, a, b);
      case "not":
        return words.fromInt(builder.gates.not(bit(0)));
      case "both":
        return words.fromInt(builder.gates.and(bit(0), bit(1)));
      case "select":
        return choose(bit(0), b, c);
      case "equal":
        return words.fromInt(equal(a, b));
      case "less":
        return words.fromInt(lessThan(a, b, data[0] === 1n));
      case "atLeast": {
        const least = data[0] === 1n ? a.signed?.min : 0n;
        const isBelow =
          least === data[1] - 1n
            ? equal(a, words.constant(least))
            : lessThan(a, words.constant(data[1]), data[0] === 1n);
        return words.fromInt(builder.gates.not(isBelow));
      }
      case "keccak":
      case "sha256": {
        const digest = (op === "keccak" ? keccak256 : sha256)(builder, this.#message(term));
        return words.fromBits(bytesIn(digest).flat());
      }
      case "poseidon":
        return words.fromElement(permute(builder, [ZERO, ...operands.map(({ element }) => element)])[0]);
      case "model":
        this.#outputs.set(term, this.#inline(term));
        return words.constant(0n);
      case "output":
        return words.fromInt(this.#outputs.get(args[0])![Number(data[0])]);
    }
  }

  #input({ source, args, range }: Term): Word {
    const { builder, words } = this;
    const origin =
      source?.from === "calldata" ? { from: "calldata", word: source.word, shift: source.shift } : source;
    const at = source!.from === "read" ? { at: this.retained } : {};
    if (source!.from === "read") {
      // The prover finds here where to read.
      const [chain, block, account, key] = args.map((arg) => this.of(arg));
      for (const part of [chain.element, block.element, account.element, ...key.halves]) this.retain(part);
    }
    const ask = (part: CallInput["part"], bounds: Bounds): { value: Int; bits?: Int[] } => {
      this.inputs.push({ ...origin, ...at, part } as CallInput);
      const width = bitLength(bounds.max);
      const isWhole = bounds.min === 0n && bounds.max === powerOfTwo(width) - 1n && width > 1;
      return isWhole ? words.checked(builder.elements.input(), width) : { value: builder.input(bounds) };
    };
    const padded = (bits: Int[], size: number): Int[] => [
      ...bits,
      ...Array<Int>(size - bits.length).fill(ZERO),
    ];
    if (contains(words.narrowBounds, compact(range))) {
      const { value, bits } = ask("whole", compact(range));
      return new Word(words, { value, bits: bits && padded(bits, words.size) });
    }
    const low = ask("low", { min: 0n, max: powerOfTwo(words.half) - 1n });
    const high = ask("high", { min: 0n, max: powerOfTwo(bitLength(unsigned(range).max) - words.half) - 1n });
    const word = new Word(words, {
      halves: [low.value, high.value],
      bits: padded([...low.bits!, ...high.bits!], words.size),
    });
    return within(word, range);
  }

  retain(element: Word["element"]): void {
    this.builder.elements.retain(element);
    this.retained++;
  }

  /** Narrow words that are taken whole need not be taken apart. */
  #pack(term: Term): Word {
    const { words, builder } = this;
    const runs = runsOf(term).map((run) => ({ ...run, word: this.of(run.term) }));
    const isWhole = ({ word, from, width, at }: (typeof runs)[number]): boolean =>
      from === 0 &&
      word.max < powerOfTwo(width) &&
      word.unsigned !== undefined &&
      !word.hasBits &&
      (at >= words.half || at + width <= words.half);
    const bits = [...words.constant(term.data[0]).bits];
    const wholes = runs.filter(isWhole);
    for (const { word, from, width, at } of runs.filter((run) => !wholes.includes(run)))
      bits.splice(at, width, ...word.bits.slice(from, from + width));
    if (wholes.length === 0) return words.fromBits(bits);
    const [low, high] = [0, words.half].map((start) => {
      const inside = wholes.filter(({ at }) => at >= start && at < start + words.half);
      const parts = [
        words.join(bits.slice(start, start + words.half)),
        ...inside.map(({ word }) => word.unsigned!),
      ];
      return builder.toWire(builder.combine(parts, [1n, ...inside.map(({ at }) => powerOfTwo(at - start))]));
    });
    return new Word(words, { halves: [low, high] });
  }

  #message({ args: [length, ...words], data }: Term): Message {
    const bytes = words.flatMap((word) => bytesIn(this.of(word).bits)).slice(0, Number(data[0]));
    return { bytes, length: this.intOf(length, { min: 0n, max: data[0] }) };
  }

  #inline({ args: [condition, ...values], data }: Term): Int[] {
    const { builder, words } = this;
    const { model, circuit } = this.models[Number(data[0])];
    const { signature } = model.key;
    const isCalled = this.intOf(condition, BIT);
    const idle = isConstant(isCalled) && isCalled.min === 1n ? undefined : idleInputs(model, circuit);
    const inputs = values.map((value, i) => {
      const word = idle ? choose(isCalled, this.of(value), words.constant(idle[i])) : this.of(value);
      return word.signed ?? within(word, specOfEachValue(signature.inputs)[i]).signed!;
    });
    const signals = builder.inlining.include(circuit, [...inputs, ZERO]);
    const shown = publicSpecs(signature, "inputs");
    return packingOf(builder.field, [...shown, ...signature.outputs])
      .slice(shown.length)
      .flatMap(({ spec, count, width, perSignal, firstSignal, signalCount }) =>
        signals.slice(firstSignal, firstSignal + signalCount).flatMap((signal, i) => {
          const parts = unpacked(words, signal, Math.min(perSignal, count - i * perSignal), width);
          return parts.map((part) => builder.assertWithin(builder.add(part, constant(spec.min)), spec));
        }),
      );
  }
}

function within(word: Word, range: Bounds): Word {
  const bounds = compact(range);
  return assertWordWithin(word, bounds, bounds.min < 0n);
}

/** A word's bits as bytes, highest first, or a digest's bytes as a word's, lowest first. */
function bytesIn(bits: readonly Int[]): Int[][] {
  return Array.from({ length: bits.length / 8 }, (_, i) =>
    bits.slice(bits.length - 8 * (i + 1), bits.length - 8 * i),
  );
}

/** A full signal has more bits than one range check can take. */
function unpacked(words: Words, signal: Word["element"], count: number, width: number): Int[] {
  const fits = count * width < bitLength(words.builder.field.order) - 1;
  const bits = fits ? words.checked(signal, count * width).bits : words.fromElement(signal).bits;
  return Array.from({ length: count }, (_, i) =>
    words.builder.toWire(words.join(bits.slice(i * width, (i + 1) * width))),
  );
}
