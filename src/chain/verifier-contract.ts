// Calls to a deployed verifier. The ABI is that of contracts/ILemmaVerifier.sol.

import { type Address, decodeErrorResult, encodeFunctionData, type Hex, isHex, parseAbi } from "viem";
import { messageOf } from "../support/errors";
import { causesOf, type Connection } from "./connection";

const ABI = parseAbi([
  "function verify(bytes proof, int256[] outputs, bytes32 context) view",
  "function verifyRun(bytes proof, int256[] inputs, int256[] outputs, bytes32[] commitments, bytes32 context) view",
  "function programId() view returns (bytes32)",
  "error LemmaWrongProofLength(uint256 length)",
  "error LemmaWrongOutputCount(uint256 count, uint256 expected)",
  "error LemmaOutputOutOfRange(uint256 index, int256 value)",
  "error LemmaWrongInputCount(uint256 count, uint256 expected)",
  "error LemmaInputOutOfRange(uint256 index, int256 value)",
  "error LemmaWrongCommitmentCount(uint256 count, uint256 expected)",
  "error LemmaCommitmentOutOfRange(uint256 index, bytes32 value)",
  "error LemmaInvalidProof()",
  "error LemmaPrecompileFailed(uint256 precompile)",
]);

/** What a verifier is asked to accept. */
export interface Claim {
  readonly proof: Hex;
  readonly inputs: readonly bigint[];
  readonly outputs: readonly bigint[];
  readonly commitments: readonly Hex[];
  readonly context: Hex;
}

export function encodeVerify({ proof, inputs, outputs, commitments, context }: Claim): Hex {
  return inputs.length + commitments.length === 0
    ? encodeFunctionData({ abi: ABI, functionName: "verify", args: [proof, outputs, context] })
    : encodeFunctionData({
        abi: ABI,
        functionName: "verifyRun",
        args: [proof, inputs, outputs, commitments, context],
      });
}

/** A call to an address with no code succeeds, so nothing may be sent to a verifier before this holds. */
export async function isVerifierOf(connection: Connection, address: Address, id: Hex): Promise<boolean> {
  const data = encodeFunctionData({ abi: ABI, functionName: "programId" });
  const outcome = await call(connection, address, data);
  return !outcome.reverted && outcome.data.toLowerCase() === id;
}

/** Why the verifier would refuse the claim, in words, or undefined if it would accept it. */
export async function simulateVerify(
  connection: Connection,
  address: Address,
  claim: Claim,
): Promise<string | undefined> {
  const { reverted, data } = await call(connection, address, encodeVerify(claim));
  return reverted ? explain(data) : undefined;
}

/** Throws if the node fails, which says nothing about the contract. */
async function call(
  { client }: Connection,
  to: Address,
  data: Hex,
): Promise<{ reverted: boolean; data: Hex }> {
  try {
    return {
      reverted: false,
      data: await client.request({ method: "eth_call", params: [{ to, data }, "latest"] }),
    };
  } catch (error) {
    const causes = causesOf(error);
    const revertData = causes.map(dataOf).find((found) => found !== undefined);
    if (revertData === undefined && !causes.some((cause) => /revert/i.test(messageOf(cause)))) throw error;
    return { reverted: true, data: revertData ?? "0x" };
  }
}

/** Nodes put revert data in `data`, or in `data.data`. */
function dataOf(error: unknown): Hex | undefined {
  const { data } = error as { data?: unknown };
  return [data, (data as { data?: unknown } | null | undefined)?.data].find((value) => isHex(value));
}

function explain(data: Hex): string {
  try {
    const error = decodeErrorResult({ abi: ABI, data });
    switch (error.errorName) {
      case "LemmaInvalidProof":
        return "the proof does not hold for these values and this context";
      case "LemmaWrongProofLength":
        return `the proof has the wrong length, ${error.args[0]} bytes`;
      case "LemmaWrongOutputCount":
        return `there are ${error.args[0]} output values, not ${error.args[1]}`;
      case "LemmaOutputOutOfRange":
        return `output value ${error.args[0]} is outside the program's range`;
      case "LemmaWrongInputCount":
        return `there are ${error.args[0]} public input values, not ${error.args[1]}`;
      case "LemmaInputOutOfRange":
        return `input value ${error.args[0]} is outside the program's range`;
      case "LemmaWrongCommitmentCount":
        return `there are ${error.args[0]} commitments, not ${error.args[1]}`;
      case "LemmaCommitmentOutOfRange":
        return `commitment ${error.args[0]} is not below the field's order`;
      case "LemmaPrecompileFailed":
        return `precompile ${error.args[0]} failed: the chain lacks it, or the call had too little gas`;
    }
  } catch {
    // Not one of the verifier's errors.
  }
  return data === "0x" ? "it reverted and gave no reason" : `it reverted with the error ${data.slice(0, 10)}`;
}
