import { type Connection, transact, withConnection } from "../src/chain/connection";
import { deployVerifier, findDeployment } from "../src/chain/deploy";
import { type Claim, encodeVerify, simulateVerify } from "../src/chain/verifier-contract";
import { claimOf } from "../src/receipt/check";
import type { Key } from "../src/receipt/key";
import { KeyStore } from "../src/receipt/key-store";
import type { Hex } from "../src/receipt/names";
import { InvalidReceiptError } from "../src/receipt/outputs";
import { loadReceipt, type Receipt } from "../src/receipt/receipt";
import { LemmaError, quote } from "../src/support/errors";
import type { SubmitOptions, SubmitResult } from "./api";
import { networkNamed } from "./networks";
import type { Project } from "./project";
import { fields, shownPath } from "./terminal/format";
import { compileInMemory } from "./verifier-build";
import { assertHasVerifier, verifierOf } from "./verifier-source";

interface Submission {
  /** How messages name the receipt. */
  readonly label: string;
  readonly key: Key;
  readonly claim: Claim;
}

export async function perform(project: Project, { receipts }: SubmitOptions): Promise<SubmitResult> {
  if (receipts.length === 0) throw new LemmaError("No receipt was given.", "Name at least one.");
  const submissions: Submission[] = [];
  for (const [index, source] of receipts.entries()) submissions.push(await prepare(project, source, index));

  const network = networkNamed(project, project.hre.network.name);
  return withConnection(network, async (connection) => {
    // All are simulated before any is sent, so that one bad receipt costs no gas.
    const accepted = [];
    for (const { label, key, claim } of submissions) {
      const verifier = await verifierAddress(project, connection, key);
      const refusal = await simulateVerify(connection, verifier, claim);
      if (refusal !== undefined) throw refused(label, `the verifier at ${verifier} refuses it: ${refusal}`);
      accepted.push({ key, verifier, data: encodeVerify(claim) });
    }

    const transactions: SubmitResult["transactions"] = [];
    for (const { key, verifier, data } of accepted) {
      const mined = await transact(connection, { to: verifier, data }, project.reporter);
      const [txHash, gasUsed] = [mined.transactionHash, Number(mined.gasUsed)];
      transactions.push({ program: key.program, id: key.id, verifier, txHash, gasUsed });
    }
    return {
      network: network.name,
      txHash: transactions[transactions.length - 1].txHash,
      gasUsed: transactions.reduce((total, { gasUsed }) => total + gasUsed, 0),
      transactions,
    };
  });
}

export function describe({ network, transactions }: SubmitResult): string[] {
  return transactions.flatMap(({ program, id, verifier, txHash, gasUsed }, index) => [
    ...(index > 0 ? [""] : []),
    ...fields({ program, id, seal: "groth16", network, verifier, transaction: txHash, "gas used": gasUsed }),
  ]);
}

async function prepare({ config }: Project, source: string | Receipt, index: number): Promise<Submission> {
  const label = typeof source === "string" ? `The receipt ${quote(source)}` : `Receipt ${index + 1}`;
  const receipt = await loadReceipt(source);
  const key = await new KeyStore(config.keys).open(receipt.program, receipt.id);
  assertHasVerifier({ key });
  try {
    return { label, key, claim: claimOf(key, receipt) };
  } catch (error) {
    throw error instanceof InvalidReceiptError ? refused(label, error.reason) : error;
  }
}

/** A receipt must not be able to make its reader pay for a deployment, so only a throwaway chain gets one. */
async function verifierAddress(project: Project, connection: Connection, key: Key): Promise<Hex> {
  const { reporter } = project;
  const { name, recordsFolder } = connection.network;
  const verifier = verifierOf(key);
  const record = await findDeployment(connection, verifier);
  if (record !== undefined) return record.address;
  if (recordsFolder !== undefined) {
    throw new LemmaError(
      `The verifier of the key ${key.id} is not deployed on ${quote(name)}.`,
      `Run: hardhat lemma deploy ${shownPath(key.folder)} --networks ${name}`,
    );
  }
  reporter.note(`${verifier.contract} is not on the in-process network: deploying it.`);
  return deployVerifier(connection, verifier, { compile: () => compileInMemory(project, key), reporter });
}

function refused(label: string, reason: string): LemmaError {
  return new LemmaError(
    `${label} was not accepted: ${reason}.`,
    "No receipt was sent. Check it with `lemma verify`.",
  );
}
