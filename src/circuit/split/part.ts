// One part as a circuit of its own: it opens the links that it reads, runs its steps, and commits to its links.

import { Builder } from "../builder";
import { type Circuit, Hint, STEP_WORDS } from "../circuit";
import { commit } from "../commitment";
import type { Element } from "../elements";
import { ONE, powerOfTwo } from "../int";
import { EMPTY_SUM, Recorder } from "../recorder";
import type { Word } from "./links";
import type { Outline } from "./outline";
import type { Plan } from "./plan";

/**
 * How a prover passes values between parts, through one list of slots:
 *
 *   the whole circuit's inputs; a salt for each link; the whole circuit's retained wires; the links' words
 */
export interface Wiring {
  /** The slot of each of the part's inputs. */
  readonly reads: readonly number[];
  /** The slot of each of its retained wires. */
  readonly writes: readonly number[];
}

export interface Part extends Wiring {
  readonly circuit: Circuit;
  /** The place of each of its signals in one list: the whole circuit's signals, and then the links. */
  readonly signals: readonly number[];
}

export function buildPart(outline: Outline, plan: Plan, index: number): Part {
  return new PartBuilder(outline, plan, index).build();
}

class PartBuilder {
  readonly #recorder: Recorder;
  readonly #builder: Builder;
  readonly #reads: number[] = [];
  readonly #writes: number[] = [];
  readonly #signals: number[] = [];
  /** The part's wire for each wire of an earlier part that it reads, and for its public and retained ones. */
  readonly #wires = new Map<number, number>([[0, 0]]);
  readonly #firstOwn: number;
  /** What to add to one of its own inner wires. */
  #shift = 0;

  constructor(
    readonly outline: Outline,
    readonly plan: Plan,
    readonly index: number,
  ) {
    this.#recorder = new Recorder(outline.circuit.field);
    this.#builder = new Builder(outline.circuit.field, { recorder: this.#recorder });
    this.#firstOwn = outline.wireStarts[plan.parts[index].firstStep];
  }

  build(): Part {
    const { outline, plan } = this;
    const { firstStep, endStep } = plan.parts[this.index];
    const fetched = new Set<number>();
    for (let step = firstStep; step < endStep; step++) {
      outline.forEachRead(step, this.#firstOwn, (wire) => fetched.add(wire));
    }
    // These keep their order, so that no sum needs sorting again.
    const wanted = new Map<number, Set<number>>();
    for (const wire of Uint32Array.from(fetched).sort()) {
      this.#wires.set(wire, this.#addWires(1));
      const [link, word] = plan.places.get(wire)!;
      wanted.set(link, (wanted.get(link) ?? new Set<number>()).add(word));
    }
    this.#shift = this.#addWires(outline.wireStarts[endStep] - this.#firstOwn) - this.#firstOwn;

    this.#builder.label("a link from an earlier part");
    for (const [link, words] of wanted) this.#receive(link, words);
    this.#copySteps(firstStep, endStep);
    this.#builder.label("a link to a later part");
    plan.links.forEach(({ maker }, link) => maker === this.index && this.#send(link));

    this.#builder.publishInput();
    this.#reads.push(outline.circuit.inputCount - 1);
    this.#signals.push(outline.circuit.publicCount - 1);
    return {
      circuit: this.#recorder.finish(),
      reads: this.#reads,
      writes: this.#writes,
      signals: this.#signals,
    };
  }

  /** Hashes every word, and unpacks the wanted ones. */
  #receive(link: number, wanted: ReadonlySet<number>): void {
    const { elements } = this.#builder;
    const words = this.plan.links[link].words.map((cargo, i) => {
      const word = elements.input();
      this.#reads.push(this.#slotOfWord(link, i));
      if (!wanted.has(i)) return word;
      const limbs = cargo[0].width === undefined ? [word] : this.#builder.split(word, widthsOf(cargo));
      cargo.forEach(({ wire, min }, k) => {
        const own = this.#wires.get(wire);
        if (own === undefined) return;
        const difference = this.#recorder.addSum(
          elements.combine([limbs[k], ONE, alone(own)], [1n, min, -1n]),
        );
        this.#recorder.addStep(Hint.Residue, own, 1, EMPTY_SUM, EMPTY_SUM, difference);
        this.#recorder.addConstraint(EMPTY_SUM, EMPTY_SUM, difference);
      });
      return word;
    });
    this.#publish(link, words);
  }

