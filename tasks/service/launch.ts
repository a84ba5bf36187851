// What `serve` does once it knows its programs, with Hardhat or without.

import { type Catalog, infoOf } from "../../src/service/catalog";
import type { Host } from "../../src/service/host";
import { logToStandardError } from "../../src/service/log";
import { assertServable, type ServiceSettings } from "../../src/service/settings";
import { startService } from "../../src/service/start";
import { LemmaError } from "../../src/support/errors";
import type { NotaryUserConfig, ServeOptions, ServeResult, WorkerResult } from "../api";
import { table } from "../terminal/format";

export function withFlags(
  settings: ServiceSettings,
  { host = settings.host, port = settings.port }: ServeOptions,
): ServiceSettings {
  const changed = { ...settings, host, port };
  // Before the slow part.
  assertServable(changed);
  return changed;
}

export async function launch(
  host: Host,
  catalog: Catalog,
  settings: ServiceSettings,
  notary: NotaryUserConfig,
  { log = logToStandardError }: ServeOptions,
): Promise<ServeResult> {
  if (catalog.programs.length === 0 && !notary.dns && !notary.web && !host.state.isNamed)
    throw new LemmaError(
      "There is no program to serve.",
      "Add one to lemma.programs, and set it up or deploy it. To serve only state, set lemma.paths.state.",
    );
  return {
    ...(await startService(host, catalog, settings, notary, log)),
    programs: catalog.programs.map(infoOf),
  };
}

export function describeService({ url, programs, publicKeys }: ServeResult): string[] {
  const rows = programs.map(({ name, seal, id, chainId = "", address = "" }) => [
    name,
    seal,
    id.slice(0, 10),
    String(chainId),
    address,
  ]);
  return [
    ...table(["Program", "Seal", "Version", "Chain", "Prover"], rows),
    ...Object.entries(publicKeys).flatMap(([kind, key]) => [
      "",
      `The ${kind} notary's key:`,
      ...key.trim().split("\n"),
    ]),
    "",
    `JSON-RPC and the proofs page are at ${url}. Ctrl-C stops the service.`,
  ];
}

export function describeWorker({ workers }: WorkerResult): string[] {
  return [`Taking jobs from Redis, ${workers} at a time. Ctrl-C stops the worker.`];
}
