// Compiles a Prover against a real chain, and compares its circuit with the attested engine.
import assert from "node:assert/strict";
import { bytesToHex, type Hex, hexToBytes, keccak256, toFunctionSelector, zeroHash } from "viem";
import { Evidence } from "../../../../src/chain/data/evidence";
import { ChainReader } from "../../../../src/chain/data/reader";
import { liveReader } from "../../../../src/chain/data/supply";
import { valueAt } from "../../../../src/chain/reads/value";
import { calldataOf, layOut } from "../../../../src/programs/contract/circuit/calldata";
import { compileTrace } from "../../../../src/programs/contract/circuit/compile";
import { groundOf } from "../../../../src/programs/contract/circuit/ground";
import { traceCall } from "../../../../src/programs/contract/circuit/trace";
import { solveCall } from "../../../../src/programs/contract/circuit/witness";
import { proverFunction } from "../../../../src/programs/contract/functions";
import { PROOF_BYTES } from "../../../../src/receipt/sealed";
import { silentReporter } from "../../../../src/support/reporter";
import type { Party } from "../harness";
import type { Fixture } from "./solidity";

export interface Deployed {
  party: Party;
  fixture: Fixture;
  contract: string;
  prover: Hex;
  l1?: number;
}

export async function compileOnChain({ party, fixture, contract, prover, l1 }: Deployed, name: string) {
  const { chainId } = party.sources[0];
  const { services } = party.environment;
  const wanted = proverFunction(fixture.abiOf(contract), contract, name);
  const selector = toFunctionSelector(wanted);
  const ground = await groundOf(party.chains, chainId, l1, { like: prover });
  const subject = { selector, parameters: wanted.inputs, lengths: {}, name, services };
  const trace = await traceCall({ ...subject, ...fixture.placesOf(contract), curve: "bn254" }, ground);
  const { circuit, wiring } = await compileTrace(trace, "bn254", services, silentReporter);
  const call = { selector, codeHash: keccak256(ground.code), lengths: {}, models: {}, ...wiring };

  /** Fails unless the circuit gives what the engine does, and each read that it shows is true. */
  async function prove(...values: unknown[]) {
    const data = calldataOf(
      selector,
      layOut(wanted.inputs, () => 0, values),
    );
    const task = await party.gather(prover, data);
    const encoded = bytesToHex(hexToBytes((await party.check(task)).returned).subarray(PROOF_BYTES));
    const block = { chainId, number: Number(task.anchor.number), hash: task.anchor.hash };
    const live = liveReader(party.chains, Evidence.unpack(task.bundle));
    const { assignment, reads } = await solveCall(circuit, call, {
      claim: { id: zeroHash, context: zeroHash, call: { prover, selector }, block, encoded },
      ...{ data, live, bundle: new ChainReader(Evidence.unpack(task.bundle)) },
    });
    assert.equal(assignment.firstViolation(), undefined);
    const made = reads.flatMap((read, i) => (read ? { ...read, isFixed: call.reads[i].fixed === true } : []));
    for (const read of made) assert.equal(read.value, await valueAt(live, read));
    const words = (encoded.slice(2).match(/.{64}/g) ?? []).map((digits) => BigInt(`0x${digits}`));
    return { words, reads: made };
  }
  return { prove, fixed: trace.fixed };
}
