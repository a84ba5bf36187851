// What the internet would provide, on this machine: a domain that signs its mail, two resolvers and a DNS notary.

import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import type { AddressInfo } from "node:net";
import { serveNotary } from "hardhat-lemma/notary";
import { dkimSign } from "mailauth";

export const DOMAIN = "example.test";
const SELECTOR = "mail";

export interface World {
  /** What the notary asks. */
  resolvers: string[];
  dnsResolverUrl: string;
  notaryKey: string;
  /** A message from Ann, as her mail program would save it. */
  send(subject: string): Promise<string>;
  stop(): Promise<void>;
}

export async function startWorld(): Promise<World> {
  const keys = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const record = `v=DKIM1; k=rsa; p=${keys.publicKey.export({ type: "spki", format: "der" }).toString("base64")}`;
  const servers = await Promise.all([serveResolver(record), serveResolver(record)]);
  const resolvers = servers.map((server) => `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  const notary = await serveNotary({ dns: { resolvers }, port: 0 });

  const send = async (subject: string): Promise<string> => {
    const message = `From: Ann <ann@${DOMAIN}>\r\nTo: ann@${DOMAIN}\r\nSubject: ${subject}\r\n\r\nThank you.\r\n`;
    const signer = {
      signingDomain: DOMAIN,
      selector: SELECTOR,
      privateKey: keys.privateKey.export({ type: "pkcs8", format: "pem" }),
    };
    return (await dkimSign(message, { ...signer, signatureData: [signer] })).signatures + message;
  };
  const stop = (): Promise<void> => {
    for (const server of servers) server.close().closeAllConnections();
    return notary.stop();
  };
  return {
    resolvers,
    dnsResolverUrl: `${notary.url}/dns-query`,
    notaryKey: notary.publicKeys.dns!,
    send,
    stop,
  };
}

/** DNS over HTTP, in JSON, with one record. */
async function serveResolver(data: string): Promise<http.Server> {
  const server = http.createServer((request, response) => {
    const name = new URL(request.url!, "http://resolver").searchParams.get("name");
    const isKnown = name === `${SELECTOR}._domainkey.${DOMAIN}`;
    response.end(
      JSON.stringify(isKnown ? { Status: 0, Answer: [{ name, type: 16, TTL: 300, data }] } : { Status: 3 }),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server;
}
