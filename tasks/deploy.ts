import { withConnection } from "../src/chain/connection";
import { type Artifact, deployVerifier } from "../src/chain/deploy";
import { LemmaError, messageOf } from "../src/support/errors";
import type { DeployOptions, DeployResult } from "./api";
import { keyForSample, optionalInput } from "./keys";
import { networkNamed } from "./networks";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { fields, table } from "./terminal/format";
import { compileInProject } from "./verifier-build";
import { assertHasVerifier, verifierOf } from "./verifier-source";

export async function perform(project: Project, options: DeployOptions): Promise<DeployResult> {
  const { hre, reporter } = project;
  const names = new Set(options.networks ?? [hre.network.name]);
  if (names.size === 0) throw new LemmaError("The list of networks is empty.", "Name one, or leave it out.");
  const networks = [...names].map((name) => networkNamed(project, name));
  const target = await resolveTarget(project, options);
  assertHasVerifier(target);
  const { key } = await keyForSample(project, target, await optionalInput(options));

  const verifier = verifierOf(key);
  let artifact: Promise<Artifact> | undefined;
  const compile = (): Promise<Artifact> => (artifact ??= compileInProject(project, key));
  const { allowDevelopmentKey } = options;

  const addresses: DeployResult["addresses"] = {};
  const failures = new Map<string, unknown>();
  for (const network of networks) {
    try {
      addresses[network.name] = await withConnection(network, (connection) =>
        deployVerifier(connection, verifier, { compile, allowDevelopmentKey, reporter }),
      );
      if (network.recordsFolder === undefined) {
        reporter.note(`The ${network.name} network ends with this process, so nothing is recorded for it.`);
      }
    } catch (error) {
      if (networks.length === 1) throw error;
      failures.set(network.name, error);
    }
  }
  if (failures.size > 0) throw partialFailure(addresses, failures);
  return { program: key.program, id: key.id, contract: verifier.contract, addresses };
}

export function describe({ program, id, contract, addresses }: DeployResult): string[] {
  return [
    ...fields({ program, id, contract }),
    "",
    ...table(["Network", "Address"], Object.entries(addresses)),
  ];
}

function partialFailure(addresses: DeployResult["addresses"], failures: Map<string, unknown>): LemmaError {
  const done = Object.entries(addresses).map(([name, address]) => `${name} (${address})`);
  const outcome = done.length > 0 ? `Deployed on ${done.join(", ")}, but not` : "Not deployed";
  const reasons = new Set([...failures.values()].map(messageOf));
  return new LemmaError(
    `${outcome} on ${[...failures.keys()].join(", ")}. ${[...reasons].join(" ")}`,
    "Then deploy again: networks that have the verifier are skipped.",
    { cause: new AggregateError(failures.values()) },
  );
}
