// Servers, workers and a Redis as real processes, started as an operator with no Hardhat starts them.

import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import readline from "node:readline";
import { expect } from "chai";
import { type Client, createClient, type Job, type Ticket } from "../src/sdk";
import { senderFor } from "../src/sdk/transport";
import { scratchFolders } from "../test/receipt/harness";
import { until } from "../test/service/store-suite";
import { builtPlugin } from "../test/tasks/plugin";
import { INPUT, type Project } from "../test/tasks/project";
import { freePort, RedisServer } from "./redis";

// eslint-disable-next-line @typescript-eslint/no-require-imports
export const { CONTEXTS } = require("./faults.js") as { CONTEXTS: Record<string, number> };
export const SECONDS_PER_DAY = 1_000_000;
const TOKEN = "a-token-of-the-fleet's-tests";

type Line = { event: string; hash?: string; pid?: number; lane?: string; ms?: number };

interface Changes {
  service?: object;
  limits?: object;
  paths?: object;
  programs?: object;
  networks?: object;
}

export class Member {
  readonly lines: Line[] = [];
  /** What it printed that is not a line of its log. */
  readonly noise: string[] = [];
  readonly closed: Promise<unknown[]>;

  constructor(
    readonly process: ChildProcess,
    readonly folder: string,
  ) {
    this.closed = once(process, "close");
    process.stdout!.resume();
    readline.createInterface(process.stderr!).on("line", (line) => {
      if (line.startsWith("{")) this.lines.push(JSON.parse(line));
      else this.noise.push(line);
    });
  }

  logged(event: string): Line[] {
    return this.lines.filter((line) => line.event === event);
  }

  logs(event: string, times = 1): Promise<Line> {
    return until(() => {
      const line = this.logged(event)[times - 1];
      if (!line && this.process.exitCode !== null) expect.fail(`It ended: ${this.noise.join("\n")}`);
      return line;
    });
  }

  /** Gives its exit code. */
  async end(signal: NodeJS.Signals): Promise<unknown> {
    this.process.kill(signal);
    return (await this.closed)[0];
  }
}

export class Fleet {
  readonly members: Member[] = [];
  readonly client: Client;
  readonly url: string;

  constructor(
    readonly project: Project,
    readonly folder: string,
    readonly port: number,
    readonly redis?: RedisServer,
  ) {
    this.url = `http://127.0.0.1:${port}`;
    this.client = createClient({ url: this.url, token: TOKEN });
  }

  /** Each has the same port and folder, so a second is a restart. */
  server(changes: Changes = {}): Promise<Member> {
    const paths = { keys: this.project.path("keys"), deployments: this.project.path("deployments") };
    return this.#start("serve", "server", { programs: { tiny: {} }, paths, ...changes });
  }

  /** Its folder is empty, and it has none of the project's files. */
  worker(changes: Changes = {}): Promise<Member> {
    return this.#start("worker", `worker-${this.members.length}`, changes);
  }

  prove(context = 0, seconds?: number): Promise<Ticket> {
    return this.client.prove({ program: "tiny", input: INPUT, context, seconds });
  }

  job({ hash }: Ticket): Promise<Job> {
    return senderFor({ url: this.url, token: TOKEN })("lemma_getJob", { hash });
  }

  async metric(name: string): Promise<number> {
    const response = await fetch(`${this.url}/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } });
    const line = (await response.text()).split("\n").find((each) => each.startsWith(`${name} `));
    return Number(line!.slice(name.length));
  }

  /** Until `release`, a part or a job with the context `hold` does not end. */
  hold(): void {
    fs.writeFileSync(path.join(this.folder, "hold"), "");
  }

  release(): void {
    fs.rmSync(path.join(this.folder, "hold"), { force: true });
  }

  /** Gives the id of the member's executor once it is held. */
  async holding(member: Member): Promise<number> {
    const isHeld = ({ pid }: Line) => fs.existsSync(path.join(this.folder, `held-${pid}`));
    return (await until(() => member.logged("job started").find(isHeld))).pid!;
  }

  executors(): number[] {
    const file = path.join(this.folder, "executors");
    return fs.existsSync(file) ? fs.readFileSync(file, "utf8").trim().split("\n").map(Number) : [];
  }

  async #start(command: string, name: string, changes: Changes): Promise<Member> {
    const { service, limits, networks, ...lemma } = changes;
    const settings = {
      ...{ port: this.port, redis: this.redis?.url, ...service },
      tokens: { ann: { token: TOKEN, secondsPerDay: SECONDS_PER_DAY } },
      limits: { requestsPerMinute: 1e6, ...limits },
    };
    const folder = path.join(this.folder, name);
    const file = path.join(folder, "lemma.json");
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(file, JSON.stringify({ networks, lemma: { ...lemma, service: settings } }));
    const child = this.project.node([path.join(builtPlugin(), "tasks/bin.js"), command, "--config", file], {
      FLEET_FOLDER: this.folder,
      NODE_OPTIONS: `--max-old-space-size=300 --require ${JSON.stringify(require.resolve("./faults.js"))}`,
    });
    const member = new Member(child, folder);
    this.members.push(member);
    await member.logs(command === "serve" ? "serving" : "working");
    return member;
  }
}

/** One that has ended may stay listed, where nothing reaps orphans. */
export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return process.platform !== "linux" || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

/** Call it in a `describe`. After each test it kills the members, and checks that their executors go with them. */
export function withFleets() {
  const scratch = scratchFolders();
  const fleets: Fleet[] = [];
  afterEach(async () => {
    for (const fleet of fleets.splice(0)) {
      await Promise.all(fleet.members.map((member) => member.end("SIGKILL")));
      await fleet.redis?.stop();
      await until(() => !fleet.executors().some(isAlive)).finally(() => fleet.release());
    }
  });
  return async (project: Project, store: "folder" | "Redis") => {
    const redis = store === "Redis" ? await RedisServer.start(scratch()) : undefined;
    fleets.push(new Fleet(project, scratch(), await freePort(), redis));
    return fleets.at(-1)!;
  };
}
