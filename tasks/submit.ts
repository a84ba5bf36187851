import { type Connection, withConnection } from "../src/chain/connection";
import { transact } from "../src/chain/transactions";
import { type Claim, planBatches, type Route } from "../src/chain/verifier-contract";
import { claimOf } from "../src/receipt/check";
import type { Key } from "../src/receipt/key";
import { KeyStore } from "../src/receipt/key-store";
import type { Hex } from "../src/receipt/names";
import { InvalidReceiptError } from "../src/receipt/outputs";
import { isKeyless, loadReceipt, type Receipt } from "../src/receipt/receipt";
import { LemmaError, messageOf, quote } from "../src/support/errors";
import type { SubmitOptions, SubmitResult, SubmittedTransaction } from "./api";
import { networkNamed } from "./networks";
import type { Parcel } from "./parcel";
import type { Project } from "./project";
import { routeFor } from "./route";
import { fields } from "./terminal/format";

interface Given {
  /** Among the receipts that were given. */
  readonly position: number;
  /** How messages name the receipt. */
  readonly label: string;
  readonly receipt: Receipt;
}

interface Submission extends Given {
  readonly key: Key;
  readonly claim: Claim;
}

export async function perform(project: Project, options: SubmitOptions): Promise<SubmitResult> {
  const byKey = new Map<Hex, Submission[]>();
  const calls: Given[] = [];
  for (const [position, source] of (await sourcesOf(project, options)).entries()) {
    const label = typeof source === "string" ? `The receipt ${quote(source)}` : `Receipt ${position + 1}`;
    const given = { position, label, receipt: await loadReceipt(source) };
    const { call, id } = given.receipt;
    if (isKeyless(given.receipt)) calls.push(given);
    else if (call === undefined) byKey.set(id, [...(byKey.get(id) ?? []), await prepare(project, given)]);
    else if (!options.save) calls.push(given);
    else
      throw new LemmaError(
        `${label} is a Prover's, which the gateway checks but does not save.`,
        "Leave out --save.",
      );
  }

  return withConnection(networkNamed(project, project.hre.network.name), async (connection) => {
    // All are simulated before any is sent, so that one bad receipt costs no gas.
    const parcels: Parcel[] = [];
    for (const submissions of byKey.values()) {
      const route = await routeFor(project, connection, submissions[0].key, options.save === true);
      parcels.push(...(await parcelsOf(connection, route, submissions)));
    }
    for (const { receipt, position, label } of calls) {
      const { maxHeaders } = options;
      const parcelOf = async (): Promise<Parcel> =>
        isKeyless(receipt)
          ? (await import("./sealed/parcel")).parcelOfClaim(project, connection, receipt, position)
          : (await import("./contract/submit")).parcelOfCall(project, connection, receipt, {
              position,
              maxHeaders,
            });
      parcels.push(await refusing(label, parcelOf));
    }
    const transactions = await send(project, connection, parcels);
    const claimIds: Hex[] = [];
    for (const parcel of parcels)
      parcel.claimIds.forEach((id, i) => (claimIds[parcel.summary.receipts[i]] = id));
    return {
      network: connection.network.name,
      txHash: transactions[transactions.length - 1].txHash,
      gasUsed: transactions.reduce(
        (total, { gasUsed, preparation }) => total + gasUsed + (preparation?.gasUsed ?? 0),
        0,
      ),
      transactions,
      ...(claimIds.length > 0 && { claimIds }),
    };
  });
}

export function describe({ network, transactions, claimIds }: SubmitResult): string[] {
  return transactions.flatMap(
    ({ program, id, seal, verifier, gateway, receipts, txHash, gasUsed, preparation }, index) => [
      ...(index > 0 ? [""] : []),
      ...fields({
        ...{ program, id, seal, network, verifier, gateway },
        receipts: receipts.length,
        transaction: txHash,
        "gas used": gasUsed,
        "gas for its reads": preparation?.gasUsed,
        ...(claimIds && Object.fromEntries(receipts.map((at) => [`claim ${at + 1}`, claimIds[at]]))),
      }),
    ],
  );
}

async function sourcesOf(project: Project, options: SubmitOptions): Promise<readonly (string | Receipt)[]> {
  if ("proof" in options) return [await (await import("./foreign")).receiptOfProof(project, options)];
  if (options.receipts.length === 0) throw new LemmaError("No receipt was given.", "Name at least one.");
  return options.receipts;
}

async function prepare({ config }: Project, given: Given): Promise<Submission> {
  const { label, receipt } = given;
  const key = await new KeyStore(config.keys).open(receipt.program, receipt.id);
  return { ...given, key, claim: await refusing(label, () => claimOf(key, receipt)) };
}

async function refusing<Result>(label: string, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof InvalidReceiptError ? refused(label, error.reason) : error;
  }
}

async function parcelsOf(connection: Connection, route: Route, submissions: Submission[]): Promise<Parcel[]> {
  const claims = submissions.map(({ claim }) => claim);
  const batches = await planBatches(connection, route, claims);
  if ("refusal" in batches) {
    const judge = route.gateway ? `the gateway at ${route.gateway}` : `the verifier at ${route.verifier}`;
    throw refused(submissions[batches.index].label, `${judge} refuses it: ${batches.refusal}`);
  }
  const { id, verifier, gateway } = route;
  const summary = {
    program: submissions[0].key.program,
    id,
    seal: "groth16",
    verifier,
    ...(gateway && { gateway }),
  } as const;
  return batches.map(({ to, data, claimIds, indexes }) => ({
    ...{ to, data, claimIds },
    summary: { ...summary, receipts: indexes.map((i) => submissions[i].position) },
  }));
}

async function send(
  { reporter }: Project,
  connection: Connection,
  parcels: Parcel[],
): Promise<SubmittedTransaction[]> {
  const transactions: SubmittedTransaction[] = [];
  for (const parcel of parcels) {
    const { to, data, summary } = parcel;
    const count = summary.receipts.length;
    const purpose = `verify ${count === 1 ? "a proof" : `${count} proofs`}`;
    const sendOne = async (): Promise<SubmittedTransaction> => {
      const preparation = await parcel.prepare?.();
      const { transactionHash: txHash, gasUsed } = await transact(
        connection,
        { to, data, purpose },
        reporter,
      );
      return { ...summary, ...(preparation && { preparation }), txHash, gasUsed: Number(gasUsed) };
    };
    const sent = await sendOne().catch((error: unknown) => {
      if (transactions.length === 0) throw error;
      const done = transactions.flatMap(({ receipts }) => receipts.map((position) => position + 1));
      throw new LemmaError(
        `Receipts ${done.join(", ")} went through, and then: ${messageOf(error)}`,
        "Submit only the others again.",
        { cause: error },
      );
    });
    transactions.push(sent);
  }
  return transactions;
}

function refused(label: string, reason: string): LemmaError {
  return new LemmaError(
    `${label} was not accepted: ${reason}.`,
    "No receipt was sent. Check it with `lemma verify`.",
  );
}
