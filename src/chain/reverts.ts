// Trying a call before paying for it, and a revert in words.

import { type Abi, type Address, decodeErrorResult, type Hex, numberToHex, parseAbi } from "viem";
import { quote } from "../support/errors";
import { GATEWAY_ABI, GROTH16_SEAL_ABI, SEAL_ABI, VERIFIER_ABI } from "./abi";
import { type Connection, requestErrorIn } from "./connection";

const ERRORS = [
  ...VERIFIER_ABI,
  ...GATEWAY_ABI,
  ...SEAL_ABI,
  ...GROTH16_SEAL_ABI,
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

export const NOT_PREPARED = "its proof is for other values, or its reads have not been prepared";

/** Nodes have no error code for this. */
const OUT_OF_GAS =
  /out ?of ?gas|gas required|intrinsic gas|gas floor|floor data gas|requires at least \d+ gas/i;

export interface Call {
  readonly to: Address;
  readonly data: Hex;
}

export type Outcome = { readonly returned: Hex } | { readonly refusal: string };

interface Trial {
  readonly gas?: bigint;
  readonly from?: Address;
  readonly errors?: Abi;
  /** Storage to suppose, by account and slot. A node may refuse this, or ignore it. */
  readonly state?: Record<Address, { stateDiff: Record<Hex, Hex> }>;
}

/** Throws if the node fails, which says nothing about the contract. */
export async function simulate(
  { client }: Connection,
  { to, data }: Call,
  { gas, from, errors, state }: Trial = {},
): Promise<Outcome> {
  const call = { to, data, ...(from && { from }), ...(gas !== undefined && { gas: numberToHex(gas) }) };
  try {
    return {
      returned: await client.request({
        method: "eth_call",
        params: state ? [call, "latest", state] : [call, "latest"],
      }),
    };
  } catch (error) {
    const failure = requestErrorIn(error);
    if (failure === undefined) throw error;
    const revertData = failure.data ?? "0x";
    if (revertData === "0x" && OUT_OF_GAS.test(failure.message)) {
      return { refusal: "it needs more gas than one transaction may use" };
    }
    if (!failure.isRevert) throw error;
    return { refusal: explainRevert(revertData, errors) };
  }
}

/** `errors` is the ABI of a user's contract. */
export function explainRevert(data: Hex, errors: Abi = []): string {
  if (data === "0x") return "it reverted and gave no reason";
  let error: ReturnType<typeof decodeErrorResult<typeof ERRORS>>;
  try {
    error = decodeErrorResult({ abi: ERRORS, data });
  } catch {
    return `it reverted with the error ${customError(data, errors)}`;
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
    case "GatewayUnknownCall":
      return `the function ${error.args[1]} of the Prover ${error.args[0]} is not registered with the gateway`;
    case "GatewayWrongProver":
      return `it is of the Prover ${error.args[0]}, not ${error.args[1]}`;
    case "GatewayWrongSelector":
      return `it is of the function ${error.args[0]}, not ${error.args[1]}`;
    case "GatewayWrongChain":
      return `it is for chain ${error.args[0]}, not ${error.args[1]}`;
    case "GatewayWrongSeal":
      return "its seal is not of the kind that the program was deployed for";
    case "BlockUnknown":
      return `the chain cannot show the hash of block ${error.args[0]}, which is not yet past, or is too old and was not pinned`;
    case "BlockNotCanonical":
      return `its block ${error.args[0]} is not this chain's, which has been reorganised or started anew`;
    case "AttestedSignersNotRising":
      return "its signatures are not those of distinct signers over these values, in rising order";
    case "AttestedTooFewSigners":
      return `${error.args[0]} of the operators signed these values, and it takes ${error.args[1]}`;
    case "DevSealOnPublicChain":
      return `it has a dev seal, and chain ${error.args[0]} is not a local one`;
    case "DevSealOfOtherClaim":
      return "its dev seal is for other values";
    case "FactNotRegistered":
      return `the registry does not have its fact, ${error.args[0]}`;
    case "FactBindsNoContext":
      return "it has a context, which no fact binds";
    case "Groth16OtherProver":
      return `the key is not for the code and the function ${error.args[1]} of ${error.args[0]}`;
    case "Groth16OtherStatement":
      return NOT_PREPARED;
    case "Groth16UnusedWordNotZero":
      return "its seal has something after the proof";
    case "Groth16ReadNotProven":
      return `its read ${error.args[0]} has not been proven on chain`;
    case "Error":
      return `it reverted with ${quote(error.args[0])}`;
    case "Panic":
      return `it panicked: ${PANICS[String(error.args[0])] ?? `code ${numberToHex(error.args[0])}`}`;
    default:
      return `it reverted with the error ${customError(data, ERRORS)}`;
  }
}

function customError(data: Hex, abi: Abi): string {
  try {
    const { errorName, args = [] } = decodeErrorResult({ abi, data });
    const shown = JSON.stringify(args, (_, each: unknown) =>
      typeof each === "bigint" ? String(each) : each,
    );
    return quote(`${errorName}(${shown.slice(1, -1).replaceAll('"', "")})`);
  } catch {
    return data.slice(0, 10);
  }
}
