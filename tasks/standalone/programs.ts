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
import type { Plan } from "../../src/programs/query/plan";
import { type NamedQuery, registrantOf } from "../../src/programs/query/receipt";
import { findRegistration } from "../../src/programs/registered";
import { importedZkey } from "../../src/receipt/imported-run";
import type { Key } from "../../src/receipt/key";
import { KeyStore } from "../../src/receipt/key-store";
import type { Served, ServedProver } from "../../src/service/catalog";
import { LemmaError, quote } from "../../src/support/errors";
import { silentReporter } from "../../src/support/reporter";
import { loadQuery } from "../query/load";
import type { StandaloneConfig } from "./config";

/** A query, a Cairo program or a Prover on each network that has it, or else a key. */
export async function servedAs(config: StandaloneConfig, name: string): Promise<Served[]> {
  if (config.programs.get(name)!.query !== undefined) return queryServedAs(config, name);
  if (config.host.cairo?.has(name)) return cairoServedAs(config, name);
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

async function queryServedAs(config: StandaloneConfig, name: string): Promise<Served[]> {
  const named = await queryOf(config, name);
  const found: Served[] = [];
  for (const [chainId, { network }] of config.host.networks) {
    const registration = await withConnection(network, (each) => findRegistration(each, registrantOf(named)));
    if (registration !== undefined) found.push({ query: { ...named, ...registration }, chainId });
  }
  // One that only a Prover calls need not be deployed.
  if (found.length > 0 || [...config.programs.values()].some(({ queries }) => queries.includes(name)))
    return found;
  throw new LemmaError(
    `No network's recorded gateway has the query ${name}, with the hash ${named.plan.hash}.`,
    "Deploy it, and copy the project's deployments folder.",
  );
}

async function cairoServedAs({ host }: StandaloneConfig, name: string): Promise<Served[]> {
  const { openCairo } = await import("../../src/programs/cairo/settle/open");
  const named = await openCairo(name, host.cairo!.get(name)!, silentReporter);
  const found: Served[] = [];
  for (const [chainId, { network }] of host.networks) {
    const registration = await withConnection(network, (each) => findRegistration(each, named));
    if (registration !== undefined) found.push({ cairo: { ...named, ...registration }, chainId });
  }
  if (found.length > 0) return found;
  throw new LemmaError(
    `No network's recorded gateway has the program ${name}, with the id ${named.id}.`,
    "Deploy it, and copy the project's deployments folder.",
  );
}

async function queryOf({ programs }: StandaloneConfig, name: string): Promise<NamedQuery> {
  const settings = programs.get(name)?.query;
  if (settings !== undefined) return loadQuery({ name, settings });
  throw new LemmaError(
    `The config has no query ${name}.`,
    `Set lemma.programs.${name}.query to the file that \`lemma export\` writes.`,
  );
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
  const queries = new Map<string, Plan>();
  for (const name of choice.queries) queries.set(name, (await queryOf(config, name)).plan);
  // A signature under this id vouches for a run of just those models and queries.
  const services = { models: new Map(models.map((key) => [key.program, modelOf(key)])), queries };
  if (ownKey === undefined && programIdOf(termsOf(seal, services), call) !== id)
    throw new LemmaError(
      `${program} was deployed with other models or queries.`,
      `Set lemma.programs.${program}.models and .queries as in the project, and copy the models' keys.`,
    );
  const verifier = await verifierOf(connection, await allOf(await openRecords(connection)), prover);
  return {
    prover,
    chainId: connection.chainId,
    verifier,
    models,
    queries,
    ownKey,
    timeoutSeconds: choice.timeout,
  };
}
