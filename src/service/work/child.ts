// The entry of an executor's process.

import { Worker } from "node:worker_threads";
import type { Provider } from "../../chain/connection";
import type { Endpoint } from "../../chain/data/rpc";
import { LoadedKeys } from "./loaded-keys";
import { perform } from "./perform";
import { PublicError } from "./privacy";
import type { Bench, Question, Setup, ToChild, ToWorker } from "./work";

type Reply = Extract<ToChild, { reply: number }>;

const waiting = new Map<number, (reply: Reply) => void>();
let asked = 0;
let bench: Bench;

function send(message: ToWorker): void {
  process.send!(message);
}

async function ask(question: Question): Promise<unknown> {
  const number = asked++;
  send({ ask: number, question });
  const { result, error } = await new Promise<Reply>((resolve) => waiting.set(number, resolve));
  waiting.delete(number);
  if (error === undefined) return result;
  throw "errand" in question
    ? new PublicError("A part was not proved.", error.message)
    : Object.assign(new Error(error.message), error);
}

function benchOf({ networks, fetchedKeys, peers, ...rest }: Setup): Bench {
  const relayed = networks.map(([chainId, network, endpoint]) => {
    const provider: Provider = { request: (request) => ask({ provider: chainId, request }) };
    const route = ("url" in endpoint ? endpoint : { ...endpoint, provider }) as Endpoint;
    return [chainId, { network: { ...network, provider }, endpoint: route }] as const;
  });
  return {
    host: { ...rest, networks: new Map(relayed) },
    keys: new LoadedKeys(rest.keys, fetchedKeys),
    peers,
    errand: (errand) => ask({ errand }),
  };
}

process.on("message", (message: ToChild) => {
  if ("reply" in message) waiting.get(message.reply)?.(message);
  else if ("work" in message) {
    bench.keys.fetched = message.fetched;
    void perform(bench, message.work).then((outcome) => send({ outcome }));
  } else {
    bench = benchOf(message.setup);
    send({ ready: true });
  }
});
// A terminal or a service manager signals the whole group. The worker decides when this one stops.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
// An exit would wait for the prover's threads.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
// Work that never yields would not hear of that, and only the worker holds it to its time limit.
const WATCHDOG = `setInterval(() => process.ppid === ${process.ppid} || process.kill(process.pid, "SIGKILL"), 500)`;
new Worker(WATCHDOG, { eval: true, execArgv: [] }).unref();
