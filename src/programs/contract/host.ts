// What a Prover asks of Lemma, as contracts/Prover.sol asks it.

import {
  decodeFunctionData,
  type DecodeFunctionDataReturnType,
  encodeFunctionResult,
  type Hex,
  parseAbi,
} from "viem";
import { LemmaError, quote } from "../../support/errors";
import type { Model } from "./models";

/** The address in contracts/Host.sol. */
export const HOST = "0xfacbc7464b787eb135095a3fcfd70c6624d11a9b";

const abi = parseAbi([
  "function setBlock(uint256 blockNumber)",
  "function setChain(uint256 chainId, uint256 blockNumber)",
  "function runModel(string name, int256[] inputs) returns (int256[])",
]);

export type Request = DecodeFunctionDataReturnType<typeof abi>;

/** What the program's config lets its Prover use. */
export interface Services {
  readonly models: ReadonlyMap<string, Model>;
}

export function readRequest(data: Hex): Request {
  try {
    return decodeFunctionData({ abi, data });
  } catch (cause) {
    throw new LemmaError(
      `The Prover asks Lemma for ${data.slice(0, 10)}, which this release does not know.`,
      "Upgrade hardhat-lemma to the release that the Prover was compiled with.",
      { cause },
    );
  }
}

/** Answers all but travel, which is the machine's own. A failure ends the run: no Prover can catch it. */
export async function serve(
  { args: [name, inputs] }: Extract<Request, { functionName: "runModel" }>,
  { models }: Services,
): Promise<Hex> {
  const result = await modelNamed(models, name).run(inputs);
  return encodeFunctionResult({ abi, functionName: "runModel", result });
}

export function modelNamed(models: Services["models"], name: string): Model {
  const model = models.get(name);
  if (model !== undefined) return model;
  throw new LemmaError(
    `The Prover runs the model ${quote(name)}, which is not among its program's \`models\`.`,
    "Configure the model as a program, list its name there, and deploy again.",
  );
}
