import { type Connection, type Network, withConnection } from "../src/chain/connection";
import { allOf, openRecords } from "../src/chain/records";
import { assertRunning, verifierOf } from "../src/programs/contract/run/bound";
import { importedZkey } from "../src/receipt/imported-run";
import { KeyStore } from "../src/receipt/key-store";
import { Catalog, type Served, type ServedProver } from "../src/service/catalog";
import { LemmaError, quote } from "../src/support/errors";
import type { Reporter } from "../src/support/reporter";
import type { ServeOptions, ServeResult } from "./api";
import { type CairoChoice, cairoNamed } from "./cairo/choice";
import { configuredContract, type ContractProgram } from "./contract/choice";
import { currentProver } from "./contract/find";
import { servicesOf } from "./contract/services";
import { resolveFiles } from "./file-target";
import { keyForRun } from "./keys";
import type { Project } from "./project";
import { queryNamed, type QueryProgram } from "./query/choice";
import { deployedQuery } from "./query/deploy";
import { loadQuery } from "./query/load";
import { chosenNetworks } from "./rollout";
import { routeFor } from "./route";
import { deployed } from "./sealed/register";
import { hostOf } from "./service/host";
import { launch, withFlags } from "./service/launch";
import { serviceAt } from "./settings/service";
import { suggest } from "./suggest";

export { describeService as describe } from "./service/launch";

export async function perform(project: Project, options: ServeOptions): Promise<ServeResult> {
  const { hre, config, reporter } = project;
  const settings = withFlags(serviceAt(hre.userConfig.lemma?.service, hre.config.paths.root), options);
  const networks = chosenNetworks(project, options);
  const { host, chainIds } = await hostOf(project, networks);
  const names = [...config.programs.keys()];
  const programs = await readyOf(names, options, reporter, async (name) => {
    if (!names.includes(name))
      throw new LemmaError(`The config has no program ${quote(name)}.`, suggest(name, names));
    const [prover, query] = [configuredContract(project, name), queryNamed(project, { program: name })];
    const cairo = cairoNamed(project, { program: name });
    if (!prover && !query && !cairo) return [await circuitOf(project, name, networks[0])];
    if (settings.redis !== undefined && networks.some(isInProcess))
      throw new LemmaError(
        "Workers cannot reach a Prover, a query or a Cairo program on the in-process network.",
        "Give --network, or leave out `redis`.",
      );
    const on = (connection: Connection): Promise<Served> =>
      prover
        ? proverOn(project, connection, prover)
        : query
          ? queryOn(project, connection, query)
          : cairoOn(project, connection, cairo!);
    const found = [];
    for (const chainId of chainIds) found.push(await withConnection(host.networks.get(chainId)!.network, on));
    return found;
  });
  return launch(host, new Catalog(programs, chainIds), settings, config.notary, options);
}

async function circuitOf(project: Project, program: string, network: Network): Promise<Served> {
  const key = await keyForRun(project, await resolveFiles(project, { program }), undefined);
  if (key.setup === "imported") await importedZkey(key, "prove");
  // That chain is new, and nothing else could deploy to it.
  if (isInProcess(network))
    await withConnection(network, (connection) => routeFor(project, connection, key, false));
  return { key };
}

async function proverOn(
  project: Project,
  connection: Connection,
  program: ContractProgram,
): Promise<ServedProver> {
  const services = await servicesOf(project, program);
  const prover = await currentProver(project, connection, program, services);
  assertRunning(connection, prover);
  const records = program.settings.verifier === undefined ? [] : await allOf(await openRecords(connection));
  return {
    prover,
    chainId: connection.chainId,
    verifier: await verifierOf(connection, records, prover),
    models: Array.from(services.models.values(), ({ key }) => key),
    queries: services.queries ?? new Map(),
    ownKey:
      prover.seal === "groth16"
        ? await new KeyStore(project.config.keys).open(prover.program, prover.id)
        : undefined,
    timeoutSeconds: program.settings.timeout,
  };
}

async function queryOn(project: Project, connection: Connection, program: QueryProgram): Promise<Served> {
  return {
    query: await deployedQuery(project, connection, await loadQuery(program)),
    chainId: connection.chainId,
  };
}

async function cairoOn(project: Project, connection: Connection, choice: CairoChoice): Promise<Served> {
  const named = await (await import("./cairo/run")).open(project, choice);
  return {
    cairo: { ...named, ...(await deployed(project, connection, named)) },
    chainId: connection.chainId,
  };
}

function isInProcess({ recordsFolder }: Network): boolean {
  return recordsFolder === undefined;
}

/** A program that was asked for by name must be ready. Any other that is not is left out. */
async function readyOf(
  names: readonly string[],
  { programs: asked }: ServeOptions,
  reporter: Reporter,
  ready: (name: string) => Promise<Served[]>,
): Promise<Served[]> {
  const found: Served[] = [];
  for (const name of new Set(asked ?? names)) {
    try {
      found.push(...(await ready(name)));
    } catch (error) {
      if (asked !== undefined || !(error instanceof LemmaError)) throw error;
      reporter.note(`Not serving ${name}. ${error.message}`);
    }
  }
  return found;
}
