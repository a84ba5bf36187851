// `hardhat-lemma/networks`: ready entries for the `networks` of a Hardhat config.

import { LemmaError } from "../support/errors";
import { DEVNETS, TESTNETS } from "./chains";

const PRIVATE_KEY = "LEMMA_PRIVATE_KEY";

export interface NetworkEntry {
  url: string;
  chainId: number;
  /** Absent for a local chain, whose node has funded accounts of its own. */
  accounts?: string[];
}

/** Hardhat's `vars`. */
export interface Variables {
  has(name: string): boolean;
  get(name: string): string;
}

/**
 * The seven testnets and the three local chains. Nothing is contacted.
 *
 * @example
 * import { vars } from "hardhat/config";
 * export default { networks: networks(vars) };
 */
export function networks(
  vars?: Variables,
): Record<keyof typeof TESTNETS | keyof typeof DEVNETS, NetworkEntry> {
  return { ...testnets(vars), ...devnets(vars) };
}

/** They sign with LEMMA_PRIVATE_KEY. A variable such as LEMMA_BASE_SEPOLIA_URL replaces a public endpoint. */
export function testnets(vars?: Variables): Record<keyof typeof TESTNETS, NetworkEntry> {
  const key = valueOf(PRIVATE_KEY, vars)?.replace(/^0x/, "");
  // Checked here, because the libraries that would fail on it later repeat it.
  if (key !== undefined && !/^[0-9a-fA-F]{64}$/.test(key)) {
    throw new LemmaError(`${PRIVATE_KEY} is not a private key.`, "Set it to 64 hexadecimal digits.");
  }
  return entriesOf(TESTNETS, vars, { accounts: key === undefined ? [] : [`0x${key}`] });
}

/** The chains of `lemma devnet`. A variable such as LEMMA_DEVNET1_URL replaces an address. */
export function devnets(vars?: Variables): Record<keyof typeof DEVNETS, NetworkEntry> {
  return entriesOf(DEVNETS, vars, {});
}

function entriesOf<Name extends string>(
  chains: Record<Name, NetworkEntry>,
  vars: Variables | undefined,
  rest: Pick<NetworkEntry, "accounts">,
): Record<Name, NetworkEntry> {
  const entries = Object.entries<NetworkEntry>(chains).map(([name, chain]) => {
    const variable = `LEMMA_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}_URL`;
    const url = valueOf(variable, vars) ?? chain.url;
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
      throw new LemmaError(
        `${variable} is not a URL.`,
        "Set it to one that starts with https:// or http://.",
      );
    }
    return [name, { ...chain, url, ...rest }];
  });
  return Object.fromEntries(entries) as Record<Name, NetworkEntry>;
}

/** CI systems give a secret that is not set as an empty string. */
function valueOf(name: string, vars: Variables | undefined): string | undefined {
  return process.env[name]?.trim() || (vars?.has(name) ? vars.get(name).trim() : "") || undefined;
}
