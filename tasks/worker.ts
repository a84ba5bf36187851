import { logToStandardError } from "../src/service/log";
import { startWorker } from "../src/service/start";
import type { WorkerOptions, WorkerResult } from "./api";
import type { Project } from "./project";
import { chosenNetworks } from "./rollout";
import { hostOf } from "./service/host";
import { serviceAt } from "./settings/service";

export { describeWorker as describe } from "./service/launch";

export async function perform(
  project: Project,
  { log = logToStandardError }: WorkerOptions,
): Promise<WorkerResult> {
  const { userConfig, config } = project.hre;
  const settings = serviceAt(userConfig.lemma?.service, config.paths.root);
  // Its own in-process network is not the server's.
  const shared = chosenNetworks(project, {}).filter(({ recordsFolder }) => recordsFolder !== undefined);
  return startWorker((await hostOf(project, shared)).host, settings, log);
}
