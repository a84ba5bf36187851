// What the internet would provide, on this machine: an HTTPS API and a notary that may call it.

import { once } from "node:events";
import https from "node:https";
import type { AddressInfo, LookupFunction } from "node:net";
import { serveNotary } from "hardhat-lemma/notary";
import { selfSigned } from "./certificate";

export const ANNS_HEADERS = { authorization: "Bearer anns-secret" };
const HOST = "api.example.test";
const LOOPBACK = "127.0.0.1";

export interface World {
  /** It tells callers who they are. */
  url: string;
  notaryUrl: string;
  notaryKey: string;
  stop(): Promise<void>;
}

export async function startWorld(): Promise<World> {
  const certificate = selfSigned([HOST]);
  const api = https.createServer(certificate, ({ headers }, response) => {
    if (headers.authorization === ANNS_HEADERS.authorization)
      response.end(JSON.stringify({ login: "ann", email: "ann@example.test", plan: "pro" }));
    else response.writeHead(401).end();
  });
  await once(api.listen(0, LOOPBACK), "listening");
  const host = `${HOST}:${(api.address() as AddressInfo).port}`;

  const lookup: LookupFunction = (_, { all }, found) =>
    found(null, all ? [{ address: LOOPBACK, family: 4 }] : LOOPBACK, 4);
  const notary = await serveNotary({ web: { allow: [host], ca: certificate.cert, lookup }, port: 0 });
  const stop = (): Promise<void> => {
    api.close().closeAllConnections();
    return notary.stop();
  };
  return {
    url: `https://${host}/user`,
    notaryUrl: `${notary.url}/notarize`,
    notaryKey: notary.publicKeys.web!,
    stop,
  };
}
