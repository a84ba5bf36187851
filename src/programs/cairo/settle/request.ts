// What an operator needs to run its own copy of a Cairo program. It holds no code, and no result.

import { parseDocument } from "../../../receipt/json-file";
import { bytes32Schema, bytesSchema, programNameSchema } from "../../../receipt/names";
import { blockSchema } from "../../../receipt/receipt";
import * as z from "../../../support/schema";
import { MAX_SIGNATURES } from "../../contract/request";
import { stateProofsSchema } from "../state";

export const REQUEST_VERSION = 1;

const schema = z.strictObject({
  version: z.literal(REQUEST_VERSION),
  program: programNameSchema,
  id: bytes32Schema,
  cairo: z.strictObject({ args: z.array(z.string()), roots: z.record(z.string()) }),
  proofs: stateProofsSchema,
  anchor: blockSchema,
  context: bytes32Schema,
  signatures: z.array(bytesSchema).max(MAX_SIGNATURES),
});

export type CairoRequest = z.output<typeof schema>;

export function readCairoRequest(json: unknown, subject: string): CairoRequest {
  const remedy = "Give a request as `lemma prove` wrote it.";
  return parseDocument(json, subject, { version: REQUEST_VERSION, schema, remedy });
}
