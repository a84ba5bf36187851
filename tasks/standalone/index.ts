// `serve` and `worker`, with no Hardhat.

import { Catalog, type Served } from "../../src/service/catalog";
import { logToStandardError } from "../../src/service/log";
import { startWorker } from "../../src/service/start";
import type { ServeOptions, ServeResult, WorkerResult } from "../api";
import { launch, withFlags } from "../service/launch";
import { loadConfig } from "./config";
import { servedAs } from "./programs";

export { describeService, describeWorker } from "../service/launch";

export async function serve(file: string, options: ServeOptions): Promise<ServeResult> {
  const config = await loadConfig(file);
  const settings = withFlags(config.service, options);
  const programs: Served[] = [];
  for (const name of config.programs.keys()) programs.push(...(await servedAs(config, name)));
  return launch(
    config.host,
    new Catalog(programs, [...config.host.networks.keys()]),
    settings,
    config.notary,
    options,
  );
}

export async function work(file: string): Promise<WorkerResult> {
  const { host, service } = await loadConfig(file);
  return startWorker(host, service, logToStandardError);
}
