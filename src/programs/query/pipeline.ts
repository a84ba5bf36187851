// A stream's steps, as functions that rows are pushed through. Only a zip of two streams holds any back.

import type { Log } from "../../chain/logs/filter";
import { LemmaError, quote } from "../../support/errors";
import type { CallData, QueryData, Step, StreamData } from "./data";
import { ArithmeticFault, type Column, compileFormula, type Row } from "./formula";
import { type EventSource, eventSource } from "./sources";
import { NAME } from "./syntax";

/** Values in the rows that wait for a partner, in all of a query's zips together. */
export const MAX_HELD = 2_000_000;
/** Hidden ones count too. It bounds the work for one event, and the number of streams. */
const MAX_COLUMNS = 256;
const MAX_NAME = 64;

/** What a row is blamed on. */
export type Origin = Pick<Log, "blockNumber" | "txIndex" | "index" | "address"> & { readonly event: string };

export type Sink = (row: Row, origin: Origin) => void;

/** Values that are found before the stream is read, and are appended to every row. */
export interface Single {
  readonly columns: readonly Column[];
  readonly canonical: unknown;
}

/** What the steps of one pass over the blocks share. */
export interface Pass {
  readonly values: ReadonlyMap<Single, Row>;
  held: number;
}

export interface Reading {
  push(log: Log): void;
  end(): void;
}

export interface Pipeline<Of extends Single> {
  readonly columns: readonly Column[];
  readonly sources: readonly EventSource[];
  readonly singles: readonly Of[];
  readonly canonical: unknown;
  open(sink: Sink, pass: Pass): Reading;
}

export type SingleOf<Of extends Single> = (data: CallData | QueryData, as: string) => Of;

export function placeOf({ event, address, blockNumber, txIndex, index }: Origin): string {
  return `the ${event} of ${address} in block ${blockNumber} (transaction ${txIndex}, log ${index})`;
}

/** Says which event an ArithmeticFault is of. */
export function blaming(origin: Origin, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof ArithmeticFault)) throw error;
    throw new LemmaError(
      `The query ${error.message}, at ${placeOf(origin)}.`,
      "Filter such events out, or change the formula: `mulDiv` has no overflow on the way.",
    );
  }
}

export function pipelineOf<Of extends Single>(stream: StreamData, singleOf: SingleOf<Of>): Pipeline<Of> {
  const source = eventSource(stream);
  const first: Pipeline<Of> = {
    columns: source.columns,
    sources: [source],
    singles: [],
    canonical: source.canonical,
    open: (sink) => ({
      push: (log) => {
        const row = source.rowOf(log);
        if (row === undefined) return;
        const { blockNumber, txIndex, index, address } = log;
        const origin = { event: source.name, blockNumber, txIndex, index, address };
        blaming(origin, () => sink(row, origin));
      },
      end: () => {},
    }),
  };
  return stream.steps.reduce((before, step) => narrow(withStep(before, step, singleOf)), narrow(first));
}

function narrow<Of extends Single>(pipeline: Pipeline<Of>): Pipeline<Of> {
  if (pipeline.columns.length <= MAX_COLUMNS) return pipeline;
  throw new LemmaError(`A stream of the query has over ${MAX_COLUMNS} columns.`, "Map and zip fewer.");
}

function withStep<Of extends Single>(before: Pipeline<Of>, step: Step, singleOf: SingleOf<Of>): Pipeline<Of> {
  const then = (
    terms: unknown,
    added: readonly Column[],
    change: (row: Row, pass: Pass) => Row | undefined,
  ): Pipeline<Of> => ({
    ...before,
    columns: [...before.columns, ...added],
    canonical: [step.op, before.canonical, terms],
    open: (sink, pass) =>
      before.open((row, origin) => {
        const changed = change(row, pass);
        if (changed !== undefined) sink(changed, origin);
      }, pass),
  });
  if (step.op === "filter") {
    const { tree, of } = compileFormula(step.keep, before.columns, "bool");
    return then(tree, [], (row) => (of(row) ? row : undefined));
  }
  if (step.op === "map") {
    const added = Object.keys(step.columns)
      .sort()
      .map((name) => ({ name: checkedName(name), ...compileFormula(step.columns[name], before.columns) }));
    return then(
      added.map(({ name, tree }) => [name, tree]),
      added,
      (row) => [...row, ...added.map(({ of }) => of(row))],
    );
  }
  const as = checkedName(step.as);
  if ("event" in step.with) return paired(before, pipelineOf(step.with, singleOf), as);
  const single = singleOf(step.with, as);
  const appended = then([as, single.canonical], single.columns, (row, { values }) => [
    ...row,
    ...values.get(single)!,
  ]);
  return { ...appended, singles: [...before.singles, single] };
}

/** The nth row of one goes with the nth of the other, and is blamed on the first's event. */
function paired<Of extends Single>(left: Pipeline<Of>, right: Pipeline<Of>, as: string): Pipeline<Of> {
  return {
    columns: [...left.columns, ...right.columns.map(({ name, type }) => ({ name: `${as}.${name}`, type }))],
    sources: [...left.sources, ...right.sources],
    singles: [...left.singles, ...right.singles],
    canonical: ["pair", left.canonical, as, right.canonical],
    open: (sink, pass) => {
      // By position. They are all of the stream that is ahead.
      const waiting = new Map<number, readonly [Row, Origin]>();
      const counts = [0, 0];
      const unpaired = (fault: string): LemmaError =>
        new LemmaError(
          `The streams of the zip ${quote(as)} ${fault}: nothing goes with ${placeOf(waiting.get(Math.min(...counts))![1])}.`,
          "Filter them so that their events come in pairs.",
        );
      const readings = [left, right].map((each, side) =>
        each.open((row, origin) => {
          const position = counts[side]++;
          const other = waiting.get(position);
          if (other === undefined) {
            waiting.set(position, [row, origin]);
            if ((pass.held += row.length) > MAX_HELD)
              throw unpaired(`are ${waiting.size} rows apart, and over ${MAX_HELD} values wait in memory`);
            return;
          }
          waiting.delete(position);
          pass.held -= other[0].length;
          const [pair, blamed] =
            side === 0 ? [[...row, ...other[0]], origin] : [[...other[0], ...row], other[1]];
          blaming(blamed, () => sink(pair, blamed));
        }, pass),
      );
      return {
        push: (log) => readings.forEach((each) => each.push(log)),
        end: () => {
          readings.forEach((each) => each.end());
          if (waiting.size > 0) throw unpaired(`have ${counts[0]} and ${counts[1]} rows`);
        },
      };
    },
  };
}

function checkedName(name: string): string {
  if (NAME.test(name) && name.length <= MAX_NAME && name !== "true" && name !== "false") return name;
  throw new LemmaError(
    `${quote(name)} cannot be a column's name.`,
    `Use up to ${MAX_NAME} letters, digits and _, and start with a letter.`,
  );
}
