// Programs from a folder of keys and the deployment records, with no source at hand.

import { type Connection, withConnection } from "../../src/chain/connection";
import { allOf, currentOf, openRecords } from "../../src/chain/records";
import { programIdOf, termsOf } from "../../src/programs/contract/identity";
import { modelOf } from "../../src/programs/contract/models";
import {
  assertRunning,
  boundOf,
  type Callable,
  callableOf,
  verifierOf,
} from "../../src/programs/contract/run/bound";
import { importedZkey } from "../../src/receipt/imported-run";
import type { Key } from "../../src/receipt/key";
import { KeyStore } from "../../src/receipt/key-store";
import type { Served, ServedProver } from "../../src/service/catalog";
import { LemmaError, quote } from "../../src/support/errors";
import type { StandaloneConfig } from "./config";

/** A Prover on each network that records it, or else a key. */
export async function servedAs(config: StandaloneConfig, name: string): Promise<Served[]> {
  const found: Served[] = [];
  for (const { network } of config.host.networks.values()) {
    await withConnection(network, async (connection) => {
      const callable = (await currentOf(await openRecords(connection)))
        .map(callableOf)
        .find((each) => each?.program === name);
      if (callable !== undefined) found.push(await proverOn(config, connection, callable));
    });
  }
  if (found.length > 0) return found;
  const key = await keyOf(config, name);
  if (key.call !== undefined)
    throw new LemmaError(
      `${name} is a Prover, and no network has its record.`,
      "Add its network, and copy the project's deployments folder.",
    );
  if (key.setup === "imported") await importedZkey(key, "prove");
  return [{ key }];
}

/** With no source, nothing else says which of several keys is the current one. */
async function keyOf({ host, programs }: StandaloneConfig, name: string): Promise<Key> {
  const store = new KeyStore(host.keys);
  const stated = programs.get(name)?.id;
  const ids = stated ? [stated] : (await store.list(name)).map(({ id }) => id);
  if (ids.length === 1) return store.open(name, ids[0]);
  throw ids.length === 0
    ? new LemmaError(
        `${name} has neither a key in ${quote(host.keys)} nor a Prover's record.`,
        "Copy the project's keys and deployments folders.",
      )
    : new LemmaError(
        `${name} has ${ids.length} keys.`,
        `Set lemma.programs.${name}.id. The newest is ${ids[0]}.`,
      );
}

async function proverOn(
  config: StandaloneConfig,
  connection: Connection,
  callable: Callable,
): Promise<ServedProver> {
  const { program, id, seal, call } = callable;
  const choice = config.programs.get(program)!;
  const prover = await boundOf(connection, callable);
  if (prover === undefined)
    throw new LemmaError(
      `On ${quote(connection.network.name)}, the recorded gateway does not have ${program}.`,
      "Deploy it, and copy the deployments folder again.",
    );
  assertRunning(connection, prover);
  const ownKey = seal === "groth16" ? await new KeyStore(config.host.keys).open(program, id) : undefined;
  const models = await Promise.all(
    (ownKey ? Object.keys(ownKey.call!.models) : choice.models).map((name) => keyOf(config, name)),
  );
  // A signature under this id vouches for a run of just those models.
  const services = { models: new Map(models.map((key) => [key.program, modelOf(key)])) };
  if (ownKey === undefined && programIdOf(termsOf(seal, services), call) !== id)
    throw new LemmaError(
      `${program} was deployed with other models.`,
      `Set lemma.programs.${program}.models as in the project, and copy their keys.`,
    );
  const verifier = await verifierOf(connection, await allOf(await openRecords(connection)), prover);
  return { prover, chainId: connection.chainId, verifier, models, ownKey, timeoutSeconds: choice.timeout };
}
