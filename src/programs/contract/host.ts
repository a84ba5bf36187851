// What a Prover asks of Lemma, as contracts/Prover.sol asks it.

import {
  decodeFunctionData,
  type DecodeFunctionDataReturnType,
  encodeFunctionResult,
  type Hex,
  parseAbi,
} from "viem";
import { CURVE_NAMES, scalarField } from "../../circuit/field";
import { permuteValues, WIDEST } from "../../circuit/gadgets/poseidon";
import { toBytes32 } from "../../receipt/names";
import { LemmaError, quote } from "../../support/errors";
import type { Plan } from "../query/plan";
import type { Model } from "./models";

/** The address in contracts/Host.sol. */
export const HOST = "0xfacbc7464b787eb135095a3fcfd70c6624d11a9b";

export const HOST_ABI = parseAbi([
  "function setBlock(uint256 blockNumber)",
  "function setChain(uint256 chainId, uint256 blockNumber)",
  "function runModel(string name, int256[] inputs) returns (int256[])",
  "function runQuery(string name, uint256 fromBlock, uint256 toBlock) returns (bytes)",
  "function poseidon(uint256 order, uint256[] values) returns (uint256)",
  "function readKey(uint256 label, uint256 root, uint256 key) returns (uint256)",
  "function writeKey(uint256 label, uint256 root, uint256 key, uint256 value) returns (uint256)",
  // Text comes as bytes where a decoder must not mend it.
  "function verifyEmail((bytes email, (string name, uint8 recordType, string data, uint64 ttl) dnsRecord, (uint64 validUntil, bytes signature, bytes pubKey) verificationData)) returns ((string from, string to, string subject, string body))",
  "function verifyWeb(string webProofJson, string urlPattern) returns ((string body, string notaryPubKey, string url, string method, string requestBody, bytes32 context, uint64 time))",
  "function jsonGetString(bytes json, bytes path) returns (string)",
  "function jsonGetInt(bytes json, bytes path) returns (int256)",
  "function jsonGetBool(bytes json, bytes path) returns (bool)",
  "function jsonGetArrayLength(bytes json, bytes path) returns (uint256)",
  "function matches(bytes text, bytes pattern) returns (bool)",
  "function capture(bytes text, bytes pattern) returns (string[])",
]);

export type Request = DecodeFunctionDataReturnType<typeof HOST_ABI>;

export type DocumentRequest = Exclude<
  Request,
  { functionName: "setBlock" | "setChain" | "runModel" | "runQuery" | "poseidon" | "readKey" | "writeKey" }
>;

export type Answer = { readonly returned: Hex } | { readonly reverted: Hex };

/** What the program's config lets its Prover use. */
export interface Services {
  readonly models: ReadonlyMap<string, Model>;
  readonly queries?: ReadonlyMap<string, Plan>;
}

export function readRequest(data: Hex): Request {
  try {
    return decodeFunctionData({ abi: HOST_ABI, data });
  } catch (cause) {
    throw new LemmaError(
      `The Prover asks Lemma for ${data.slice(0, 10)}, which this release does not know.`,
      "Upgrade hardhat-lemma to the release that the Prover was compiled with.",
      { cause },
    );
  }
}

/** A failure ends the run: no Prover can catch it. */
export async function serve(
  request: Extract<Request, { functionName: "runModel" | "poseidon" }>,
  { models }: Services,
): Promise<Hex> {
  if (request.functionName === "runModel") {
    const result = await modelNamed(models, request.args[0]).run(request.args[1]);
    return encodeFunctionResult({ abi: HOST_ABI, functionName: "runModel", result });
  }
  const [order, values] = request.args;
  checkPoseidon(order, values.length);
  if (values.every((value) => value < order)) return toBytes32(permuteValues({ order }, [0n, ...values])[0]);
  throw new LemmaError(
    "The Prover gives Poseidon a value that is not below the field's order.",
    "Hash a word in two halves, or `require` that it is small enough.",
  );
}

export function checkPoseidon(order: bigint, count: number): void {
  if (count >= 1 && count < WIDEST && CURVE_NAMES.some((curve) => scalarField(curve).order === order)) return;
  throw new LemmaError(
    `The Prover asks for the Poseidon hash of ${count} values.`,
    `Give the library's functions 1 to ${WIDEST - 1}.`,
  );
}

export function modelNamed(models: Services["models"], name: string): Model {
  const model = models.get(name);
  if (model !== undefined) return model;
  throw new LemmaError(
    `The Prover runs the model ${quote(name)}, which is not among its program's \`models\`.`,
    "Configure the model as a program, list its name there, and deploy again.",
  );
}
