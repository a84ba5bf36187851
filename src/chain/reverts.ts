// Trying a call before paying for it, and a revert in words.

import { type Address, decodeErrorResult, type Hex, numberToHex, parseAbi } from "viem";
import { quote } from "../support/errors";
import { GATEWAY_ABI, VERIFIER_ABI } from "./abi";
import { type Connection, requestErrorIn } from "./connection";

const ERRORS = [
  ...VERIFIER_ABI,
  ...GATEWAY_ABI,
  ...parseAbi(["error Error(string)", "error Panic(uint256)"]),
];

const PANICS: Record<string, string | undefined> = {
  0x01: "an assertion failed",
  0x11: "arithmetic overflowed",
  0x12: "it divided by zero",
  0x21: "a value is not in its enum",
  0x22: "a stored byte array is damaged",
  0x31: "it popped an empty array",
  0x32: "an index is out of bounds",
  0x41: "it asked for too much memory",
  0x51: "it called a function variable that is not set",
};

/** Nodes have no error code for this. */
const OUT_OF_GAS =
  /out ?of ?gas|gas required|intrinsic gas|gas floor|floor data gas|requires at least \d+ gas/i;

export interface Call {
  readonly to: Address;
  readonly data: Hex;
}

export type Outcome = { readonly returned: Hex } | { readonly refusal: string };

/** Throws if the node fails, which says nothing about the contract. */
export async function simulate(
  { client }: Connection,
  { to, data }: Call,
  { gas }: { gas?: bigint } = {},
): Promise<Outcome> {
  const call = { to, data, ...(gas !== undefined && { gas: numberToHex(gas) }) };
  try {
    return { returned: await client.request({ method: "eth_call", params: [call, "latest"] }) };
  } catch (error) {
    const failure = requestErrorIn(error);
    if (failure === undefined) throw error;
    const revertData = failure.data ?? "0x";
    if (revertData === "0x" && OUT_OF_GAS.test(failure.message)) {
      return { refusal: "it needs more gas than one transaction may use" };
    }
    if (!failure.isRevert) throw error;
    return { refusal: explainRevert(revertData) };
  }
}

export function explainRevert(data: Hex): string {
  if (data === "0x") return "it reverted and gave no reason";
  let error: ReturnType<typeof decodeErrorResult<typeof ERRORS>>;
  try {
    error = decodeErrorResult({ abi: ERRORS, data });
  } catch {
    return `it reverted with the error ${data.slice(0, 10)}`;
  }
  switch (error.errorName) {
    case "LemmaInvalidProof":
      return "the proof does not hold for these values and this context";
    case "LemmaWrongProofLength":
      return `the proof has the wrong length, ${error.args[0]} bytes`;
    case "LemmaWrongOutputCount":
      return `there are ${error.args[0]} output values, not ${error.args[1]}`;
    case "LemmaOutputOutOfRange":
      return `output value ${error.args[0]} is outside the program's range`;
    case "LemmaNoSuchOutput":
      return `the program has no output value ${error.args[0]}`;
    case "LemmaWrongInputCount":
      return `there are ${error.args[0]} public input values, not ${error.args[1]}`;
    case "LemmaInputOutOfRange":
      return `input value ${error.args[0]} is outside the program's range`;
    case "LemmaNoSuchInput":
      return `the program has no public input value ${error.args[0]}`;
    case "LemmaWrongCommitmentCount":
      return `there are ${error.args[0]} commitments, not ${error.args[1]}`;
    case "LemmaCommitmentOutOfRange":
      return `commitment ${error.args[0]} is not below the field's order`;
    case "LemmaContextNotBound":
      return "the key is another tool's and binds no context, so the context must be zero";
    case "LemmaEmptyBatch":
      return "the batch is empty";
    case "LemmaBatchTooLarge":
      return `the batch has ${error.args[0]} runs, over the limit of ${error.args[1]}`;
    case "LemmaPrecompileFailed":
      return `precompile ${error.args[0]} failed: the chain lacks it, or the call had too little gas`;
    case "GatewayZeroOwner":
      return "the gateway's owner cannot be the zero address";
    case "GatewayNotOwner":
      return `${error.args[0]} is not the gateway's owner`;
    case "GatewayNotPendingOwner":
      return `${error.args[0]} has not been offered the gateway`;
    case "GatewayNotAVerifier":
      return `${error.args[0]} is not a verifier`;
    case "GatewayAlreadyRegistered":
      return `the key ${error.args[0]} is already bound to the verifier ${error.args[1]}`;
    case "GatewayUnknownProgram":
      return `the key ${error.args[0]} is not registered with the gateway`;
    case "GatewayProgramStopped":
      return `the gateway's owner has stopped the key ${error.args[0]}`;
    case "Error":
      return `it reverted with ${quote(error.args[0])}`;
    case "Panic":
      return `it panicked: ${PANICS[String(error.args[0])] ?? `code ${numberToHex(error.args[0])}`}`;
  }
}
