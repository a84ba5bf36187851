// What a Prover's key needs on a chain: its generated verifier, the reader of Merkle proofs, and the seal that joins them.

import type { Address } from "viem";
import type { Connection } from "../../src/chain/connection";
import { addressFor, holds, planDeployment, type Step } from "../../src/chain/deploy";
import { bindingOf } from "../../src/chain/gateway";
import { allOf, openRecords } from "../../src/chain/records";
import type { ProverCode } from "../../src/programs/contract/circuit/ground";
import type { Key } from "../../src/receipt/key";
import { agreesWith } from "../../src/receipt/key-store";
import type { Hex } from "../../src/receipt/names";
import { LemmaError, quote } from "../../src/support/errors";
import type { DeployOptions } from "../api";
import type { Source } from "../file-target";
import { keyForSample } from "../keys";
import type { Project } from "../project";
import { planVerifier } from "../verifier-plan";
import { buildVerifier, type Built, importOwn, readOwn } from "../verifier-build";
import type { Sources } from "./build";
import type { ContractProgram } from "./choice";
import { circuitOn, l1On } from "./circuit";

const [READS, SEAL] = ["ChainReads", "Groth16Seal"];

export interface KeyedSeal {
  readonly key: Key;
  readonly verifier: Built;
  readonly reads: Built;
  readonly seal: Built;
}

/** Chains on which the Prover finds the same code and settings share a key, so they take turns to look for one. */
export function keyMaker(
  project: Project,
  program: ContractProgram,
  sources: Sources,
): (connection: Connection, code: ProverCode) => Promise<KeyedSeal> {
  const built = new Map<Hex, KeyedSeal>();
  const make = async (connection: Connection, code: ProverCode): Promise<KeyedSeal> => {
    const { key } = await keyForSample(
      project,
      await circuitOn(project, connection, program, sources, code),
      undefined,
    );
    if (!built.has(key.id)) {
      await importOwn(project, "Groth16", [READS, SEAL]);
      const verifier = await buildVerifier(project, key);
      const reads = await readOwn(project, { name: READS, role: { role: "reads" }, args: [] });
      const seal = await readOwn(project, { name: SEAL, role: { role: "seal", seal: "groth16" }, args: [] });
      built.set(key.id, {
        key,
        verifier,
        reads,
        seal: { ...seal, name: verifier.name.replace(/Verifier$/, "Seal") },
      });
    }
    return built.get(key.id)!;
  };
  let last: Promise<unknown> = Promise.resolve();
  return (connection, code) => {
    const made = last.then(() => make(connection, code));
    last = made.catch(() => {});
    return made;
  };
}

export async function planKeyedSeal(
  project: Project,
  connection: Connection,
  { key, verifier, ...own }: KeyedSeal,
  gateway: { address: Address; steps: readonly Step[] },
  options: Pick<DeployOptions, "allowOnePartyKey">,
): Promise<{ address: Address; contracts: Built[]; steps: Step[] }> {
  // A key is bound to its seal for ever, so another build of the same contracts is of no use.
  const bound = (await bindingOf(connection, gateway.address, key.id)).verifier;
  const record = (await allOf(await openRecords(connection))).find(
    ({ address, lemma }) => address === bound && lemma.role === "seal",
  );
  if (record !== undefined && (await holds(connection, record)))
    return { address: record.address, contracts: [], steps: [] };

  const { codeHash, selector } = key.call!;
  const reads = { ...own.reads, args: [gateway.address, l1On(project, connection.chainId) ?? 0] };
  const seal = {
    ...own.seal,
    args: [addressFor(verifier), addressFor(reads), codeHash, selector, key.curve === "bls12-381"],
  };
  const steps = [await planVerifier(connection, key, verifier, options)];
  for (const contract of [reads, seal])
    steps.push(await planDeployment(connection, contract, [...gateway.steps, ...steps]));
  return { address: addressFor(seal), contracts: [verifier, reads, seal], steps };
}

/** Setup ran the constructor ahead of time, and the binding is for ever. An earlier Prover may have been set since. */
export function planCodeCheck(
  { network }: Connection,
  prover: Address,
  key: Key,
  asDeployed: () => Promise<Source>,
): Step {
  const run = async (): Promise<void> => {
    const { source, settings } = await (await asDeployed()).program.identify(undefined);
    const hasCode = source === key.identity.source;
    if (hasCode && agreesWith(key, settings)) return;
    throw new LemmaError(
      `On ${quote(network.name)}, the Prover at ${prover} does not have the ${hasCode ? "stored values" : "code"} that its key was made for.`,
      hasCode
        ? "Give its constructor the present values as `args`, and deploy again."
        : "Its constructor depends on something that has changed. Set its `address` to this one, and deploy again.",
    );
  };
  return { purpose: "check the Prover's code", gas: 0n, run };
}
