// What an instruction can ask of the path that it is on.

import { inputsOf, nameOfInputs, NotCompilableError } from "../refusal";
import { decide, demand, learn, settled, valuesOf } from "../terms/facts";
import { likelyRanges } from "../terms/bounds";
import { any, both, less, not } from "../terms/logic";
import { type Facts, rangeOn, unsigned } from "../terms/range";
import { fixedValue, type Graph, type Term } from "../terms/term";
import { blend, type Bytes, type Cell, sliceOf } from "./bytes";
import { grainOf, isAt, OUT_OF_BOUNDS, type Scope, type Target } from "./memory";
import { checksWith, conditionOf, type State } from "./state";
import type { World } from "./world";

const MAX_CHOICES = 2048;
const MAX_OFFSET = 2 ** 22;
/** The bytes that one instruction may move, over all the places that they may be. */
const MAX_MOVED = 2 ** 20;
const SMALL_SIZE = 1024n;
const NARROW_IT = "`require` a small limit for it first.";

/** No provable run goes on along this path. */
export class DeadEnd extends Error {}

export class Path implements Scope {
  readonly graph: Graph;

  constructor(
    readonly world: World,
    readonly state: State,
  ) {
    this.graph = world.graph;
  }

  get facts(): Facts {
    return this.state.facts;
  }

  /** `why` follows "the Prover", and says what a run does that fails the condition. */
  require(condition: Term, why: string): void {
    const { state, graph } = this;
    const verdict = decide(state.facts, condition);
    if (verdict === true) return;
    const failure = both(
      conditionOf(graph, state.path),
      verdict === false ? graph.constant(1) : not(condition),
    );
    if (!demand(not(failure), `At ${state.place}, the Prover ${why}`))
      this.refuse(`always ${why}`, "Check its code and its settings.");
    const facts =
      verdict === undefined && (state.path.length === 0 ? state.facts : learn(state.facts, condition));
    if (!facts) throw new DeadEnd();
    state.facts = facts;
    state.checks = checksWith(state, condition);
  }

  given(facts: Facts, condition: Term): Facts | undefined {
    return this.state.checks.reduce(
      (known, check) => known && learn(known, check, true),
      learn(facts, condition),
    );
  }

  refuse(problem: string, remedy?: string): never {
    throw new NotCompilableError(this.state.place, problem, remedy);
  }

  /** `subject` is as in "calls an address". */
  choices(term: Term, subject: string, most = MAX_CHOICES, remedy?: string): bigint[] {
    return valuesOf(this.facts, term, most) ?? this.#refuseUnknown(term, subject, remedy);
  }

  constant(term: Term, subject: string): bigint {
    return fixedValue(settled(this.facts, term)) ?? this.#refuseUnknown(term, subject);
  }

  offsetsOf({ facts, when, offset }: Target, bytes: number): number[] | undefined {
    const most = Math.max(1, Math.min(MAX_CHOICES, Math.floor(MAX_MOVED / bytes)));
    const certain = valuesOf(facts, offset, most);
    const offsets = certain ?? valuesOf(facts, offset, most, likelyRanges(facts));
    if (offsets === undefined || offsets[offsets.length - 1] > MAX_OFFSET) return undefined;
    if (certain === undefined) {
      const isListed = offsets.map((each) => isAt(offset, each, [])).reduce(any);
      this.require(any(not(when), isListed), OUT_OF_BOUNDS);
    }
    return offsets.map(Number);
  }

  refusePointer(pointer: Term): never {
    if (fixedValue(pointer) !== undefined) this.refuse(`uses memory beyond ${MAX_OFFSET} bytes`);
    return this.#refuseUnknown(pointer, "uses a place in memory", NARROW_IT);
  }

  /** The most that a size can be. */
  most(size: Term): number {
    const { max } = unsigned(rangeOn(this.facts, size));
    if (max <= SMALL_SIZE || (fixedValue(size) !== undefined && max <= MAX_MOVED)) return Number(max);
    if (fixedValue(size) !== undefined) this.refuse(`moves over ${MAX_MOVED} bytes at once`);
    const likely = unsigned(likelyRanges(this.facts)(size)).max;
    if (likely > MAX_MOVED) return this.#refuseUnknown(size, "moves a number of bytes", NARROW_IT);
    if (likely < max) this.require(less(size, this.graph.constant(likely + 1n)), OUT_OF_BOUNDS);
    return Number(likely);
  }

  load(pointer: Term, size: Term): Bytes {
    const length = settled(this.facts, size);
    return { cells: this.state.memory.read(this, pointer, this.most(length)), length };
  }

  save(pointer: Term, bytes: Bytes): void {
    this.state.memory = this.state.memory.write(this, pointer, bytes);
  }

  /** Bytes of calldata, code or return data, where those past the end are zero. */
  part(source: Bytes, offset: Term, size: Term): Bytes {
    const length = settled(this.facts, size);
    const count = this.most(length);
    const place = settled(this.facts, offset);
    const starts = count === 0 ? [] : this.choices(place, "reads data at a place", MAX_CHOICES, NARROW_IT);
    const grain = grainOf(starts.map(Number));
    let cells: Cell[] | undefined;
    for (const start of starts) {
      const found = sliceOf(this.facts, source, start, count);
      cells = cells ? blend(isAt(place, start, starts), found, cells, grain) : found;
    }
    return { cells: cells ?? [], length };
  }

  #refuseUnknown(term: Term, subject: string, remedy?: string): never {
    this.world.fixInputsOf(term);
    return this.refuse(`${subject} that depends on ${nameOfInputs(inputsOf([term]))}`, remedy);
  }
}
