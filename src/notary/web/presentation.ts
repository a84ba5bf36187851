// The cryptography of a TLSNotary presentation. tlsn-wasm wants a browser's globals, and does not survive a panic, so
// it runs in a thread of its own.

import type { KeyObject } from "node:crypto";
import { Worker } from "node:worker_threads";
import { quote } from "../../support/errors";
import { badWebProof, missingPackage } from "../errors";
import { readPublicKey } from "../keys";

const TIMEOUT_MS = 30_000;
const CURVES = [undefined, "secp256k1", "prime256v1"] as const;

const THREAD = `
const { parentPort, workerData: { file, bytes } } = require("node:worker_threads");
globalThis.self = { addEventListener() {} };
import(require("node:url").pathToFileURL(file)).then((tlsn) => {
  tlsn.initSync({ module: require("node:fs").readFileSync(file.replace(/\\.js$/, "_bg.wasm")) });
  try {
    const presentation = tlsn.Presentation.deserialize(bytes);
    const key = presentation.verifying_key();
    const { server_name, connection_info, transcript } = presentation.verify();
    parentPort.postMessage({ key, server_name, time: connection_info.time, transcript });
  } catch (error) {
    parentPort.postMessage({ fault: String(error?.message ?? error) });
  }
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
  fault?: string;
  key: { alg: number; data: number[] };
  server_name?: string;
  time: number;
  transcript?: Record<"sent" | "recv", number[]> & Record<"sent_authed" | "recv_authed", Ranges>;
}

export async function openPresentation(bytes: Uint8Array): Promise<Session> {
  const { fault, key, server_name: serverName, time, transcript } = await run(bytes);
  if (fault !== undefined)
    throw badWebProof(`does not pass TLSNotary's check: ${quote(fault.split("caused by: ").at(-1)!)}`);
  if (!serverName || !transcript) throw badWebProof("does not show the server's name and the transcript");
  const curve = CURVES[key.alg];
  const notary = curve && readPublicKey(Uint8Array.from(key.data), curve);
  if (notary === undefined) throw badWebProof("is signed with a kind of key that Lemma does not know");
  const { sent, recv, sent_authed, recv_authed } = transcript;
  return {
    notary,
    serverName,
    time: BigInt(time),
    sent: transcriptOf(sent, sent_authed),
    received: transcriptOf(recv, recv_authed),
  };
}

function transcriptOf(bytes: readonly number[], shown: Ranges): Transcript {
  const hidden = new Uint8Array(bytes.length).fill(1);
  for (const { start, end } of shown) hidden.fill(0, start, end);
  return { text: Buffer.from(bytes.map((byte, i) => (hidden[i] ? 0x2a : byte))).toString("latin1"), hidden };
}

async function run(bytes: Uint8Array): Promise<Output> {
  let file: string;
  try {
    file = require.resolve("tlsn-wasm");
  } catch (cause) {
    throw missingPackage("tlsn-wasm", "0.1.0-alpha.12", "Checking a TLSNotary presentation", cause);
  }
  const worker = new Worker(THREAD, {
    eval: true,
    execArgv: [],
    workerData: { file, bytes },
    stdout: true,
    stderr: true,
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Output>((resolve, reject) => {
      timer = setTimeout(() => reject(badWebProof(`takes over ${TIMEOUT_MS / 1000} s to check`)), TIMEOUT_MS);
      worker.once("message", resolve);
      worker.once("error", (cause) =>
        reject(missingPackage("tlsn-wasm", "0.1.0-alpha.12", "Checking a TLSNotary presentation", cause)),
      );
    });
  } finally {
    clearTimeout(timer);
    await worker.terminate();
  }
}
