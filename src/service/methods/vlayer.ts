// The methods that vlayer's SDK calls. It takes a null for a fault, so what is absent is left out.

import { decodeAbiParameters, toHex, zeroHash } from "viem";
import { MAX_BLOCKS } from "../../programs/contract/limits";
import { parseContext } from "../../receipt/context";
import { addressSchema, bytes32Schema, bytesSchema } from "../../receipt/names";
import * as z from "../../support/schema";
import type { StoredJob } from "../jobs/jobs";
import { asBadParams, Refusal } from "../refusal";
import { method, type Method } from "./method";
import { callWork, labelOf } from "./orders";
import { hashParams } from "./own";

/** The SDK needs all four, and its own major version. Lemma has no guest programs, and no RISC Zero. */
export const VERSIONS = {
  call_guest_id: zeroHash,
  chain_guest_id: zeroHash,
  api_version: "1.3.0",
  risc0_version: "none",
};

const seconds = z.int().min(1).optional();
const callParams = z
  .custom<unknown[]>((json) => Array.isArray(json) && json.length === 2, "expected a list of two objects")
  .transform(([call, options]) => ({ 0: call, 1: options }))
  .transform((pair) =>
    z
      .object({
        0: z.strictObject({
          to: addressSchema,
          data: bytesSchema
            .min(10, "expected a selector")
            .refine((hex) => hex.length % 2 === 0, { error: "expected whole bytes" }),
          gas_limit: seconds,
          vgas_limit: seconds,
        }),
        1: z.strictObject({
          chain_id: z.int().optional(),
          context: z.string().optional(),
          secret: bytes32Schema.optional(),
        }),
      })
      .read(pair),
  );

const chainProofParams = z.strictObject({
  chain_id: z.int(),
  block_numbers: z.array(z.int().min(0)).min(1).max(MAX_BLOCKS),
});

export const VLAYER_METHODS: Record<string, Method> = {
  v_call: method(callParams, async (desk, caller, { 0: call, 1: { chain_id, context, secret } }) => {
    const served = desk.catalog.calledBy(call.to, call.data, chain_id);
    const work = await asBadParams(() =>
      callWork(desk, served, call.data, { context: parseContext(context), secret }),
    );
    return desk.intake.accept(caller, labelOf(served), work, call.vgas_limit ?? call.gas_limit);
  }),

  v_getProofReceipt: method(hashParams, async ({ intake }, caller, { hash }) =>
    proofReceiptOf(await intake.jobOf(caller, hash)),
  ),

  v_getChainProof: method(chainProofParams, ({ intake, catalog }, caller, { chain_id, block_numbers }) =>
    intake.errand(
      caller,
      { program: "(ancestry)", id: zeroHash, seal: "dev" },
      { type: "ancestry", chainId: catalog.chain(chain_id), numbers: block_numbers.map(String) },
    ),
  ),
};

function proofReceiptOf({ state, error, receipt, args }: StoredJob): object {
  if (state === "failed") return { status: 0, state: "proving", error };
  if (state !== "done") return { status: 1, state: state === "running" ? "proving" : state };
  if (receipt!.call === undefined)
    throw new Refusal("params", "That job is not a Prover's.", "Ask for it with lemma_getJob.");
  const [proof] = decodeAbiParameters([args!.types[0]], args!.data);
  const inHex = JSON.stringify(proof, (_, value: unknown) =>
    typeof value === "bigint" ? toHex(value) : value,
  );
  return { status: 1, state, data: { proof: JSON.parse(inHex) as unknown, evm_call_result: args!.data } };
}
