// What an operator needs to check a run. It holds the arguments, so it is as secret as they are.

import { parseDocument } from "../../receipt/json-file";
import {
  addressSchema,
  bytes32Schema,
  bytesSchema,
  type Hex,
  integerSchema,
  programNameSchema,
} from "../../receipt/names";
import { blockSchema } from "../../receipt/receipt";
import * as z from "../../support/schema";
import { stateProofsSchema } from "../cairo/state/wire";
import type { Task } from "./bundle";
import type { RequestDocument } from "./run/signing";

const VERSION = 1;
export const MAX_SIGNATURES = 64;

export interface AttestationRequest extends Task {
  readonly program: string;
  readonly id: Hex;
  readonly context: Hex;
  /** Those gathered so far. */
  readonly signatures: readonly Hex[];
}

const wholeBytes = bytesSchema.refine((hex) => hex.length % 2 === 0, { error: "expected whole bytes" });
const list = z.array(wholeBytes);

const schema = z.strictObject({
  version: z.literal(VERSION),
  program: programNameSchema,
  id: bytes32Schema,
  call: z.strictObject({ prover: addressSchema, data: wholeBytes.min(10) }),
  anchor: blockSchema.transform((block) => ({ ...block, number: BigInt(block.number) })),
  context: bytes32Schema,
  bundle: z.strictObject({
    headers: z
      .record(list)
      .refine((byChain) => Object.keys(byChain).every((id) => /^[1-9]\d{0,14}$/.test(id)), {
        error: "expected a list for each chain id",
      }),
    nodes: list,
    codes: list,
    ancestry: z
      .strictObject({ first: integerSchema, root: bytes32Schema, paths: z.record(z.array(bytes32Schema)) })
      .optional(),
    state: stateProofsSchema.min(1).optional(),
  }),
  signatures: list.max(MAX_SIGNATURES),
});

export function readRequest(json: unknown, subject: string): AttestationRequest {
  return parseDocument(json, subject, {
    version: VERSION,
    schema,
    remedy: "Give a request as `lemma prove` wrote it.",
  });
}

export function requestDocument(request: AttestationRequest): RequestDocument {
  const anchor = { ...request.anchor, number: Number(request.anchor.number) };
  const text = JSON.stringify({ version: VERSION, ...request, anchor }, (_, value: unknown) =>
    typeof value === "bigint" ? String(value) : value,
  );
  return JSON.parse(text) as RequestDocument;
}