  #send(link: number): void {
    const { elements } = this.#builder;
    const words = this.plan.links[link].words.map((cargo, i) => {
      let shift = 0;
      const weights = widthsOf(cargo).map((width) => powerOfTwo((shift += width) - width));
      const values = cargo.map(({ wire, min, width }) => {
        const value = elements.combine([alone(wire + this.#shift), ONE], [1n, -min]);
        // The constraints that hold a wire to its bounds may lie beyond the cut.
        if (width !== undefined) this.#builder.split(value, [width]);
        return value;
      });
      const word = elements.combine(values, weights);
      elements.retain(word);
      this.#writes.push(this.#slotOfWord(link, i));
      return word;
    });
    this.#publish(link, words);
  }

  #publish(link: number, words: readonly Element[]): void {
    const { field, inputCount, publicCount } = this.outline.circuit;
    const { elements } = this.#builder;
    const spec = {
      name: "",
      type: "field",
      shape: [words.length],
      fractionBits: 0,
      min: 0n,
      max: field.order - 1n,
    } as const;
    elements.publish(
      commit(this.#builder, { domain: `link ${link}`, specs: [spec] }, words, elements.input()),
    );
    this.#reads.push(inputCount + link);
    this.#signals.push(publicCount + link);
  }

  #copySteps(firstStep: number, endStep: number): void {
    const { circuit, rowStarts, firstInner } = this.outline;
    const { steps, rows, labels } = circuit;
    const recorder = this.#recorder;
    const wireOf = (wire: number): number =>
      wire >= this.#firstOwn ? wire + this.#shift : this.#wires.get(wire)!;
    const copy = recorder.copier(circuit, wireOf);

    let input = 0;
    for (let step = 0; step < firstStep; step++)
      if ((steps[step * STEP_WORDS] as Hint) === Hint.Input) input++;
    let label = Math.max(
      0,
      labels.findLastIndex((each) => each.firstStep <= firstStep),
    );
    for (let step = firstStep; step < endStep; step++) {
      for (; labels[label]?.firstStep <= step; label++) recorder.addLabel(labels[label].text);
      const at = step * STEP_WORDS;
      const hint: Hint = steps[at];
      const [wire, count] = [steps[at + 1], steps[at + 2]];
      if (hint === Hint.Input) this.#reads.push(input++);
      if (count > 0 && wire < firstInner) this.#addFront(wire);
      const sums = [steps[at + 3], steps[at + 4], steps[at + 5]];
      const copies = sums.map(copy);
      recorder.addStep(hint, count > 0 ? wireOf(wire) : 0, count, copies[0], copies[1], copies[2]);

      // A step shares its sums with its constraints, and a bit's constraint has one sum three times.
      const shared = (sum: number): number => (sums.includes(sum) ? copies[sums.indexOf(sum)] : copy(sum));
      for (let row = 3 * rowStarts[step]; row < 3 * rowStarts[step + 1]; row += 3) {
        const isBit = rows[row] === rows[row + 1] && rows[row] === rows[row + 2];
        const a = isBit ? copy(rows[row]) : shared(rows[row]);
        recorder.addConstraint(a, isBit ? a : shared(rows[row + 1]), isBit ? a : shared(rows[row + 2]));
      }
    }
  }

  #addFront(wire: number): void {
    const { inputCount, publicCount } = this.outline.circuit;
    const own = this.#addWires(1);
    this.#wires.set(wire, own);
    if (wire <= publicCount) {
      this.#recorder.publicWires.push(own);
      this.#signals.push(wire - 1);
    } else {
      this.#recorder.retainedWires.push(own);
      this.#writes.push(inputCount + this.plan.links.length + wire - publicCount - 1);
    }
  }

  #slotOfWord(link: number, word: number): number {
    const { circuit, firstInner } = this.outline;
    const { links } = this.plan;
    const retained = firstInner - circuit.publicCount - 1;
    return circuit.inputCount + links.length + retained + links[link].firstWord + word;
  }

  /** Nothing here relies on their bounds. */
  #addWires(count: number): number {
    return this.#recorder.addWires(count, { min: 0n, max: this.#recorder.field.order - 1n });
  }
}

function widthsOf(word: Word): number[] {
  return word.map(({ width = 0 }) => width);
}

function alone(wire: number): Element {
  return { wires: [wire], coefficients: [1n] };
}
