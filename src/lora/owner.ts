// The owner's side of a query, apart from HTTP: find the module, charge its budget, and prove in turn.

import path from "node:path";
import type { Key } from "../receipt/key";
import { KeyStore } from "../receipt/key-store";
import { proveRun } from "../receipt/prove";
import type { Receipt } from "../receipt/receipt";
import { sourceOfWeights } from "../receipt/weights";
import { quote } from "../support/errors";
import { type Reporter, silentReporter } from "../support/reporter";
import { Budget } from "./budget";
import type { Query } from "./protocol";
import type { Publication, PublishedModule } from "./publication";
import { batchesOf } from "./statement";

/** Beside the module's keys, so that it outlasts a new key or a new publication. */
const BUDGET_FOLDER = "budget";
/** Below this share of a module's input width, a budget's deltas have fewer bits than its A has. */
const REVEALING_SHARE = 1 / 4;

/** A query that gets no answer. The message is for its sender, and quotes no activation. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly retrySeconds?: number,
  ) {
    super(message);
  }
}

interface Served {
  readonly title: string;
  readonly module: PublishedModule;
  readonly key: Key;
  readonly budget: Budget;
}

export class Owner {
  #waiting = 0;
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(
    /** By the adapter's commitment and then the module's name. */
    readonly served: ReadonlyMap<string, ReadonlyMap<string, Served>>,
    readonly queue: number,
    readonly reporter: Reporter,
  ) {}

  static async open(
    publications: readonly Publication[],
    { keys, budget, queue }: { keys: string; budget: number; queue: number },
    reporter: Reporter,
  ): Promise<Owner> {
    const store = new KeyStore(path.resolve(keys));
    const served = new Map<string, Map<string, Served>>();
    for (const publication of publications) {
      const modules = new Map<string, Served>();
      for (const module of publication.modules) {
        const key = await store.open((await publication.keyOf(module)).program, module.id);
        // Fails now, and not on a query that has been charged, if the weights are not there.
        await sourceOfWeights(key.folder);
        const ledger = await Budget.open(path.join(path.dirname(key.folder), BUDGET_FOLDER), budget);
        modules.set(module.name, {
          title: `${publication.name} ${module.name}`,
          module,
          key,
          budget: ledger,
        });
      }
      served.set(publication.commitment, modules);
      const exposed = publication.modules.find(({ inputs }) => budget >= inputs * REVEALING_SHARE);
      if (exposed === undefined) continue;
      reporter.note(
        `Warning: a budget of ${budget} tokens may let users work out the weights of ${publication.name}. ` +
          `${exposed.inputs} tokens give away ${exposed.name} entirely, and fewer can.`,
      );
    }
    return new Owner(served, queue, reporter);
  }

  assertHasRoom(): void {
    if (this.#waiting < this.queue) return;
    throw new Refusal(503, "busy", `${this.queue} queries are in hand, which is the limit. Try again.`, 5);
  }

  /** Tokens are charged before any proof, and never given back. Stops early once nobody is listening. */
  async answer(query: Query, isWanted: () => boolean): Promise<Receipt[]> {
    const { title, module, key, budget } = this.#find(query);
    const count = query.tokens.length;
    this.assertHasRoom();
    this.#waiting++;
    try {
      if (!(await budget.spend(count))) {
        const message = `The query has ${count} tokens, and the module's budget has ${budget.left} left.`;
        throw new Refusal(403, "budget", message);
      }
      this.reporter.note(`${title}: ${count} tokens, ${budget.left} left in its budget.`);
      const proving = this.#turn.then(async () => {
        const receipts: Receipt[] = [];
        for (const { inputs, context } of batchesOf(module, query.tokens, query.nonce)) {
          if (!isWanted()) break;
          const values = [...inputs.activations, ...inputs.exponents].map(BigInt);
          receipts.push((await proveRun(key, values, context, silentReporter)).receipt);
        }
        return receipts;
      });
      this.#turn = proving.catch(() => {});
      return await proving;
    } finally {
      this.#waiting--;
    }
  }

  /** Settles when the proof in hand is done. */
  async idle(): Promise<void> {
    await this.#turn;
  }

  #find({ adapter, module, tokens }: Query): Served {
    const modules = this.served.get(adapter);
    if (modules === undefined)
      throw new Refusal(404, "adapter", `No adapter with the commitment ${adapter} is served here.`);
    const found = modules.get(module);
    if (found === undefined) throw new Refusal(404, "module", `The adapter has no module ${quote(module)}.`);
    if (tokens.every(({ activations }) => activations.length === found.module.inputs)) return found;
    throw new Refusal(400, "malformed", `Each token must have ${found.module.inputs} activations.`);
  }
}
