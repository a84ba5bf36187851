// The chain as a circuit sees it. Each value is a read that the proof shows. Those that decide which code runs are
// fixed at what setup found.

import { type Hex, keccak256, numberToHex } from "viem";
import type { Rules } from "../../../../chain/data/rules";
import { ACCOUNT_FIELDS, type ReadKind } from "../../../../chain/reads/read";
import { inputsOf } from "../refusal";
import { fixedValue, type Graph, type Term, ANY } from "../terms/term";
import type { Site, State, Turn } from "./state";

const BELOW_64_BITS = { min: 0n, max: 2n ** 64n - 1n };
export const ADDRESSES = { min: 0n, max: 2n ** 160n - 1n };

/** One block, as setup finds it. */
export interface Sample {
  readonly rules: Rules;
  /** Whether NUMBER and PREVRANDAO give what the header has. */
  readonly isPlain: boolean;
  code(account: Hex): Promise<Uint8Array>;
  slot(account: Hex, key: bigint): Promise<bigint>;
}

/** What setup compiles against. */
export interface Ground {
  readonly chainId: number;
  /** The one other chain whose hashes this one knows. */
  readonly l1?: number;
  /** Absent if the Prover is still to be deployed. */
  readonly address?: Hex;
  readonly code: Uint8Array;
  ownSlot(key: bigint): Promise<bigint>;
  /** That block, or the newest if it is not given or has yet to come. */
  sample(chainId: number, block?: bigint): Promise<Sample>;
}

export interface TracedRead {
  readonly kind: ReadKind;
  /** The chain, the block, the account and the key. */
  readonly location: readonly [Term, Term, Term, Term];
  readonly value: Term;
  readonly isFixed: boolean;
  /** Each path that makes it, with the line. */
  readonly uses: { readonly path: readonly Turn[]; readonly place: string }[];
}

/** Compile again, with these fixed as well. */
export class Unfixed extends Error {
  constructor(readonly names: readonly string[]) {
    super("Values must be fixed");
  }
}

const CHAIN = "the chain's id";

export class World {
  readonly reads = new Map<string, TracedRead>();
  /** Each fixed value, in words that name no block or chain that a key could do without. */
  readonly fixed = new Map<string, string>();
  readonly home: Site;
  readonly prover: Term;
  readonly #fixable = new Map<Term, string>();

  constructor(
    readonly graph: Graph,
    readonly ground: Ground,
    readonly toFix: ReadonlySet<string>,
  ) {
    const { chainId, address } = ground;
    const input = (from: "chain" | "settlement" | "prover", range = BELOW_64_BITS): Term =>
      graph.fresh("input", [], [], range, { from });
    if (toFix.has(CHAIN)) this.fixed.set(CHAIN, String(chainId));
    if (address !== undefined) this.fixed.set("the Prover's address", address);
    this.home = {
      chainId,
      chain: toFix.has(CHAIN) ? graph.constant(chainId) : input("chain"),
      block: input("settlement"),
    };
    this.prover = address === undefined ? input("prover", ADDRESSES) : graph.constant(BigInt(address));
    this.#fixable.set(this.home.chain, CHAIN);
  }

  /** Starts again if fixing values would make the term a constant. */
  fixInputsOf(term: Term): void {
    const names = inputsOf([term]).map((input) => this.#fixable.get(input));
    if (names.length > 0 && !names.includes(undefined)) throw new Unfixed(names as string[]);
  }

  sample({ chainId, block }: Site): Promise<Sample> {
    return this.ground.sample(chainId, fixedValue(block));
  }

  async slot(state: State, site: Site, account: Term, key: Term): Promise<Term> {
    const [address, slot] = [account, key].map(fixedValue);
    if (account === this.prover) {
      const always = onEveryPath(state);
      // Before its deployment, all its slots were zero.
      this.#fix(
        always,
        "account",
        site,
        account,
        ACCOUNT_FIELDS.codeHash,
        BigInt(keccak256(this.ground.code)),
      );
      if (slot !== undefined)
        return this.#fix(always, "storage", site, account, slot, await this.ground.ownSlot(slot));
    }
    const name =
      address === undefined || slot === undefined ? undefined : `${site.chainId} ${address} ${slot}`;
    if (name !== undefined && this.toFix.has(name))
      return this.#fix(
        state,
        "storage",
        site,
        account,
        slot!,
        await (await this.sample(site)).slot(addressOf(address!), slot!),
      );
    const value = this.read(state, "storage", site, account, key);
    if (name !== undefined) this.#fixable.set(value, name);
    return value;
  }

  async code(state: State, site: Site, address: bigint): Promise<Uint8Array> {
    const code = await (await this.sample(site)).code(addressOf(address));
    const use = site.block === this.home.block && site.chain === this.home.chain ? onEveryPath(state) : state;
    this.#fix(
      use,
      "account",
      site,
      this.graph.constant(address),
      ACCOUNT_FIELDS.codeHash,
      BigInt(keccak256(code)),
    );
    return code;
  }

  read(use: Use, kind: ReadKind, site: Omit<Site, "chainId">, account: Term, key: Term, range = ANY): Term {
    const location = [site.chain, site.block, account, key] as const;
    return this.#use(use, kind, location, false, () =>
      this.graph.fresh("input", location, [], range, { from: "read", kind }),
    );
  }

  #fix(use: Use, kind: ReadKind, site: Site, account: Term, key: bigint, value: bigint): Term {
    const { graph } = this;
    const whose = account === this.prover ? "the Prover" : addressOf(fixedValue(account)!);
    const block = fixedValue(site.block) === undefined ? "" : ` at block ${fixedValue(site.block)}`;
    const chain = site.chainId === this.home.chainId ? "" : ` on chain ${site.chainId}`;
    this.fixed.set(
      `${kind === "storage" ? `slot ${numberToHex(key)}` : "the code"} of ${whose}${block}${chain}`,
      numberToHex(value),
    );
    return this.#use(use, kind, [site.chain, site.block, account, graph.constant(key)], true, () =>
      graph.constant(value),
    );
  }

  #use(
    { path, place }: Use,
    kind: ReadKind,
    location: TracedRead["location"],
    isFixed: boolean,
    value: () => Term,
  ): Term {
    const name = `${kind} ${isFixed} ${location.map(({ id }) => id).join()}`;
    let read = this.reads.get(name);
    if (read === undefined)
      this.reads.set(name, (read = { kind, location, value: value(), isFixed, uses: [] }));
    if (read.uses[0]?.path.length !== 0)
      read.uses.splice(0, path.length === 0 ? Infinity : 0, { path, place });
    return read.value;
  }
}

type Use = TracedRead["uses"][number];

/** What setup fixed at the settlement block holds whether or not a run uses it, and then says nothing of the run. */
function onEveryPath({ place }: State): Use {
  return { path: [], place };
}

export function addressOf(value: bigint): Hex {
  return numberToHex(value, { size: 20 });
}
