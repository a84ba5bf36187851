// The run that counts. It reads only a bundle, and believes a block only once its own party's view confirms it.

import type { Abi, Hex } from "viem";
import { type Ancestry, isInAncestry } from "../../chain/data/ancestry";
import { type Anchor, anchorOf, type Chains } from "../../chain/data/chains";
import { type Block, Evidence, type PackedEvidence } from "../../chain/data/evidence";
import { ChainReader } from "../../chain/data/reader";
import { explainRevert } from "../../chain/reverts";
import { LemmaError } from "../../support/errors";
import { Checker } from "../cairo/state/check";
import type { Action, StateProof } from "../cairo/state/wire";
import { type Environment, type ProverCall, runProver } from "./evm/machine";

const REMEDY = "It was changed, or was gathered for another call. Prove again.";

/** All the chain data that one call reads, and no more. */
export interface Bundle extends PackedEvidence {
  /** Present if the call travels on the settlement chain. */
  readonly ancestry?: Ancestry;
  /** Present if the call uses injected state: a proof of each read and write, in order. */
  readonly state?: readonly StateProof[];
}

/** A call, and all that it takes to run it. */
export interface Task {
  readonly call: ProverCall;
  readonly anchor: Anchor;
  readonly bundle: Bundle;
}

export interface CheckedRun {
  /** The whole return data. */
  readonly returned: Hex;
  readonly gasUsed: bigint;
  readonly visited: readonly Anchor[];
}

export class ProverRevertedError extends LemmaError {
  override readonly name = "ProverRevertedError";

  constructor(
    readonly data: Hex,
    errors: Abi,
  ) {
    super(
      `The Prover gives no result: ${explainRevert(data, errors)}.`,
      "Check its arguments and the block.",
    );
  }
}

/** `errors` only helps to put a revert in words. */
export async function runBundle(
  { call, anchor, bundle }: Task,
  chains: Chains,
  environment: Environment,
  errors: Abi = [],
): Promise<CheckedRun> {
  const reader = new ChainReader(Evidence.unpack(bundle));
  const settlement = await reader.block(anchor.chainId, anchor.number);
  if (settlement.header.hash !== anchor.hash)
    throw new LemmaError(
      `The bundle's header of block ${anchor.number} is not the settlement block's.`,
      REMEDY,
    );

  const checker = new Checker(bundle.state ?? []);
  const askState = (action: Action): Promise<bigint> => Promise.resolve(checker.answer(action));
  const outcome = await runProver(call, settlement, reader, { ...environment, askState });
  if ("reverted" in outcome) throw new ProverRevertedError(outcome.reverted, errors);
  const { returned, gasUsed, visited } = outcome;
  checker.finish();
  if (holdsMore(bundle, reader.used, pastNumbers(settlement, visited).length))
    throw new LemmaError("The bundle holds data that the run does not read.", REMEDY);

  await chains.assertCanonical(anchor);
  await checkAncestry(settlement, visited, bundle.ancestry, chains);
  await checkForeign(
    visited.filter(({ chainId }) => chainId !== anchor.chainId),
    chains,
  );
  return { returned, gasUsed, visited: visited.map(anchorOf) };
}

export function pastNumbers(settlement: Block, visited: readonly Block[]): bigint[] {
  return visited.filter(({ chainId }) => chainId === settlement.chainId).map(({ header }) => header.number);
}

/** Counts the bundle's own lists, since evidence keeps only one of two equal entries. */
function holdsMore({ headers, nodes, codes, ancestry }: Bundle, used: Evidence, pastBlocks: number): boolean {
  const lists = Object.values(headers);
  const entries = lists.flat().length + nodes.length + codes.length;
  if (entries > used.count || lists.some((list) => list.length === 0)) return true;
  // It has a path for each past block, and one for the settlement block.
  return ancestry !== undefined && (pastBlocks === 0 || Object.keys(ancestry.paths).length > pastBlocks + 1);
}

async function checkAncestry(
  settlement: Block,
  visited: readonly Block[],
  ancestry: Ancestry | undefined,
  chains: Chains,
): Promise<void> {
  const past = visited.filter(({ chainId }) => chainId === settlement.chainId);
  if (past.length === 0) return;
  const stray = [...past, settlement].find(({ header }) => !ancestry || !isInAncestry(ancestry, header));
  if (stray !== undefined) {
    throw new LemmaError(
      `Nothing shows that the bundle's block ${stray.header.number} is on the chain that leads to the settlement block.`,
      "The chain may have been reorganised, or the node is wrong. Prove again.",
    );
  }
  const ours = await chains.ancestry(settlement, pastNumbers(settlement, past));
  if (ours.root !== ancestry!.root || ours.first !== ancestry!.first)
    throw new LemmaError("The bundle's past blocks are not those that lead to the settlement block.", REMEDY);
}

/** Finality first: a block that is read once it is final cannot be replaced afterwards. */
async function checkForeign(blocks: readonly Block[], chains: Chains): Promise<void> {
  await Promise.all(blocks.map(({ chainId, header }) => chains.assertFinal(chainId, header.number)));
  await Promise.all(blocks.map((block) => chains.assertCanonical(anchorOf(block))));
}
