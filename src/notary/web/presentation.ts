// The cryptography of a TLSNotary presentation. tlsn-wasm wants a browser's globals, and does not survive a panic, so
// it runs in a thread of its own.

import type { KeyObject } from "node:crypto";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { quote } from "../../support/errors";
import { badWebProof, missingPackage } from "../errors";
import { readPublicKey } from "../keys";

const VERSION = "0.1.0-alpha.12";
const TIMEOUT_MS = 30_000;
const CURVES = [undefined, "secp256k1", "prime256v1"] as const;

// It posts the notary's key, waits to be told to go on, and then posts what the presentation shows.
const THREAD = `
const { parentPort, workerData: { file, bytes } } = require("node:worker_threads");
globalThis.self = { addEventListener() {} };
globalThis.fetch = globalThis.WebSocket = undefined;
const post = (work) => {
  try {
    parentPort.postMessage(work());
  } catch (error) {
    parentPort.postMessage({ fault: String(error?.message ?? error) });
  }
};
import(require("node:url").pathToFileURL(file)).then((tlsn) => {
  tlsn.initSync({ module: require("node:fs").readFileSync(file.replace(/\\.js$/, "_bg.wasm")) });
  let presentation;
  post(() => (presentation = tlsn.Presentation.deserialize(bytes)).verifying_key());
  parentPort.once("message", () => post(() => {
    const { server_name, connection_info, transcript } = presentation.verify();
    return { server_name, time: connection_info.time, transcript };
  }));
});`;

/** One direction of a connection, with a character for each byte. */
export interface Transcript {
  readonly text: string;
  /** 1 for each byte that the proof does not show. Its character says nothing. */
  readonly hidden: Uint8Array;
}

export interface Session {
  readonly notary: KeyObject;
  readonly serverName: string;
  /** In seconds, by the notary's clock. */
  readonly time: bigint;
  readonly sent: Transcript;
  readonly received: Transcript;
}

type Ranges = readonly { start: number; end: number }[];

interface Output {
  server_name?: string;
  time: number;
  transcript?: Record<"sent" | "recv", number[]> & Record<"sent_authed" | "recv_authed", Ranges>;
}

/** `admit` comes first, since whoever signs states the transcript's length, and so the memory that it takes. */
export async function openPresentation(
  bytes: Uint8Array,
  admit: (notary: KeyObject) => Promise<void>,
): Promise<Session> {
  const worker = start(bytes);
  try {
    const key = await next<{ alg: number; data: number[] }>(worker);
    const curve = CURVES[key.alg];
    const notary = curve && readPublicKey(Uint8Array.from(key.data), curve);
    if (notary === undefined) throw badWebProof("is signed with a kind of key that Lemma does not know");
    await admit(notary);
    worker.postMessage("verify");
    const { server_name: serverName, time, transcript } = await next<Output>(worker);
    if (!serverName || !transcript) throw badWebProof("does not show the server's name and the transcript");
    const { sent, recv, sent_authed, recv_authed } = transcript;
    return {
      notary,
      serverName,
      time: BigInt(time),
      sent: transcriptOf(sent, sent_authed),
      received: transcriptOf(recv, recv_authed),
    };
  } finally {
    await worker.terminate();
  }
}

function transcriptOf(bytes: readonly number[], shown: Ranges): Transcript {
  const hidden = new Uint8Array(bytes.length).fill(1);
  for (const { start, end } of shown) hidden.fill(0, start, end);
  return { text: Buffer.from(bytes.map((byte, i) => (hidden[i] ? 0x2a : byte))).toString("latin1"), hidden };
}

function start(bytes: Uint8Array): Worker {
  try {
    const workerData = { file: require.resolve("tlsn-wasm"), bytes };
    return new Worker(THREAD, { eval: true, execArgv: [], workerData, stdout: true, stderr: true });
  } catch (cause) {
    throw notLoaded(cause);
  }
}

async function next<Message extends object>(worker: Worker): Promise<Message> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const [message] = (await once(worker, "message", { signal }).catch((cause: unknown) => {
    throw signal.aborted ? badWebProof(`takes over ${TIMEOUT_MS / 1000} s to check`) : notLoaded(cause);
  })) as [Message & { fault?: string }];
  if (message.fault === undefined) return message;
  throw badWebProof(
    `does not pass TLSNotary's check: ${quote(message.fault.split("caused by: ").at(-1)!)}`,
    `Make it again, in a format that tlsn-wasm ${VERSION} reads.`,
  );
}

function notLoaded(cause: unknown): Error {
  return missingPackage("tlsn-wasm", VERSION, "Checking a TLSNotary presentation", cause);
}
