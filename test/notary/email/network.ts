// Resolvers and a DNS notary on loopback, which last for one test.
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { serveNotary } from "../../../src/notary/server";
import { NOTARY } from "./harness";

/** What it returns is sent as JSON. With undefined, the response is its own affair. */
export type Resolver = (name: string, response: ServerResponse, request: IncomingMessage) => unknown;

export const txt = (name: string, data: string, TTL = 300) => ({ name, type: 16, TTL, data });
export const alias = (name: string, data: string) => ({ name, type: 5, TTL: 300, data });
export const answering =
  (...Answer: object[]): Resolver =>
  () => ({ Status: 0, Answer });
export const zone =
  (records: Record<string, string>): Resolver =>
  (name) =>
    name in records ? { Status: 0, Answer: [txt(name, records[name])] } : { Status: 3 };

export function network() {
  const stops: (() => unknown)[] = [];
  afterEach(() => Promise.all(stops.splice(0).map((stop) => stop())));

  const serve = async (resolver: Resolver) => {
    const server = createServer((request, response) => {
      const name = new URL(request.url!, "http://127.0.0.1").searchParams.get("name") ?? "";
      const reply = resolver(name, response, request);
      if (reply !== undefined) response.end(JSON.stringify(reply));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    stops.push(() => server.close().closeAllConnections());
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}/resolve`;
  };
  const notaryOver = async (...behind: Resolver[]) => {
    const resolvers = await Promise.all(behind.map(serve));
    const notary = await serveNotary({ port: 0, dns: { key: NOTARY, resolvers, timeoutMs: 60_000 } });
    stops.push(() => notary.stop());
    return { dnsResolverUrl: `${notary.url}/dns-query` };
  };
  return { serve, notaryOver };
}
