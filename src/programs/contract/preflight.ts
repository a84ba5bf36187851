// Gathers what a call needs by running it against the nodes. Its result counts for nothing.

import type { Hex } from "viem";
import type { Chains } from "../../chain/data/chains";
import { type Block, Evidence } from "../../chain/data/evidence";
import { ChainReader, type Want } from "../../chain/data/reader";
import { supply, supplyProof } from "../../chain/data/supply";
import { LemmaError } from "../../support/errors";
import type { Recorder } from "../cairo/state/record";
import type { StateSource } from "../cairo/state/source";
import type { Action } from "../cairo/state/wire";
import { type Bundle, pastNumbers } from "./bundle";
import { type Environment, type ProverCall, runProver } from "./evm/machine";

const MISSES_BEFORE_GUESSING = 4;
const FIRST_GUESSES = 256;
const GUESSING_SECONDS = 2;

interface Slots {
  readonly block: Block;
  readonly address: Hex;
  readonly slots: Set<bigint>;
}

export async function gather(
  call: ProverCall,
  settlement: Block,
  chains: Chains,
  environment: Environment,
  state?: () => Promise<StateSource>,
): Promise<Bundle> {
  const reader = new Preflight(call, settlement, chains, environment).reader();
  await reader.block(settlement.chainId, settlement.header.number);
  let recorder: Recorder | undefined;
  // Only this run has it: one on guessed values would fill the store with wrong writes.
  const askState =
    state &&
    (async (action: Action): Promise<bigint> => {
      const start = performance.now();
      recorder ??= new (await import("../cairo/state/record")).Recorder(await state());
      return recorder.answer(action).finally(() => (reader.waitedMs += performance.now() - start));
    });
  const outcome = await runProver(call, settlement, reader, { ...environment, askState });
  const past = "returned" in outcome ? pastNumbers(settlement, outcome.visited) : [];
  return {
    ...reader.used.pack(),
    ...(past.length > 0 && { ancestry: await chains.ancestry(settlement, past) }),
    ...(recorder && { state: await recorder.proofs() }),
  };
}

/**
 * Fetching each slot as the EVM asks for it takes a round trip each. So now and then it runs the call afresh with
 * unknown slots read as zero, and fetches at once all that this asked for. A wrong guess only wastes a request.
 */
class Preflight {
  readonly #evidence = new Evidence();
  #misses = 0;
  #guessAt = MISSES_BEFORE_GUESSING;
  #guesses = FIRST_GUESSES;

  constructor(
    readonly call: ProverCall,
    readonly settlement: Block,
    readonly chains: Chains,
    readonly environment: Environment,
  ) {
    this.#evidence.addBlock(settlement);
  }

  reader(): ChainReader {
    return new ChainReader(this.#evidence, async (want) => {
      await this.#fetch(want);
      if (slotOf(want) !== undefined && ++this.#misses >= this.#guessAt) await this.#guess();
    });
  }

  async #guess(): Promise<void> {
    const wanted = new Map<string, Slots>();
    let count = 0;
    const reader = new ChainReader(this.#evidence, async (want) => {
      const slot = slotOf(want);
      if (slot === undefined || want.kind !== "proof") return this.#fetch(want);
      if (++count > this.#guesses) throw new LemmaError("That is enough guesses.", "Fetch them.");
      const key = want.block.header.hash + want.address;
      if (!wanted.has(key)) wanted.set(key, { ...want, slots: new Set() });
      wanted.get(key)!.slots.add(slot);
      return "guess";
    });
    const timeoutSeconds = Math.min(GUESSING_SECONDS, this.environment.timeoutSeconds);
    // A guessed zero could start a query at the first block.
    const environment = { ...this.environment, timeoutSeconds, runQuery: undefined };
    await runProver(this.call, this.settlement, reader, environment).catch(ignore);
    await Promise.all(
      [...wanted.values()].map((each) =>
        supplyProof(this.chains, this.#evidence, each, [...each.slots]).catch(ignore),
      ),
    );

    // Guess again soon if there was more to find, and ever more seldom if not, as when each read names the next.
    if (count > this.#guesses) this.#guesses *= 4;
    else this.#guessAt = 4 * this.#misses;
  }

  async #fetch(want: Want): Promise<void> {
    const isForeign = want.kind === "header" && want.chainId !== this.settlement.chainId;
    if (isForeign) await this.chains.assertFinal(want.chainId, want.number);
    await supply(this.chains, this.#evidence, want);
  }
}

function slotOf(want: Want): bigint | undefined {
  return want.kind === "proof" ? want.slot : undefined;
}

/** What goes wrong on guessed values says nothing. If it is real, the run itself will meet it. */
function ignore(error: unknown): void {
  if (!(error instanceof LemmaError)) throw error;
}
