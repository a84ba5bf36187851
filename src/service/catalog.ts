// The programs that a server proves. A request can only choose among them: it never names a file or other code.

import type { BoundCairo } from "../programs/cairo/settle/prove";
import { textOfType } from "../programs/cairo/serde/text";
import type { Bound, VerifierCall } from "../programs/contract/run/bound";
import type { Plan } from "../programs/query/plan";
import type { BoundQuery } from "../programs/query/prove";
import type { Key } from "../receipt/key";
import type { Hex } from "../receipt/names";
import type { ProgramInfo } from "../sdk/protocol";
import { quote } from "../support/errors";
import { Refusal } from "./refusal";

export type Served = { readonly key: Key } | ServedProver | ServedQuery | ServedCairo;

export interface ServedCairo {
  readonly cairo: BoundCairo;
  readonly chainId: number;
}

export interface ServedQuery {
  readonly query: BoundQuery;
  readonly chainId: number;
}

export interface ServedProver {
  readonly prover: Bound;
  readonly chainId: number;
  readonly verifier?: VerifierCall;
  readonly models: readonly Key[];
  readonly queries: ReadonlyMap<string, Plan>;
  /** Under groth16. */
  readonly ownKey?: Key;
  readonly timeoutSeconds: number;
}

const SEE_LIST = "`lemma_listPrograms` gives what it has.";

export class Catalog {
  constructor(
    readonly programs: readonly Served[],
    /** The chains that it settles on. The first is for a request that names none. */
    readonly chainIds: readonly number[],
  ) {}

  named(name: string, chainId?: number): Served {
    const named = this.programs.filter((each) => infoOf(each).name === name);
    if (named.length === 0)
      throw new Refusal("params", `This service has no program ${quote(name)}.`, SEE_LIST);
    const found = named.find((each) => "key" in each || each.chainId === this.chain(chainId));
    if (found === undefined)
      throw new Refusal(
        "params",
        `This service has no program ${quote(name)} for chain ${this.chain(chainId)}.`,
        `Give one of these as \`chainId\`: ${named.map((each) => infoOf(each).chainId).join(", ")}.`,
      );
    // Otherwise `lemma_submit` would send it to another chain than the one that was asked for.
    if ("key" in found && chainId !== undefined && chainId !== this.chainIds[0])
      throw new Refusal(
        "params",
        `A proof of ${name} holds on any chain, and this service submits one only to its first network.`,
        "Leave out `chainId`.",
      );
    return found;
  }

  calledBy(to: Hex, data: Hex, chainId?: number): ServedProver {
    const [chain, address, selector] = [
      this.chain(chainId),
      to.toLowerCase(),
      data.slice(0, 10).toLowerCase(),
    ];
    const found = this.programs
      .filter((each) => "prover" in each)
      .find(
        ({ prover: { call }, chainId }) =>
          chainId === chain && call.prover === address && call.selector === selector,
      );
    if (found !== undefined) return found;
    throw new Refusal(
      "params",
      `This service has no Prover at ${to} on chain ${chain} with the function ${selector}.`,
      SEE_LIST,
    );
  }

  attested<Kind extends "query" | "cairo">(
    kind: Kind,
    id: Hex,
    chainId: number,
  ): Extract<Served, Record<Kind, unknown>> {
    const found = this.programs.find((each) => {
      const info = infoOf(each);
      return kind in each && info.chainId === chainId && info.id === id && info.seal === "attested";
    });
    if (found !== undefined) return found as Extract<Served, Record<Kind, unknown>>;
    const noun = kind === "query" ? kind : "Cairo program";
    throw new Refusal("params", `This service has no attested ${noun} ${id} on chain ${chainId}.`, SEE_LIST);
  }

  chain(chainId: number | undefined = this.chainIds[0]): number {
    if (this.chainIds.includes(chainId)) return chainId;
    throw new Refusal(
      "params",
      `This service has no network${chainId ? ` for chain ${chainId}` : ""}.`,
      this.chainIds.length > 0 ? `Its chains are: ${this.chainIds.join(", ")}.` : "Add one to its config.",
    );
  }

  keys(): Key[] {
    return this.programs.flatMap((each) => {
      if ("prover" in each) return [...each.models, ...(each.ownKey ? [each.ownKey] : [])];
      return "key" in each ? each.key : [];
    });
  }
}

export function infoOf(served: Served): ProgramInfo {
  if ("key" in served) {
    const { program, id, kind, signature } = served.key;
    const inputs = signature.inputs.map(({ name, type, shape }) => ({ name, type, shape }));
    return { name: program, id, kind, seal: "groth16", inputs };
  }
  if ("query" in served) {
    const { program, plan, seal } = served.query;
    const inputs = ["from", "to"].map((name) => ({ name, type: "uint256" }));
    return { name: program, id: plan.hash, kind: "query", seal, chainId: served.chainId, inputs };
  }
  if ("cairo" in served) {
    const { program, id, seal, inputs: members = [] } = served.cairo;
    const inputs = members.map(([name, type]) => ({ name, type: textOfType(type) }));
    return { name: program, id, kind: "cairo", seal, chainId: served.chainId, inputs };
  }
  const { prover, chainId } = served;
  const inputs = prover.function.inputs.map(({ name = "", type }) => ({ name, type }));
  return {
    name: prover.program,
    id: prover.id,
    kind: "contract",
    seal: prover.seal,
    chainId,
    address: prover.call.prover,
    inputs,
  };
}
