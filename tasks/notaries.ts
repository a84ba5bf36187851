import type { KeyObject } from "node:crypto";
import fs from "node:fs/promises";
import { type Address, toHex } from "viem";
import type { Connection } from "../src/chain/connection";
import type { Step } from "../src/chain/deploy";
import { findGateway } from "../src/chain/gateway";
import { type ListedKey, notaryKeysAt, planRevocation, planTrust } from "../src/chain/notaries";
import { derOf, keyIdOf, kindOf, NOTARY_KINDS, readPublicKey } from "../src/notary/keys";
import type { Hex } from "../src/receipt/names";
import { LemmaError, quote } from "../src/support/errors";
import type { NotariesOptions, NotariesResult } from "./api";
import { planGateway } from "./gateway-plan";
import type { Project } from "./project";
import { chosenNetworks, costLines, rollOut } from "./rollout";
import { table } from "./terminal/format";
import { buildGateway } from "./verifier-build";

export { failureOf } from "./rollout";

const MAX_KEY_BYTES = 2 ** 14;

export async function perform(project: Project, options: NotariesOptions): Promise<NotariesResult> {
  const networks = chosenNetworks(project, options);
  const trusted = options.trust === undefined ? undefined : await entryOf(options.trust);
  const revoked = options.revoke === undefined ? undefined : await idOf(options.revoke);
  if (revoked !== undefined && revoked === trusted?.id)
    throw new LemmaError("The same key is to be trusted and revoked.", "Choose one.");
  // A revocation is for an emergency, so it does not compile.
  const built = trusted && (await buildGateway(project));
  const found = new Map<string, ListedKey[]>();

  const planner = async (connection: Connection): Promise<Step[]> => {
    const { name } = connection.network;
    const recorded = (await findGateway(connection))?.address;
    const read = async (gateway: Address): Promise<void> =>
      void found.set(name, await notaryKeysAt(connection, gateway));
    if (recorded) await read(recorded);
    const standingOf = (id?: Hex): boolean | undefined =>
      found.get(name)?.find((key) => key.id === id)?.isTrusted;
    if (revoked && standingOf(revoked) === undefined)
      throw new LemmaError(
        `${quote(name)} has never trusted the key ${revoked}.`,
        "Run `lemma notaries` for the ids.",
      );
    if (standingOf(trusted?.id) === false)
      throw new LemmaError(
        `On ${quote(name)}, that key has been revoked for good.`,
        "Give the notary a new key.",
      );

    const { address, steps } = built
      ? await planGateway(connection, built)
      : { address: recorded, steps: [] };
    if (address === undefined) return [];
    return [
      ...steps,
      ...(revoked ? [await planRevocation(connection, address, revoked)] : []),
      ...(trusted ? [await planTrust(connection, address, trusted)] : []),
      { purpose: "read the notaries", gas: 0n, run: () => read(address) },
    ];
  };
  const rollout = await rollOut(project, networks, planner, options);
  const shown = ({ id, kind, isTrusted }: ListedKey): NotariesResult["notaries"][string][number] => ({
    id,
    kind: Object.entries(NOTARY_KINDS).find(([, number]) => number === kind)?.[0] ?? String(kind),
    trusted: isTrusted,
  });
  return {
    notaries: Object.fromEntries(networks.map(({ name }) => [name, found.get(name)?.map(shown) ?? []])),
    ...rollout,
  };
}

export function describe(result: NotariesResult): string[] {
  const rows = Object.entries(result.notaries).flatMap(([network, keys]) =>
    keys.length === 0
      ? [[network, "", "none", ""]]
      : keys.map(({ id, kind, trusted }) => [network, kind, id, trusted ? "trusted" : "revoked"]),
  );
  return [...table(["Network", "Kind", "Key", "State"], rows), ...costLines(result)];
}

async function idOf(given: string): Promise<Hex> {
  return /^0x[0-9a-f]{64}$/i.test(given) ? (given.toLowerCase() as Hex) : (await entryOf(given)).id;
}

/** No message repeats what was given, which may be a private key. */
async function entryOf(given: string): Promise<{ id: Hex; kind: number; der: Hex }> {
  const key = readPublicKey(given) ?? (await keyInFile(given));
  const kind = key && kindOf(key);
  if (kind) return { id: keyIdOf(kind, key), kind: NOTARY_KINDS[kind], der: toHex(derOf(key)) };
  throw new LemmaError(
    key
      ? "That key is not of a kind that a notary has."
      : "That is neither a public key nor the file of one.",
    "Give an RSA key of 2048 bits or more for a DNS notary, or a secp256k1 or P-256 key for a web notary, in PEM or hex.",
  );
}

async function keyInFile(file: string): Promise<KeyObject | undefined> {
  const stats = await fs.stat(file).catch(() => undefined);
  if (!stats?.isFile() || stats.size > MAX_KEY_BYTES) return undefined;
  const bytes = await fs.readFile(file);
  return (
    readPublicKey(new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes)) ??
    readPublicKey(bytes)
  );
}
