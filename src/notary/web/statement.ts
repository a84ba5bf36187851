// What Lemma's own web notary signs. The digest is that of contracts/NotaryVerifier.sol, so a contract can take it too.

import { concat, encodeAbiParameters, type Hex, keccak256, parseAbiParameters } from "viem";
import { bytes32Schema, bytesSchema } from "../../receipt/names";
import * as z from "../../support/schema";

export const STATEMENT_VERSION = 1;

const text = z
  .string()
  .refine((each) => !/\p{Surrogate}/u.test(each), { error: "expected whole characters" });

export const statementSchema = z.strictObject({
  version: z.literal(STATEMENT_VERSION),
  method: text,
  /** Where the response came from, after any redirect. */
  url: text,
  requestBody: text,
  body: text,
  context: bytes32Schema,
  /** In seconds. */
  time: z.int().min(0),
  /** r, s and v. */
  signature: bytesSchema,
});

export type Statement = z.output<typeof statementSchema>;

/** Each string goes with its length, so no text can move from one into the next. */
export function hashesOf({
  method,
  url,
  requestBody,
  body,
  context,
  time,
}: Omit<Statement, "signature">): Record<"manifest" | "value" | "digest", Hex> {
  const manifest = keccak256(
    encodeAbiParameters(parseAbiParameters("string, string, string, string"), [
      "lemma-web-1",
      method,
      url,
      requestBody,
    ]),
  );
  const value = keccak256(
    encodeAbiParameters(parseAbiParameters("string, bytes32, uint64"), [body, context, BigInt(time)]),
  );
  return { manifest, value, digest: keccak256(concat([value, manifest])) };
}
