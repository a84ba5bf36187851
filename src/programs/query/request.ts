// What an operator needs to run a query for itself.

import { parseDocument } from "../../receipt/json-file";
import { bytes32Schema, bytesSchema, type Hex, programNameSchema } from "../../receipt/names";
import { blockSchema } from "../../receipt/receipt";
import type { Claim } from "../../receipt/sealed";
import { LemmaError } from "../../support/errors";
import * as z from "../../support/schema";
import { MAX_SIGNATURES } from "../contract/request";
import type { RequestDocument } from "../contract/run/signing";
import { type QueryInput, readInput } from "./input";
import { type Plan, planOf } from "./plan";
import type { NamedQuery } from "./receipt";

const VERSION = 1;

export interface QueryRequest {
  readonly program: string;
  readonly plan: Plan;
  readonly input: QueryInput;
  readonly anchor: Claim["block"];
  readonly context: Hex;
  readonly signatures: readonly Hex[];
}

const anything = z.custom<unknown>((json) => json !== undefined, "it is missing");
const schema = z.strictObject({
  version: z.literal(VERSION),
  program: programNameSchema,
  id: bytes32Schema,
  query: anything,
  input: anything,
  anchor: blockSchema,
  context: bytes32Schema,
  signatures: z.array(bytesSchema).max(MAX_SIGNATURES),
});

export function isQueryRequest(json: unknown): boolean {
  return Object.hasOwn(json ?? {}, "query");
}

export function queryRequest(
  { program, plan }: NamedQuery,
  input: QueryInput,
  { block, context }: Claim,
  signatures: readonly Hex[],
): RequestDocument {
  return {
    version: VERSION,
    program,
    id: plan.hash,
    query: plan.data,
    input,
    anchor: block,
    context,
    signatures,
  };
}

export async function readQueryRequest(json: unknown, subject: string): Promise<QueryRequest> {
  const remedy = "Give a request as `lemma prove` wrote it.";
  const { id, query, input, program, anchor, context, signatures } = parseDocument(json, subject, {
    version: VERSION,
    schema,
    remedy,
  });
  const plan = planOf(query, `The query in ${subject.replace(/^The/, "the")}`);
  if (plan.hash === id) return { program, plan, input: await readInput(input), anchor, context, signatures };
  throw new LemmaError(`${subject} has a query whose hash is not its id.`, remedy);
}
