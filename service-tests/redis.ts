// A real Redis on a free loopback port, with its files in a folder of its own.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import net from "node:net";

export async function freePort(): Promise<number> {
  const server = net.createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as net.AddressInfo;
  await once(server.close(), "close");
  return port;
}

export class RedisServer {
  #process: ChildProcess | undefined;

  private constructor(
    readonly port: number,
    readonly settings: string[],
  ) {}

  static async start(folder: string, ...settings: string[]): Promise<RedisServer> {
    const durable = ["--dir", folder, "--save", "", "--appendonly", "yes"];
    const server = new RedisServer(await freePort(), [...durable, ...settings]);
    await server.start();
    return server;
  }

  get url(): string {
    return `redis://127.0.0.1:${this.port}`;
  }

  start(): Promise<void> {
    const args = ["--bind", "127.0.0.1", "--port", String(this.port), ...this.settings];
    const child = (this.#process = spawn("redis-server", args));
    let output = "";
    return new Promise((resolve, reject) => {
      child.stdout.on("data", (text) => (output += text).includes("Ready to accept") && resolve());
      child.on("error", reject).on("close", () => reject(new Error(`Redis ended: ${output}`)));
    });
  }

  async stop(signal: NodeJS.Signals = "SIGKILL"): Promise<void> {
    const child = this.#process;
    this.#process = undefined;
    if (child?.kill(signal)) await once(child, "close");
  }
}
