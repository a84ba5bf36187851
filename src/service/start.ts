// A server, and a worker with no server.

import { once } from "node:events";
import http from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { type NotaryOptions, notaryRoutes, type RunningNotary } from "../notary/server";
import { LemmaError, messageOf } from "../support/errors";
import type { Catalog } from "./catalog";
import type { Host } from "./host";
import { routesOf } from "./http/routes";
import { Intake } from "./intake";
import { FileJobs } from "./jobs/file-jobs";
import type { RedisJobs } from "./jobs/redis-jobs";
import { KeyFiles } from "./key-files";
import type { Log } from "./log";
import { assertServable, type ServiceSettings } from "./settings";
import { Submitter } from "./submitter";
import { Worker } from "./work/worker";

const MAX_CONNECTIONS = 4096;
/** For a request to arrive. Its answer may take longer. */
const REQUEST_MS = 60_000;
/** So that the offer outlasts a restart of Redis, or the loss of another server. */
const OFFER_MS = 5000;

export interface RunningService {
  readonly url: string;
  readonly publicKeys: RunningNotary["publicKeys"];
  stop(): Promise<void>;
}

export async function startService(
  host: Host,
  catalog: Catalog,
  settings: ServiceSettings,
  notary: Omit<NotaryOptions, "port">,
  log: Log,
): Promise<RunningService> {
  assertServable(settings);
  const { routes: notaries, publicKeys } = notaryRoutes(notary);
  const keyFiles = new KeyFiles();
  for (const key of settings.redis ? catalog.keys() : []) await keyFiles.offer(key);
  const redis = settings.redis === undefined ? undefined : await openRedis(settings.redis, log);
  const jobs = redis ?? (await FileJobs.open(path.join(settings.folder, "jobs")));

  const intake = new Intake(jobs, settings.limits, log);
  const submitter = new Submitter(host, catalog, jobs, settings.submit);
  const desk = { catalog, intake, submitter, refTo: keyFiles.refTo.bind(keyFiles) };
  const { url, close } = await listen(
    routesOf({ desk, host, settings, keyFiles, notaries, log }).fetch,
    settings,
    log,
  ).catch(async (error: unknown) => {
    await jobs.close();
    throw error;
  });
  const offer = (): unknown =>
    redis?.offerKeys({ url: settings.url ?? url, token: keyFiles.token }).catch(() => {});
  await offer();
  const offering = setInterval(offer, OFFER_MS).unref();
  const worker = new Worker(jobs, host, settings, log);
  log("serving", { url, store: redis ? "redis" : "folder", workers: settings.workers });

  const stop = async (): Promise<void> => {
    log("stopping");
    intake.isOpen = false;
    clearInterval(offering);
    // Polls are answered to the end, so that a job which ends within the grace is seen to.
    const deadline = Date.now() + settings.limits.graceSeconds * 1000;
    await worker.stop();
    await close(deadline);
    await jobs.close();
    log("stopped");
  };
  return { url, publicKeys, stop: onlyOnce(stop) };
}

export async function startWorker(
  host: Host,
  settings: ServiceSettings,
  log: Log,
): Promise<{ workers: number; stop(): Promise<void> }> {
  if (settings.redis === undefined)
    throw new LemmaError(
      "A worker takes its jobs from Redis, and the config has none.",
      "Set lemma.service.redis, as the server does.",
    );
  const jobs = await openRedis(settings.redis, log);
  // A config that it shares with the server may have none.
  const workers = Math.max(settings.workers, 1);
  const worker = new Worker(jobs, host, { ...settings, workers }, log);
  log("working", { workers });
  const stop = async (): Promise<void> => {
    log("stopping");
    await worker.stop();
    await jobs.close();
    log("stopped");
  };
  return { workers, stop: onlyOnce(stop) };
}

async function openRedis(url: string, log: Log): Promise<RedisJobs> {
  const { RedisJobs } = await import("./jobs/redis-jobs").catch((cause: unknown) => {
    throw new LemmaError(
      "`redis` takes bullmq and ioredis, which do not load.",
      "Install them with: npm install bullmq@6 ioredis",
      { cause },
    );
  });
  return RedisJobs.open(url, log);
}

async function listen(
  answer: ReturnType<typeof routesOf>["fetch"],
  { host, port }: ServiceSettings,
  log: Log,
): Promise<{ url: string; close: (deadline: number) => Promise<void> }> {
  const listener = getRequestListener(answer, {
    overrideGlobalObjects: false,
    errorHandler: () => Response.json({ error: "The request's Host or path is malformed." }, { status: 400 }),
  });
  const underWay = new Set<Promise<unknown>>();
  const server = http.createServer({ requestTimeout: REQUEST_MS }, (request, response) => {
    const answered = listener(request, response)
      .catch(() => response.destroy())
      .finally(() => underWay.delete(answered));
    underWay.add(answered);
  });
  server.maxConnections = MAX_CONNECTIONS;
  // A connection that finds the backlog full waits seconds for its next try.
  await once(server.listen(port, host, MAX_CONNECTIONS), "listening").catch((cause: unknown) => {
    throw new LemmaError(
      `Cannot listen on port ${port}: ${messageOf(cause)}.`,
      "Stop what is using it, or give another --port.",
      { cause },
    );
  });
  // As when there are too many open files. Unheard, it would end the process.
  server.on("error", ({ code }: NodeJS.ErrnoException) => log("connection failed", { cause: code }));
  const answered = (ms: number): Promise<unknown> =>
    Promise.race([Promise.all(underWay), sleep(ms, undefined, { ref: false })]);
  const close = async (deadline: number): Promise<void> => {
    const closed = new Promise((resolve) => server.close(resolve));
    await answered(Math.max(deadline - Date.now(), 0));
    server.closeAllConnections();
    // An errand whose caller has just been cut off is ended in the store.
    await Promise.all([closed, answered(1000)]);
  };
  const name = host.includes(":") ? `[${host}]` : host;
  return { url: `http://${name}:${(server.address() as AddressInfo).port}`, close };
}

function onlyOnce(stop: () => Promise<void>): () => Promise<void> {
  let stopping: Promise<void> | undefined;
  return () => (stopping ??= stop());
}
