// Seeing a transaction through. Its nonce is noted before it is sent, and is reused for as long as it is
// free, so that however often a run is killed or a transaction dropped, at most one of them is mined.

import { setTimeout as sleep } from "node:timers/promises";
import { numberToHex, type Transaction, type TransactionReceipt } from "viem";
import { getBlockNumber, getGasPrice, getTransactionCount } from "viem/actions";
import { LemmaError, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { type Connection, detailOf, type Provider, senderOf } from "./connection";
import { type Fate, fateOf } from "./fate";
import { type Journal, journalOf, NO_JOURNAL, type Pending } from "./pending";
import type { Call } from "./reverts";

const POLL_MS = 1000;
const MAX_POLLS = 600;
/** Behind one URL there may be several nodes that lag each other, so bad news must be repeated. */
const DOUBTFUL_POLLS = 15;
const MAX_SENDS = 3;

export interface Errand extends Call {
  /** As in "deploy MnistVerifier". */
  readonly purpose: string;
}

/** An errand whose effect can be seen on chain, whoever brought it about. */
export interface Goal extends Errand {
  isMet(): Promise<boolean>;
  /** Stores the effect. There is no receipt if no transaction of ours is known to have had it. */
  record?(receipt: TransactionReceipt | undefined): Promise<void>;
}

type Fees = Partial<Record<"gasPrice" | "maxFeePerGas" | "maxPriorityFeePerGas", `0x${string}`>>;

const lastSend = new WeakMap<Provider, Promise<unknown>>();

/** Sends a transaction, and waits until it has succeeded. */
export async function transact(
  connection: Connection,
  errand: Errand,
  reporter: Reporter,
): Promise<TransactionReceipt> {
  const goal = { ...errand, isMet: () => Promise.resolve(false) };
  return (await new Pursuit(connection, goal, NO_JOURNAL, reporter).finish())!;
}

/** Meets the goal unless it is met, taking up whatever an earlier run left pending. */
export async function achieve(
  connection: Connection,
  goal: Goal,
  reporter: Reporter,
): Promise<TransactionReceipt | undefined> {
  const { name, pollMs = POLL_MS } = connection.network;
  const journal = journalOf(connection, goal);
  const receipt = await new Pursuit(connection, goal, journal, reporter).finish();
  for (let polls = 0; !(await goal.isMet()); polls++) {
    if (polls === DOUBTFUL_POLLS) {
      throw new LemmaError(
        `The transaction to ${goal.purpose} was mined on ${quote(name)}, but its effect is not there.`,
        "The node may be lagging: run this again. If this repeats, run `hardhat clean` first.",
      );
    }
    await sleep(pollMs);
  }
  await goal.record?.(receipt);
  await journal.clear();
  return receipt;
}

class Pursuit {
  #pending: Pending | undefined;
  #sends = 0;

  constructor(
    readonly connection: Connection,
    readonly goal: Goal,
    readonly journal: Journal,
    readonly reporter: Reporter,
  ) {}

  async finish(): Promise<TransactionReceipt | undefined> {
    const { name, pollMs = POLL_MS } = this.connection.network;
    this.#pending = await this.journal.read();
    if (this.#pending !== undefined) {
      this.reporter.note(`An earlier run set out to ${this.goal.purpose} on ${name}: taking that up.`);
    } else if ((await this.goal.isMet()) || !(await this.#send())) return undefined;

    let doubts = 0;
    for (let polls = 0; polls < MAX_POLLS; polls++) {
      if (polls > 0) await sleep(pollMs);
      let isMet: boolean, fate: Fate;
      try {
        isMet = await this.goal.isMet();
        fate = await fateOf(this.connection, this.goal, this.#pending!);
      } catch (error) {
        if (++doubts < DOUBTFUL_POLLS) continue;
        throw this.#unseen(detailOf(error), error);
      }
      if (fate.is === "mined" && fate.receipt.status === "success") return fate.receipt;
      if (isMet) return undefined;
      if (fate.is === "waiting") {
        doubts = 0;
        if (this.#sends === 0 && fate.transaction !== undefined) await this.#outbid(fate.transaction);
      } else if (this.#sends === 0 || fate.is === "mined" || ++doubts >= DOUBTFUL_POLLS) {
        doubts = 0;
        if ((await this.goal.isMet()) || !(await this.#recover(fate))) return undefined;
      }
    }
    throw this.#unseen("it is still waiting");
  }

  /** A revert or a replacement during this run ends it: the one would repeat, and the other may be a cancellation. */
  async #recover(fate: Fate): Promise<boolean> {
    const { name } = this.connection.network;
    const { purpose } = this.goal;
    if (fate.is === "dropped" && this.#sends >= MAX_SENDS) throw this.#unseen("the node keeps dropping it");
    if (fate.is === "dropped" || this.#sends === 0) {
      const event = fate.is === "mined" ? "reverted" : `was ${fate.is}`;
      this.reporter.note(`The transaction to ${purpose} ${event} on ${name}: sending it again.`);
      if (fate.is !== "dropped") this.#pending = undefined;
      return this.#send();
    }
    await this.journal.clear();
    throw fate.is === "mined"
      ? new LemmaError(
          `The transaction ${fate.receipt.transactionHash} to ${purpose} reverted on ${quote(name)}.`,
          "Check the network's `gas` setting, and that its EVM version is the one that you compile for.",
        )
      : new LemmaError(
          `The transaction ${this.#pending!.hashes.at(-1)} to ${purpose} was replaced on ${quote(name)} by another with its nonce.`,
          "Unless you meant to cancel it, run this again.",
        );
  }

  /** Replaces an earlier run's transaction that offers less than the chain now asks. */
  async #outbid({ gasPrice, maxFeePerGas, maxPriorityFeePerGas = 0n }: Transaction): Promise<void> {
    const { client, network } = this.connection;
    const offer = maxFeePerGas ?? gasPrice ?? 0n;
    const price = network.gasPrice ?? (await getGasPrice(client));
    if (offer >= price || (await senderOf(this.connection)) !== this.#pending!.from) return;
    this.reporter.note(
      `The transaction to ${this.goal.purpose} offers too little on ${network.name}: raising its fee.`,
    );
    // Pools take a replacement only if each of its fees is at least a tenth higher.
    const raised = (fee: bigint): `0x${string}` => numberToHex(fee + fee / 4n + 1n);
    if (network.gasPrice !== undefined) await this.#send({});
    else if (maxFeePerGas === undefined) await this.#send({ gasPrice: raised(price) });
    else
      await this.#send({ maxFeePerGas: raised(price), maxPriorityFeePerGas: raised(maxPriorityFeePerGas) });
  }

  /** False if the goal turns out to be met. Sends take turns, so that two do not pick one nonce. */
  #send(replacementFees?: Fees): Promise<boolean> {
    const { provider } = this.connection.network;
    const sending = (lastSend.get(provider) ?? Promise.resolve()).then(() => this.#sendNow(replacementFees));
    lastSend.set(
      provider,
      sending.catch(() => {}),
    );
    return sending;
  }

  async #sendNow(replacementFees: Fees | undefined): Promise<boolean> {
    const { client, network } = this.connection;
    const { to, data, purpose } = this.goal;
    const from = await senderOf(this.connection);
    const nextNonce = (): Promise<number> =>
      getTransactionCount(client, { address: from, blockTag: "pending" });
    const earlier = this.#pending?.from === from ? this.#pending : undefined;
    const block = Number(await getBlockNumber(client));
    const nonce =
      earlier && replacementFees ? earlier.nonce : Math.min(await nextNonce(), earlier?.nonce ?? Infinity);
    const pending = earlier?.nonce === nonce ? earlier : { purpose, from, nonce, block, hashes: [] };
    await this.journal.write((this.#pending = pending));
    this.#sends++;

    let hash: `0x${string}`;
    try {
      const transaction = { from, to, data, nonce: numberToHex(nonce), ...replacementFees };
      hash = await client.request({ method: "eth_sendTransaction", params: [transaction as never] });
    } catch (error) {
      const isTaken = await nextNonce().then(
        (next) => next > nonce,
        () => undefined,
      );
      // An earlier form of it has turned up after all.
      if (isTaken === true && pending === earlier) return true;
      if (await this.goal.isMet().catch(() => false)) return false;
      // Otherwise the node may have it, even though it gave no answer.
      if (isTaken === false && pending.hashes.length === 0) await this.journal.clear();
      throw error;
    }
    await this.journal.write(
      (this.#pending = { ...pending, hashes: [...new Set([...pending.hashes, hash])] }),
    );
    if (network.recordsFolder !== undefined)
      this.reporter.note(`Sent ${hash} to ${network.name}, to ${purpose}.`);
    return true;
  }

  #unseen(reason: string, cause?: unknown): LemmaError {
    const { hashes, nonce } = this.#pending!;
    return new LemmaError(
      `The transaction ${hashes.at(-1) ?? `with nonce ${nonce}`} was sent to ${quote(this.connection.network.name)}, but was not seen mined: ${reason}.`,
      this.journal === NO_JOURNAL
        ? "Look it up before you send it again."
        : "Run this again: it takes that transaction up.",
      { cause },
    );
  }
}
