// A Reader on a chain with some history, and a prover who lies with its real key.

import { contextSignal } from "../../../src/groth16/solidity/context";
import { reduce } from "../../../src/circuit/field";
import { solveAsking } from "../../../src/circuit/witness";
import {
  encodeSeal,
  type Reads,
  readStatement,
  shownReads,
  statementHash,
} from "../../../src/receipt/call-statement";
import { proveChecked } from "../../../src/receipt/checked-proof";
import { assertSatisfied } from "../../../src/receipt/execution";
import { loadCircuit } from "../../../src/receipt/key";
import { KeyStore } from "../../../src/receipt/key-store";
import { asSealed, type SealedReceipt } from "../../../src/receipt/sealed";
import { silentReporter } from "../../../src/support/reporter";
import type { Project } from "../project";
import { reader, SECRET } from "./groth16-sources";
import type { withProvers } from "./harness";

export type World = Awaited<ReturnType<ReturnType<typeof withProvers>>>;

/** The ledger had 7 at the block `past`, and now has 20, with a bonus of 5. */
export async function withReader(world: World) {
  const ledger = await world.byHand("Ledger");
  const past: number = (await (await ledger.set(7, 1)).wait()).blockNumber;
  await ledger.set(20, 5);
  const lemma = world.using({ programs: { reader: reader(ledger) } });
  const pair = (await lemma.deploy({ program: "reader" })).pairs!.devnet1;
  const prove = async (input: unknown[] = [past, true, SECRET]) =>
    asSealed((await lemma.prove({ program: "reader", input })).receipt);
  return { ...world, ledger, past, lemma, pair, prove };
}

export interface Lie {
  /** The words of calldata. */
  words: (bigint | number)[];
  /** What the circuit is told that a slot holds. */
  slot(key: bigint, blockNumber: bigint): bigint;
  /** What the prover says of the run, in place of what the circuit did. */
  reads?: (reads: Reads) => Reads;
  claim?: Partial<SealedReceipt>;
}

/** A proof that the key's verifier accepts, whose hash is that of whatever the prover says. */
export async function forge(project: Project, honest: SealedReceipt, lie: Lie): Promise<SealedReceipt> {
  const key = await new KeyStore(project.path("keys")).open(honest.program, honest.id);
  const [circuit, { inputs, statement }] = [await loadCircuit(key), key.call!];
  const known = { chain: honest.block.chainId, settlement: honest.block.number, prover: honest.call.prover };
  let told!: SealedReceipt;
  let hash!: `0x${string}`;
  const { assignment } = await solveAsking(circuit, (position, partial) => {
    const wire = (at: number) => reduce(circuit.field, partial.get(1 + circuit.publicCount + at));
    const input = inputs.at(position);
    if (input === undefined) {
      const run = readStatement(Array.from({ length: statement.length }, (_, i) => wire(statement.at + i)));
      const reads = lie.reads?.(run.reads) ?? run.reads;
      told = { ...honest, encoded: run.encoded, reads: shownReads(reads), ...lie.claim };
      return contextSignal((hash = statementHash(told, reads)));
    }
    const { from, part, word, at } = input;
    const value =
      from === "read"
        ? lie.slot(wire(at! + 3), wire(at! + 1))
        : BigInt(from === "calldata" ? lie.words[word!] : known[from]);
    return { whole: value, low: BigInt.asUintN(128, value), high: value >> 128n }[part];
  });
  assertSatisfied(assignment);
  const proof = await proveChecked(key, assignment.toBytes(), silentReporter);
  return {
    ...told,
    seal: { type: "groth16", proof: encodeSeal(key.curve, hash, assignment.publicSignals(), proof) },
  };
}
