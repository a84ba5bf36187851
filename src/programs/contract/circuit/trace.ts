// From a Prover's bytecode to all that its circuit must say, as terms.

import { type AbiParameter, type Hex, hexToBytes } from "viem";
import { READ_KINDS } from "../../../chain/reads/read";
import { isConstant } from "../../../circuit/int";
import { PROOF_BYTES } from "../../../receipt/sealed";
import { SENDER } from "../limits";
import { layOut, type Lengths } from "./calldata";
import { demandKnown } from "./doubt";
import { after, bytesOf, cellsOf, fixedCells, wordsOf } from "./evm/bytes";
import { Executor, type ExecutorSettings } from "./evm/executor";
import { DeadEnd, Path } from "./evm/path";
import { conditionOf } from "./evm/state";
import { type Ground, type TracedRead, Unfixed, World } from "./evm/world";
import { assertNoLeak } from "./leaks";
import { NotCompilableError } from "./refusal";
import { any, isZero, less, not, select } from "./terms/logic";
import { shiftLeft, slice } from "./terms/pack";
import { NO_FACTS } from "./terms/range";
import { fixedValue, Graph, reachedFrom, type Term } from "./terms/term";

export interface Subject extends ExecutorSettings {
  readonly selector: Hex;
  readonly parameters: readonly AbiParameter[];
  readonly lengths: Lengths;
  /** How messages name the function, until an instruction has a line. */
  readonly name: string;
}

/** A read's kind, chain, block, account, key and value. All are zero where the run does not make it. */
export type ShownRead = readonly Term[];

export interface Trace {
  readonly graph: Graph;
  readonly chain: Term;
  readonly settlement: Term;
  readonly prover: Term;
  /** The return data after the Proof, in words that are zero from its end on, and its length in bytes. */
  readonly values: readonly Term[];
  readonly length: Term;
  readonly reads: readonly {
    readonly shown: ShownRead;
    readonly value: Term;
    readonly isFixed: boolean;
    readonly place: string;
  }[];
  /** What setup found and relies on, by name. */
  readonly fixed: ReadonlyMap<string, string>;
}

export async function traceCall(subject: Subject, ground: Ground): Promise<Trace> {
  const toFix = new Set<string>();
  for (;;) {
    try {
      return await traceWith(subject, new World(new Graph(), ground, toFix));
    } catch (error) {
      if (!(error instanceof Unfixed)) throw error;
      for (const name of error.names) toFix.add(name);
    }
  }
}

/** The terms that a circuit must work out: what the proof shows, what is demanded, and all that those are made from. */
export function liveTerms({ graph, chain, settlement, prover, values, length, reads }: Trace): Term[] {
  const roots = [
    chain,
    settlement,
    prover,
    length,
    ...values,
    ...reads.flatMap(({ shown }) => shown),
    ...demandsOf(graph),
  ];
  return [...reachedFrom(roots, isFree)].sort((a, b) => a.id - b.id);
}

/** A constant that no demand has made one. */
export function isFree(term: Term): boolean {
  return fixedValue(term) !== undefined && term.demand === undefined;
}

async function traceWith(subject: Subject, world: World): Promise<Trace> {
  const { graph, home, prover, ground } = world;
  const place = (graph.place = subject.name);
  const words = layOut(subject.parameters, (name) => subject.lengths[name]).map(
    ({ range, argument, shift }, word) =>
      isConstant(range)
        ? graph.constant(range.min)
        : shiftLeft(graph.fresh("input", [], [], range, { from: "calldata", argument, word, shift }), shift),
  );
  const calldata = bytesOf(graph, [
    ...fixedCells(graph, hexToBytes(subject.selector)),
    ...words.flatMap(cellsOf),
  ]);
  const frame = {
    address: prover,
    caller: graph.constant(BigInt(SENDER)),
    calldata,
    site: home,
    isOwn: true,
    isStatic: false,
    isVital: true,
    depth: 0,
  };
  const end = await new Executor(world, subject).call(ground.code, frame, {
    path: [],
    facts: NO_FACTS,
    destination: home,
    place,
  });
  if (end === undefined)
    throw new NotCompilableError(graph.place, "always reverts", "Check its code and its settings.");

  const path = new Path(world, end);
  const { returned } = end;
  const blank = wordsOf(end.facts, returned).slice(0, PROOF_BYTES / 32);
  const conditions = [
    not(less(returned.length, graph.constant(PROOF_BYTES))),
    isZero(slice(returned.length, 0, 5)),
    ...blank.map(isZero),
  ];
  try {
    for (const condition of conditions)
      path.require(condition, "fails to return `proof()` and then whole words");
  } catch (error) {
    throw error instanceof DeadEnd
      ? new NotCompilableError(end.place, "does not return `proof()` first")
      : error;
  }
  const rest = after(returned, PROOF_BYTES);
  const [values, { length }] = [wordsOf(end.facts, rest), rest];

  const reads = neededReads(world, [length, ...values, ...demandsOf(graph)]);
  assertNoLeak(reads, [length, ...values]);
  const shown = reads.map((read) => ({ ...read, shown: shownOf(read), place: read.uses[0].place }));
  demandKnown([length, ...values, ...shown.flatMap((read) => read.shown), ...demandsOf(graph)]);
  return {
    graph,
    chain: home.chain,
    settlement: home.block,
    prover,
    values,
    length,
    reads: shown,
    fixed: world.fixed,
  };
}

/** A value that nothing uses need not be proven. */
function neededReads({ reads }: World, roots: readonly Term[]): TracedRead[] {
  const used = reachedFrom(roots, isFree);
  const needed = new Set<TracedRead>();
  for (let count = -1; count < needed.size;) {
    count = needed.size;
    for (const read of reads.values()) {
      if (needed.has(read) || !(read.isFixed || used.has(read.value))) continue;
      needed.add(read);
      reachedFrom(
        [...read.location, ...read.uses.flatMap(({ path }) => path.map(({ condition }) => condition))],
        isFree,
        used,
      );
    }
  }
  return [...reads.values()].filter((read) => needed.has(read));
}

function shownOf({ kind, location, value, uses }: TracedRead): ShownRead {
  const { graph } = value;
  graph.place = uses[0].place;
  const isMade = uses.map(({ path }) => conditionOf(graph, path)).reduce(any);
  return [graph.constant(READ_KINDS.indexOf(kind)), ...location, value].map((part) =>
    select(isMade, part, graph.constant(0)),
  );
}

function demandsOf({ terms }: Graph): Term[] {
  return terms.filter(({ demand }) => demand !== undefined);
}
