// A Prover's run through its circuit. The real EVM runs it first, and the two must agree.

import { type AbiParameter, decodeAbiParameters, slice } from "viem";
import { Evidence } from "../../../chain/data/evidence";
import { ChainReader } from "../../../chain/data/reader";
import { liveReader } from "../../../chain/data/supply";
import { calldataOf, layOut } from "../circuit/calldata";
import { unnamed } from "../functions";
import { solveCall } from "../circuit/witness";
import { encodeSeal, faultOfCallProof, shownReads } from "../../../receipt/call-statement";
import { assertSatisfied } from "../../../receipt/execution";
import { damaged, type Key, PROVING_KEY_FILE } from "../../../receipt/key";
import type { Hex } from "../../../receipt/names";
import type { Claim, SealedReceipt } from "../../../receipt/sealed";
import { LemmaError } from "../../../support/errors";
import { receiptOf } from "./receipt";
import type { BlockChoice, Runner } from "./runner";

export type SolvedRun = Awaited<ReturnType<typeof solveCall>> & { readonly key: Key; readonly claim: Claim };

export async function solveRun(
  runner: Runner,
  given: Hex,
  context: Hex,
  block?: BlockChoice,
): Promise<SolvedRun> {
  const { prover, services } = runner;
  const { chains, keys } = runner.site;
  const key = await keys.open(prover.program, prover.id);
  const call = key.call!;
  const changed = Object.keys(call.models).find(
    (name) => services.models.get(name)?.fingerprint !== call.models[name],
  );
  if (changed !== undefined)
    throw new LemmaError(
      `The model ${changed} has changed since ${prover.program} was deployed.`,
      "Undo the change, or deploy again.",
    );

  const inputs = prover.function.inputs.map(asBytes);
  const values = inputs.length === 0 ? [] : decodeAbiParameters(inputs.map(unnamed), `0x${given.slice(10)}`);
  const data = calldataOf(
    slice(given, 0, 4),
    layOut(inputs, (name) => call.lengths[name], values),
  );
  const [task, circuit] = [await runner.prepare(data, block), await keys.circuit(key)];
  const claim = await runner.check(task, context);
  const readers = {
    bundle: new ChainReader(Evidence.unpack(task.bundle)),
    live: liveReader(chains, Evidence.unpack(task.bundle)),
  };
  return { key, claim, ...(await solveCall(circuit, call, { claim, data, ...readers })) };
}

/** The two are encoded alike, and a string that is decoded loses a leading zero or byte-order mark. */
function asBytes(parameter: AbiParameter): AbiParameter {
  const members = "components" in parameter && { components: parameter.components.map(asBytes) };
  return { ...parameter, type: parameter.type.replace(/^string/, "bytes"), ...members };
}

/** The receipt has passed verification. */
export async function proveRun(
  { site, prover }: Runner,
  { key, claim, assignment, reads, hash }: SolvedRun,
): Promise<SealedReceipt> {
  const proof = await site.keys.prove(key, assignment.toBytes());
  const receipt = receiptOf(
    prover,
    { ...claim, reads: shownReads(reads) },
    encodeSeal(key.curve, hash, assignment.publicSignals(), proof),
  );
  if ((await faultOfCallProof(key, receipt)) === undefined) return receipt;
  assertSatisfied(assignment);
  throw damaged(key.folder, `proofs from its ${PROVING_KEY_FILE} do not pass its verifying key`);
}
