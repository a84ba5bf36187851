// Sends a job's receipt to its verifier, from the server's own account.

import type { Chain } from "viem";
import { isLocalChain } from "../chain/chains";
import { type Connection, explaining } from "../chain/connection";
import { findVerifiers } from "../chain/deploy";
import { transact } from "../chain/transactions";
import { planBatches } from "../chain/verifier-contract";
import { verifierName } from "../groth16/solidity/names";
import { type Delivery, deliveryOf } from "../programs/contract/run/delivery";
import { savingOf } from "../programs/registered";
import { claimOf } from "../receipt/check";
import type { Key } from "../receipt/key";
import { keysIn } from "../receipt/keys";
import type { Hex } from "../receipt/names";
import type { Receipt } from "../receipt/receipt";
import { asSealed } from "../receipt/sealed";
import type { Submission } from "../sdk/protocol";
import { LemmaError, quote } from "../support/errors";
import { silentReporter as reporter } from "../support/reporter";
import { type Catalog, infoOf, type Served } from "./catalog";
import { connectTo, type Host, siteOn } from "./host";
import type { Jobs, StoredJob } from "./jobs/jobs";
import { Refusal } from "./refusal";

/** Not a literal in the import, since its declarations do not pass the type checker. */
const CHAIN_LIST = "viem/chains";

export class Submitter {
  readonly #turns = new Map<Hex, Promise<unknown>>();

  constructor(
    readonly host: Host,
    readonly catalog: Catalog,
    readonly jobs: Jobs,
    /** On a chain that is not local. */
    readonly pays: boolean,
  ) {}

  paysOn(chainId: number): boolean {
    return this.pays || isLocalChain(chainId);
  }

  /** It pays once for a job. */
  submit(job: StoredJob): Promise<Submission> {
    return this.#inTurn(job, async (connection, served, receipt) => {
      const earlier = (await this.jobs.get(job.hash))?.submission;
      if (earlier && !(await isForgotten(connection, earlier))) return earlier;
      const { chainId } = connection;
      const delivery = await this.#deliveryOf(connection, served, receipt);
      const prepared = await delivery.prepare?.();
      const { to, data } = delivery;
      const { transactionHash: txHash, gasUsed } = await transact(
        connection,
        { to, data, purpose: "verify a proof" },
        reporter,
      );
      const submission = {
        chainId,
        txHash,
        gasUsed: Number(gasUsed) + (prepared?.gasUsed ?? 0),
        url: await pageOf(chainId, txHash),
      };
      await this.jobs.update(job.hash, (job) => ({ ...job, submission }));
      return submission;
    });
  }

  async prepare(job: StoredJob): Promise<void> {
    // Any other receipt is ready as it is, even on a chain where this service does not pay.
    if (job.receipt !== undefined && (job.receipt.call === undefined || job.seal !== "groth16")) return;
    return this.#inTurn(job, async (connection, served, receipt) => {
      const toGateway = { ...served, verifier: undefined };
      await (await this.#deliveryOf(connection, toGateway, receipt)).prepare?.();
    });
  }

  #deliveryOf(connection: Connection, served: Served, receipt: Receipt): Promise<Delivery> {
    if ("key" in served) return toVerifier(connection, served.key, receipt);
    if (!("prover" in served)) {
      const { gateway } = "query" in served ? served.query : served.cairo;
      return savingOf({ connection, reporter }, gateway, receipt);
    }
    const site = siteOn(this.host, connection, keysIn(this.host.keys, reporter));
    return deliveryOf(site, served, asSealed(receipt));
  }

  async #inTurn<Result>(
    { hash, receipt, state }: StoredJob,
    work: (connection: Connection, served: Served, receipt: Receipt) => Promise<Result>,
  ): Promise<Result> {
    if (receipt === undefined)
      throw new Refusal("params", `The job has no receipt: it is ${state}.`, "Give one that is done.");
    const chainId = this.catalog.chain(receipt.block?.chainId);
    if (!this.paysOn(chainId))
      throw new Refusal(
        "forbidden",
        `This service sends no transactions on chain ${chainId}.`,
        "Send the result yourself, or have its operator set `submit`.",
      );
    const served = this.catalog.named(receipt.program, chainId);
    if (infoOf(served).id !== receipt.id)
      throw new Refusal(
        "params",
        `The job is of an earlier version of ${receipt.program}.`,
        "Prove again, or use `lemma submit`.",
      );
    const begin = async (): Promise<Result> => {
      const connection = await connectTo(this.host, chainId);
      return explaining(connection.network, () => work(connection, served, receipt));
    };
    const turn = (this.#turns.get(hash) ?? Promise.resolve()).then(begin, begin).finally(() => {
      if (this.#turns.get(hash) === turn) this.#turns.delete(hash);
    });
    this.#turns.set(hash, turn);
    return turn;
  }
}

async function toVerifier(connection: Connection, key: Key, receipt: Receipt): Promise<Delivery> {
  const { program, id } = key;
  const verifier = (await findVerifiers(connection, verifierName(program), id)).at(0)?.address;
  if (verifier === undefined)
    throw new LemmaError(
      `The verifier of ${program} is not deployed on ${quote(connection.network.name)}.`,
      "Its operator can do that with `lemma deploy`.",
    );
  const batches = await planBatches(connection, { id, verifier }, [claimOf(key, receipt)]);
  if (!("refusal" in batches)) return batches[0];
  throw new LemmaError(
    `The verifier at ${verifier} refuses the receipt: ${batches.refusal}.`,
    "Prove again.",
  );
}

/** A local chain may have been started anew since. */
async function isForgotten({ client, chainId }: Connection, earlier: Submission): Promise<boolean> {
  if (!isLocalChain(chainId)) return false;
  return (await client.request({ method: "eth_getTransactionReceipt", params: [earlier.txHash] })) === null;
}

async function pageOf(chainId: number, txHash: Hex): Promise<string | undefined> {
  if (isLocalChain(chainId)) return `tx/${chainId}/${txHash}`;
  const known = (await import(CHAIN_LIST)) as Record<string, Chain>;
  const explorer = Object.values(known).find(({ id }) => id === chainId)?.blockExplorers?.default.url;
  return explorer && `${explorer.replace(/\/$/, "")}/tx/${txHash}`;
}
