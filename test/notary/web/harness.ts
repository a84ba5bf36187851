import type { KeyObject } from "node:crypto";
import { once } from "node:events";
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from "node:http";
import https from "node:https";
import type { AddressInfo, LookupFunction } from "node:net";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import { selfSigned } from "../../../examples/web/certificate";
import { keyIdOf, type Trust } from "../../../src/notary/keys";
import { LemmaError } from "../../../src/support/errors";

export const trusting = (...keys: KeyObject[]): Trust => ({
  has: async (kind, key) => keys.some((each) => keyIdOf("web", each) === keyIdOf(kind, key)),
  now: async () => 0n,
});

/** The message of the LemmaError that it must end with. */
export async function refusal(work: Promise<unknown>): Promise<string> {
  const error = await work.catch((thrown) => thrown);
  expect(error).to.be.instanceOf(LemmaError);
  return (error as LemmaError).message;
}

export type Handler = (response: ServerResponse, request: IncomingMessage) => unknown;

const NAMES = ["api.test", "other.test", "off.test"];

/** An HTTPS server on loopback for each test of a suite, and a resolver that gives it for every name. */
export function site() {
  const { key, cert } = selfSigned(NAMES);
  let server: https.Server;
  const lookup: LookupFunction = (name, { all }, done) => {
    self.lookedUp.push(name);
    if (all) done(null, [{ address: "127.0.0.1", family: 4 }]);
    else done(null, "127.0.0.1", 4);
  };
  const self = {
    options: { ca: cert, lookup },
    routes: {} as Record<string, Handler>,
    lookedUp: [] as string[],
    seen: [] as { method?: string; url?: string; headers: IncomingHttpHeaders; body: string }[],
    host: (name = "api.test") => `${name}:${(server.address() as AddressInfo).port}`,
    url: (path: string, name?: string) => `https://${self.host(name)}${path}`,
  };
  beforeEach(async () => {
    Object.assign(self, { routes: {}, lookedUp: [], seen: [] });
    server = https.createServer({ key, cert }, async (request, response) => {
      const { method, url, headers } = request;
      self.seen.push({ method, url, headers, body: await text(request) });
      const handler = self.routes[url!.split("?")[0]] ?? (() => response.writeHead(404).end());
      handler(response, request);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
  });
  afterEach(() => {
    server.close();
    server.closeAllConnections();
  });
  return self;
}
