// One checked run of a Prover's function.

import { concat, encodeAbiParameters } from "viem";
import type { Connection } from "../../../chain/connection";
import { anchorOf, type Chains } from "../../../chain/data/chains";
import type { Block } from "../../../chain/data/evidence";
import type { Keys } from "../../../receipt/keys";
import type { Hex } from "../../../receipt/names";
import { type Claim, valuesIn } from "../../../receipt/sealed";
import { LemmaError, quote } from "../../../support/errors";
import type { Reporter } from "../../../support/reporter";
import type { StateSource } from "../../cairo/state/source";
import { argumentsFrom } from "../arguments";
import { runBundle, type Task } from "../bundle";
import type { Environment } from "../evm/machine";
import type { Services } from "../host";
import { checkCalldata } from "../limits";
import { gather } from "../preflight";
import type { Bound, Callable } from "./bound";
import { trustOf } from "./trust";

const TAGS = ["latest", "safe", "finalized"] as const;

/** A block's number, or "latest", "safe" or "finalized". */
export type BlockChoice = number | bigint | string;

/** Where one party works: its node of the settlement chain, its view of all chains, its keys, and its tries. */
export interface Site {
  readonly connection: Connection;
  readonly chains: Chains;
  readonly keys: Keys;
  readonly state: () => Promise<StateSource>;
  readonly reporter: Reporter;
}

/** A Prover on its network, and what its runs may use. */
export class Runner {
  readonly services: Services;
  readonly #environment: Environment;

  constructor(
    readonly site: Site,
    readonly prover: Bound,
    limits: Pick<Environment, "services" | "timeoutSeconds">,
  ) {
    this.services = limits.services;
    // The run that counts asks what the preflight did.
    const values = new Map<string, Hex>();
    this.#environment = {
      ...limits,
      rulesAt: (block) => site.chains.rulesAt(block),
      trust: trustOf(site.connection, prover.gateway),
      runQuery: async (args, settlement) => {
        const { valueFor } = await import("../../query/in-prover");
        const key = `${settlement.header.hash} ${args.join(" ")}`;
        if (!values.has(key))
          values.set(key, await valueFor(this.services.queries, args, settlement, site.chains));
        return values.get(key)!;
      },
    };
  }

  /** The preflight. */
  async prepare(data: Hex, block?: BlockChoice): Promise<Task> {
    checkCalldata(data);
    const { chains, connection, state } = this.site;
    const settlement = await blockOf(chains, connection.chainId, block);
    const call = { prover: this.prover.call.prover, data };
    return {
      call,
      anchor: anchorOf(settlement),
      bundle: await gather(call, settlement, chains, this.#environment, state),
    };
  }

  /** The run that counts. */
  async check(task: Task, context: Hex): Promise<Claim> {
    const { id, call, abi } = this.prover;
    const { returned } = await runBundle(task, this.site.chains, this.#environment, abi);
    return {
      id,
      context,
      call,
      block: { ...task.anchor, number: Number(task.anchor.number) },
      encoded: valuesIn(returned),
    };
  }
}

export function calldataOf({ call, function: { inputs } }: Callable, json: unknown): Hex {
  return concat([call.selector, encodeAbiParameters(inputs, argumentsFrom(inputs, json, "The input"))]);
}

export async function blockOf(
  chains: Chains,
  chainId: number,
  choice: BlockChoice = "latest",
): Promise<Block> {
  const tag = TAGS.find((each) => each === choice);
  if (tag === undefined && !/^(\d{1,15}|0x[0-9a-f]{1,12})$/i.test(String(choice))) {
    throw new LemmaError(
      `${quote(String(choice))} is not a block.`,
      `Give its number, or one of: ${TAGS.join(", ")}.`,
    );
  }
  return { chainId, header: await (await chains.node(chainId)).header(tag ?? BigInt(choice)) };
}
