// A query, checked whole and ready to run.

import { type Hex, keccak256, stringToHex } from "viem";
import { LemmaError } from "../../support/errors";
import { type QueryData, readQuery } from "./data";
import { type Pipeline, pipelineOf, type Single } from "./pipeline";
import { type Reducer, reducerOf } from "./reducer";
import { type CallSource, callSource } from "./sources";

const MAX_BYTES = 2 ** 16;
/** Each is a run of the EVM, or another pass over the blocks. */
const MAX_SINGLES = 16;

/** Another query's value over the same blocks. */
export interface Inner extends Single {
  readonly plan: Plan;
}

export interface Plan {
  readonly data: QueryData;
  /** It does not depend on spacing, on how a number or an address is spelt, or on the order of a set. */
  readonly hash: Hex;
  readonly pipeline: Pipeline<CallSource | Inner>;
  readonly reducer: Reducer;
}

/** `subject` starts each message, as in "The query". */
export function planOf(json: unknown, subject = "The query"): Plan {
  const data = readQuery(json, subject);
  if (JSON.stringify(data).length > MAX_BYTES)
    throw new LemmaError(`${subject} has over ${MAX_BYTES} characters as JSON.`, "Split it in two.");
  let singles = 0;
  const plan = (query: QueryData): Plan => {
    const pipeline = pipelineOf(query.stream, (each, as): CallSource | Inner => {
      if (++singles > MAX_SINGLES)
        throw new LemmaError(`${subject} zips over ${MAX_SINGLES} calls and queries.`, "Use fewer.");
      if ("function" in each) return callSource(each, as);
      if (each.groupBy !== undefined)
        throw new LemmaError(
          `${subject} zips a grouped query, which has no single value.`,
          "Leave out its `groupBy`.",
        );
      const inner = plan(each);
      return { plan: inner, columns: [{ name: as, type: each.type }], canonical: inner.hash };
    });
    const reducer = reducerOf(query, pipeline.columns);
    return {
      data: query,
      pipeline,
      reducer,
      hash: keccak256(stringToHex(JSON.stringify(["lemma-query-1", pipeline.canonical, reducer.canonical]))),
    };
  };
  return plan(data);
}

/** Why the values of adjacent ranges do not give that of both, or undefined. */
export function whyNotCombinable({ data, pipeline, reducer }: Plan): string | undefined {
  if (reducer.merge === undefined) return `a ${data.reduce.op} is not associative`;
  return pipeline.singles.length > 0
    ? "it zips a single value, which differs from range to range"
    : undefined;
}
