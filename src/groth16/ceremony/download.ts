// A download that may take hours, from a host that need not be trusted.
import fs from "node:fs/promises";
import path from "node:path";
import { LemmaError, messageOf, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import { hashFile } from "../large-file";

export interface Download {
  /** The URL of the folder that has the file. It may hold a secret, so messages show only its host. */
  readonly source: URL;
  readonly name: string;
  /** BLAKE2b-512, in hex. */
  readonly hash: string;
  readonly maxBytes: number;
  readonly folder: string;
  /** How long the server may stay silent. */
  readonly patienceMs?: number;
}

const PARTIAL_CONTENT = 206;
const RANGE_NOT_SATISFIABLE = 416;

/** Gives the file's path. It gets its name only once its hash is right: until then it ends in `.part`. */
export async function download(job: Download, reporter: Reporter): Promise<string> {
  const file = path.join(job.folder, job.name);
  const isRight = async (name: string): Promise<boolean> =>
    (await hashFile(name, "blake2b512").catch(() => undefined)) === job.hash;
  if (await isRight(file)) return file;

  const part = `${file}.part`;
  const subject = `${job.name} from ${job.source.host}`;
  const kept = (await fs.stat(part).catch(() => undefined))?.size ?? 0;
  // If the kept bytes were the wrong ones, the host gets a second chance from the start.
  for (const offset of kept > 0 ? [kept, 0] : [0]) {
    reporter.note(offset > 0 ? `Resuming ${subject} at byte ${offset}.` : `Downloading ${subject}.`);
    await fetchInto(part, offset, job, reporter).catch((error: unknown) => {
      throw new LemmaError(
        `Cannot download ${subject}: ${quote(messageOf((error as Error).cause ?? error))}.`,
        "Check lemma.ptauSource, and run the command again: it resumes where it stopped.",
      );
    });
    if (await isRight(part)) {
      await fs.rename(part, file);
      return file;
    }
    await fs.rm(part, { force: true });
  }
  throw new LemmaError(
    `The download of ${subject} does not have the published hash, and was discarded.`,
    "Set lemma.ptauSource to another host.",
  );
}

async function fetchInto(part: string, offset: number, job: Download, reporter: Reporter): Promise<void> {
  const { url, headers } = requestFor(job);
  if (offset > 0) headers.set("range", `bytes=${offset}-`);
  const abort = new AbortController();
  const watchdog = setTimeout(
    () => abort.abort(new Error("the server went silent")),
    job.patienceMs ?? 60_000,
  );
  let output: fs.FileHandle | undefined;
  try {
    const response = await fetch(url, { headers, signal: abort.signal });
    // The part may be whole already. Its hash will tell.
    if (offset > 0 && response.status === RANGE_NOT_SATISFIABLE) return;
    if (!response.ok || response.body === null) throw new Error(`the server answered ${response.status}`);

    // A server that ignores the range sends the whole file.
    let size = response.status === PARTIAL_CONTENT ? offset : 0;
    const total = size + (Number(response.headers.get("content-length")) || job.maxBytes);
    await fs.mkdir(job.folder, { recursive: true });
    output = await fs.open(part, size > 0 ? "a" : "w");
    for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
      watchdog.refresh();
      size += chunk.length;
      if (size > job.maxBytes) return;
      await output.appendFile(chunk);
      reporter.progress("Downloading", size / total);
    }
  } finally {
    clearTimeout(watchdog);
    abort.abort();
    await output?.close();
  }
}

/** fetch refuses a URL with a password in it, and quotes that URL in its error. */
function requestFor({ source, name }: Download): { url: URL; headers: Headers } {
  const url = new URL(source);
  url.pathname = `${url.pathname.replace(/\/$/, "")}/${name}`;
  // Offsets must count the file's own bytes.
  const headers = new Headers({ "accept-encoding": "identity" });
  if (url.username !== "" || url.password !== "") {
    const login = decodeURIComponent(`${url.username}:${url.password}`);
    headers.set("authorization", `Basic ${Buffer.from(login).toString("base64")}`);
    url.username = url.password = "";
  }
  return { url, headers };
}
