// Where a key's receipts go on a network.

import type { Connection } from "../src/chain/connection";
import { addressFor, findVerifiers, type Step } from "../src/chain/deploy";
import { bindingOf, findGateway } from "../src/chain/gateway";
import type { Route } from "../src/chain/verifier-contract";
import { verifierName } from "../src/groth16/solidity/names";
import type { Key } from "../src/receipt/key";
import { LemmaError, quote } from "../src/support/errors";
import { planBinding } from "./gateway";
import type { Project } from "./project";
import { shownPath } from "./terminal/format";
import { buildGateway, buildVerifierInMemory } from "./verifier-build";
import { planVerifier } from "./verifier-plan";

/** A receipt must not be able to make its reader pay for a deployment, so only a throwaway chain gets one. */
export async function routeFor(
  project: Project,
  connection: Connection,
  key: Key,
  save: boolean,
): Promise<Route> {
  const { name, recordsFolder } = connection.network;
  const { id } = key;
  const gateway = save ? (await findGateway(connection))?.address : undefined;
  const verifier = save
    ? gateway && (await bindingOf(connection, gateway, id)).verifier
    : (await findVerifiers(connection, verifierName(key.program), id)).at(0)?.address;
  if (verifier !== undefined) return { id, verifier, gateway };
  if (recordsFolder !== undefined) {
    throw new LemmaError(
      `The verifier of the key ${id} is not ${save ? "registered with a gateway" : "deployed"} on ${quote(name)}.`,
      `Run: hardhat lemma ${save ? "gateway" : "deploy"} ${shownPath(key.folder)} --networks ${name}`,
    );
  }

  const contract = await buildVerifierInMemory(project, key);
  project.reporter.note(`${contract.name} is not on the in-process network: deploying it.`);
  const { steps, ...route }: Omit<Route, "id"> & { steps: Step[] } = save
    ? await planBinding(
        project,
        connection,
        { key, verifier: contract, gateway: await buildGateway(project) },
        {},
      )
    : { verifier: addressFor(contract), steps: [await planVerifier(connection, key, contract, {})] };
  for (const step of steps) await step.run(project.reporter);
  return { id, ...route };
}
