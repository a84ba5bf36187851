import { once } from "node:events";
import http from "node:http";
import type { AddressInfo } from "node:net";

/** Call it in a `describe`: a loopback server that lasts as long as that suite. */
export function fileServer() {
  const requests: http.IncomingMessage[] = [];
  let handle: http.RequestListener = () => {};
  const server = http.createServer((request, response) => {
    requests.push(request);
    handle(request, response);
  });
  before(() => once(server.listen(0, "127.0.0.1"), "listening"));
  after(() => server.close().closeAllConnections());
  return {
    requests,
    /** Forgets the requests so far, and gives the URL of a folder. */
    serve(handler: http.RequestListener): URL {
      requests.length = 0;
      handle = handler;
      return new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}/files`);
    },
  };
}

export function sendRange(
  bytes: Uint8Array,
  request: http.IncomingMessage,
  response: http.ServerResponse,
): void {
  const start = Number(/^bytes=(\d+)-$/.exec(request.headers.range ?? "")?.[1] ?? 0);
  if (start >= bytes.length) response.writeHead(416).end();
  else response.writeHead(start > 0 ? 206 : 200).end(bytes.subarray(start));
}
