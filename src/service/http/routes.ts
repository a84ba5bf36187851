import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { Hono } from "hono";
import { isLocalChain } from "../../chain/chains";
import { withConnection } from "../../chain/connection";
import type { Hex } from "../../receipt/names";
import { type Host, networkOn } from "../host";
import type { KeyFiles } from "../key-files";
import type { Log } from "../log";
import type { Desk } from "../methods/method";
import type { ServiceSettings } from "../settings";
import { bearerOf, crossOrigin, digestOf, type Env, identify, needsToken, unauthorized } from "./access";
import { Metrics, METRICS_TYPE } from "./metrics";
import { pageRoutes } from "./page";
import { refuse, rpcHandler } from "./rpc";
import { stateRoutes } from "./state";

export interface Parts {
  readonly desk: Desk;
  readonly host: Host;
  readonly settings: ServiceSettings;
  readonly keyFiles: KeyFiles;
  readonly notaries: Hono;
  readonly log: Log;
}

export function routesOf({ desk, host, settings, keyFiles, notaries, log }: Parts): Hono<Env> {
  const { intake, catalog } = desk;
  const metrics = new Metrics();
  const app = new Hono<Env>();
  app.onError((error, c) => refuse(c, error, metrics, log));
  app.notFound((c) => c.json({ error: "This service has no such route." }, 404));
  app.use(crossOrigin(settings));

  // A key may hold private weights, so no client's token will do.
  app.get("/keys/:hash", (c) => {
    if (digestOf(bearerOf(c) ?? "") !== digestOf(keyFiles.token)) return unauthorized(c);
    const file = keyFiles.pathOf(c.req.param("hash"));
    return file ? c.body(Readable.toWeb(createReadStream(file)) as ReadableStream) : c.notFound();
  });
  app.get("/health", async (c) => {
    const isUp = intake.isOpen && (await intake.jobs.totals().catch(() => undefined));
    return isUp
      ? c.text("OK")
      : c.json({ error: intake.isOpen ? "The store is away." : "It is shutting down." }, 503);
  });

  app.use(identify(settings));
  app.post("/", rpcHandler(desk, metrics, log));
  app.route("/", pageRoutes());
  // A local chain has no explorer. A link carries no token, but only a job's owner learns its transaction.
  app.get("/tx/:chain{[0-9]{1,15}}/:hash{0x[0-9a-f]{64}}", async (c) => {
    const chainId = Number(c.req.param("chain"));
    if (!isLocalChain(chainId) || !catalog.chainIds.includes(chainId)) return c.notFound();
    const receipt = await withConnection(networkOn(host, chainId).network, ({ client }) =>
      client.request({ method: "eth_getTransactionReceipt", params: [c.req.param("hash") as Hex] }),
    );
    if (receipt === null)
      return c.json({ error: "The chain has no such transaction. It may have been started anew." }, 404);
    return c.body(JSON.stringify(receipt, null, 2), 200, { "content-type": "application/json" });
  });

  app.use(needsToken);
  app.get("/metrics", async (c) =>
    c.body(metrics.text(await intake.jobs.totals()), 200, { "content-type": METRICS_TYPE }),
  );
  app.route("/", stateRoutes(host.state.folder, settings.limits, metrics, log));
  return app.route("/", notaries);
}
