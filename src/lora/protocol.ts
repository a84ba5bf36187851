// The one exchange between a user and an owner: POST a query, and get a receipt for each batch of it.

import type { Readable } from "node:stream";
import { bytes32Schema } from "../receipt/names";
import * as z from "../support/schema";
import { LIMITS, moduleNameSchema } from "./limits";
import { RANGES } from "./numbers";

export const ROUTE = "v1/deltas";

const within = (limit: number): z.Schema<number> =>
  z
    .int()
    .min(-limit)
    .max(limit - 1);

const token = z.strictObject({
  activations: z.array(within(RANGES.activation)).readonly(),
  exponent: within(RANGES.exponent),
});

export const querySchema = z.strictObject({
  /** Its commitment. */
  adapter: bytes32Schema,
  module: moduleNameSchema,
  nonce: bytes32Schema,
  tokens: z.array(token).min(1).max(LIMITS.tokensPerQuery),
});

export type Query = z.output<typeof querySchema>;

/** Undefined as soon as the body passes the limit. The stream stays open, so that a refusal can be sent. */
export async function readBody(stream: Readable, maxBytes: number): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((length += chunk.length) > maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Undefined for what is not JSON. The parser's own message would quote the activations. */
export function jsonIn(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}
