// A JSON-RPC server on loopback, which can misbehave as real nodes do.
import http from "node:http";
import type { AddressInfo } from "node:net";

/** What it throws becomes a JSON-RPC error, with the thrown `code` if there is one. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each handler knows its own parameters
export type Handle = (method: string, params: any[]) => unknown;

export interface RawReply {
  status?: number;
  headers?: Record<string, string>;
  /** Sent as it is if it is text or bytes, and otherwise as JSON. */
  body?: unknown;
}

export interface ServerOptions {
  /** Refuses a larger batch as geth does. At 0 it takes no batch at all. */
  maxBatch?: number;
  /** Answers a batch last request first. */
  reverse?: boolean;
  /** Takes over a round trip, counted from 1, by giving a reply, by never replying or by hanging up. */
  intercept?(
    roundTrip: number,
    body: unknown,
    request: http.IncomingMessage,
  ): RawReply | "hang" | "drop" | undefined;
}

export interface RpcServer {
  readonly url: string;
  roundTrips: number;
  /** The method of each request that reached the handler. */
  readonly methods: string[];
  close(): Promise<void>;
}

interface Call {
  id: unknown;
  method: string;
  params?: unknown[];
}

export async function serveRpc(handle: Handle, options: ServerOptions = {}): Promise<RpcServer> {
  async function answer({ id, method, params = [] }: Call): Promise<unknown> {
    served.methods.push(method);
    try {
      return { jsonrpc: "2.0", id, result: (await handle(method, params)) ?? null };
    } catch (error) {
      const { code = -32000, message, data } = error as { code?: number; message: string; data?: unknown };
      return { jsonrpc: "2.0", id, error: { code, message, data } };
    }
  }

  async function answerAll(body: Call | Call[]): Promise<unknown> {
    if (!Array.isArray(body)) return answer(body);
    if (body.length > (options.maxBatch ?? Infinity)) {
      return [{ jsonrpc: "2.0", id: body[0].id, error: { code: -32600, message: "batch too large" } }];
    }
    const replies = await Promise.all(body.map(answer));
    return options.reverse ? replies.reverse() : replies;
  }

  async function serve(request: http.IncomingMessage, response: http.ServerResponse): Promise<void> {
    const body = JSON.parse(Buffer.concat(await request.toArray()).toString());
    const roundTrip = ++served.roundTrips;
    const reply = options.intercept?.(roundTrip, body, request) ?? { body: await answerAll(body) };
    if (reply === "hang") return;
    if (reply === "drop") return void response.destroy();
    const isRaw = typeof reply.body === "string" || reply.body instanceof Uint8Array;
    response.writeHead(reply.status ?? 200, { "content-type": "application/json", ...reply.headers });
    response.end(isRaw ? reply.body : JSON.stringify(reply.body));
  }

  const server = http.createServer(
    (request, response) => void serve(request, response).catch(() => response.destroy()),
  );
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const served: RpcServer = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    roundTrips: 0,
    methods: [],
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
  return served;
}
