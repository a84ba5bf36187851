// A key for each module, in the owner's key store. The weights' commitment is a public signal, so one setup,
// and one ceremony, serves all of an adapter's modules that have the same shape.

import type { CurveName } from "../circuit/field";
import { contentsOf, contentsOfKey } from "../receipt/contents";
import { checkedProvingKey, type Key, PROVING_KEY_FILE } from "../receipt/key";
import type { KeyStore } from "../receipt/key-store";
import type { Manifest } from "../receipt/manifest";
import type { Reporter } from "../support/reporter";
import { compileShape } from "./circuit";
import { hashOf, type Shape } from "./statement";

const HASH_DIGITS = 12;

export interface KeyRequest {
  readonly adapter: string;
  readonly shape: Shape;
  readonly curve: CurveName;
  readonly modules: readonly { readonly name: string; readonly weights: readonly bigint[] }[];
}

/** Keeps the keys that are there, unless a ceremony for this shape has gone further. */
export async function keysForShape(
  store: KeyStore,
  { adapter, shape, curve, modules }: KeyRequest,
  reporter: Reporter,
): Promise<Key[]> {
  const { compiled, circuitHash } = await compileShape(shape, curve, reporter);
  let shared = await latestSetup(store, adapter, circuitHash);
  const keys: Key[] = [];
  for (const { name, weights } of modules) {
    const program = `${adapter}-${hashOf(name).slice(-HASH_DIGITS)}`;
    const identity = { source: hashOf(weights.join()).slice(2), settings: { circuit: circuitHash } };
    const source = { program, kind: "model", origin: name };
    const module = { ...compiled, identity, weights: { values: weights } };
    const own = await store.find(program, identity);
    if (shared === undefined) {
      keys.push((shared = await store.create(source, module, reporter)));
    } else if (own !== undefined && own.provingKeyHash === shared.provingKeyHash) {
      keys.push(own);
    } else {
      const { setup, ceremony, provingKeyHash, verifyingKeys } = shared;
      const contents = own ? await contentsOfKey(own) : contentsOf(source, module);
      const linked = { [PROVING_KEY_FILE]: await checkedProvingKey(shared) };
      keys.push(
        await store.add({ ...contents, linked }, { setup, ceremony, provingKeyHash }, verifyingKeys[0]),
      );
    }
  }
  return keys;
}

/** As for any program, a key from a ceremony comes before any development key, however new. */
async function latestSetup(store: KeyStore, adapter: string, circuitHash: string): Promise<Key | undefined> {
  const ours = new RegExp(`^${adapter}-[0-9a-f]{${HASH_DIGITS}}$`);
  const manifests: Manifest[] = [];
  for (const program of await store.programs())
    if (ours.test(program)) manifests.push(...(await store.list(program)));
  const rank = ({ setup }: Manifest): number => (setup === "ceremony" ? 0 : 1);
  const [latest] = manifests
    .filter((manifest) => manifest.circuitHash === circuitHash)
    .sort((a, b) => rank(a) - rank(b) || Date.parse(b.createdAt) - Date.parse(a.createdAt));
  return latest && store.open(latest.program, latest.id);
}
