// A witness for a Prover's circuit, from a run that the real EVM has made.

import type { Hex } from "viem";
import type { ChainReader } from "../../../chain/data/reader";
import { nameOf, valueAt } from "../../../chain/reads/value";
import type { Assignment } from "../../../circuit/assignment";
import type { Circuit } from "../../../circuit/circuit";
import { reduce } from "../../../circuit/field";
import { solveAsking } from "../../../circuit/witness";
import { contextSignal } from "../../../groth16/solidity/context";
import { type CallInput, type CallManifest, fixesAddress } from "../../../receipt/call-manifest";
import { type Reads, readStatement, statementHash } from "../../../receipt/call-statement";
import type { Claim } from "../../../receipt/sealed";
import { LemmaError } from "../../../support/errors";
import { addressOf } from "./evm/world";

export interface Run {
  readonly claim: Claim;
  /** In the circuit's own layout. */
  readonly data: Hex;
  /** Has what the run read. */
  readonly bundle: ChainReader;
  /** Fetches what it is asked for. */
  readonly live: ChainReader;
}

export class StaleKeyError extends LemmaError {
  override readonly name = "StaleKeyError";

  constructor(what: string, place: string, { isOwn, isByHand }: { isOwn: boolean; isByHand: boolean }) {
    const deploy = isByHand
      ? "Its address is bound to the old key, so deploy another Prover, set its `address`, and run `lemma deploy`"
      : `${isOwn ? "Give the Prover's constructor the new value, and run" : "Run"} \`lemma deploy\` again, which makes a key and a new Prover for it`;
    super(
      `The key was made for another value of ${what}, which decides what runs at ${place}. A new setup is needed.`,
      `${deploy}. Or prove on a block from before the change.`,
    );
  }
}

/** An input that the EVM accepts, but that goes past a bound of the circuit's. */
export class BeyondBoundsError extends LemmaError {
  override readonly name = "UnsatisfiedError";

  constructor(reason: string) {
    super(
      `${reason}, so its circuit has no proof for this input.`,
      'Raise the bound and deploy again, or use the seal "attested".',
    );
  }
}

export async function solveCall(
  circuit: Circuit,
  call: CallManifest,
  run: Run,
): Promise<{ assignment: Assignment; reads: Reads; hash: Hex }> {
  const { claim } = run;
  const retained = (assignment: Assignment, at: number, count: number): bigint[] =>
    Array.from({ length: count }, (_, i) =>
      reduce(circuit.field, assignment.get(1 + circuit.publicCount + at + i)),
    );
  const shownBy = (assignment: Assignment): ReturnType<typeof readStatement> =>
    readStatement(retained(assignment, call.statement.at, call.statement.length));

  const { assignment, failedAt } = await solveAsking(circuit, async (position, partial) => {
    const input = call.inputs.at(position);
    if (input === undefined) return contextSignal(statementHash(claim, shownBy(partial).reads));
    const word = await wordOf(input, run, () => retained(partial, input.at!, 5));
    if (input.part === "whole") return BigInt.asIntN(256, word);
    return input.part === "low" ? BigInt.asUintN(128, word) : word >> 128n;
  });

  // First, since all else that is wrong may follow from it. After a failure, a read may be of nowhere.
  const { reads, encoded } = shownBy(assignment);
  for (const [i, read] of reads.entries()) {
    if (read === null || !call.reads[i].fixed) continue;
    const value = await (failedAt === undefined
      ? valueAt(run.live, read)
      : valueAt(run.bundle, read).catch(otherwise(read.value)));
    if (value !== read.value)
      throw new StaleKeyError(nameOf(read), call.reads[i].place, {
        isOwn: read.account === claim.call.prover,
        isByHand: fixesAddress(call),
      });
  }
  if (failedAt !== undefined) throw new BeyondBoundsError(failedAt);
  if (encoded === claim.encoded) return { assignment, reads, hash: statementHash(claim, reads) };
  throw new LemmaError(
    "The circuit's result is not that of the EVM.",
    "Do not use this key. Report this as a fault in Lemma.",
  );
}

async function wordOf(
  { from, word, shift, kind }: CallInput,
  { claim, data, bundle }: Run,
  where: () => bigint[],
): Promise<bigint> {
  if (from === "calldata")
    return BigInt(`0x${data.slice(10 + 64 * word!, 74 + 64 * word!)}`) >> BigInt(shift!);
  if (from !== "read")
    return BigInt(
      { chain: claim.block.chainId, settlement: claim.block.number, prover: claim.call.prover }[from],
    );
  const [chainId, blockNumber, account, low, high] = where();
  const location = {
    kind: kind!,
    chainId: Number(chainId),
    blockNumber,
    account: addressOf(BigInt.asUintN(160, account)),
    key: low + (high << 128n),
  };
  // What the run did not read is on a path that it did not take, where any value will do.
  return valueAt(bundle, location).catch(otherwise(0n));
}

function otherwise(value: bigint): (error: unknown) => bigint {
  return (error) => {
    if (error instanceof LemmaError) return value;
    throw error;
  };
}
