import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs/promises";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { LemmaError, messageOf, quote } from "../../support/errors";

/**
 * Makes the folder, and holds it against other processes of this machine. The lock is a named socket, which the system
 * frees however its process ends: a file with a process id in it would outlast `kill -9`, and ids are used again.
 */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  await fs.mkdir(folder, { recursive: true, mode: 0o700 }).catch((cause: unknown) => {
    throw new LemmaError(
      `Cannot make the folder ${quote(folder)}: ${messageOf(cause)}.`,
      "Check the path and its permissions.",
      { cause },
    );
  });
  const name = `lemma-${createHash("sha256")
    .update(await fs.realpath(folder))
    .digest("hex")
    .slice(0, 24)}`;
  const kernel = { linux: `\0${name}`, win32: `\\\\.\\pipe\\${name}` }[process.platform as string];
  const address = kernel ?? path.join(os.tmpdir(), name);
  if (kernel === undefined && !(await isHeld(address))) await fs.rm(address, { force: true });
  const lock = net.createServer((socket) => socket.destroy()).unref();
  await once(lock.listen(address), "listening").catch((cause: unknown) => {
    throw new LemmaError(
      `Another server has the jobs in ${quote(folder)}.`,
      "Stop it, or give this one its own `folder`. Servers can share jobs only through `redis`.",
      { cause },
    );
  });
  return () => new Promise((resolve) => lock.close(() => resolve()));
}

async function isHeld(address: string): Promise<boolean> {
  const socket = net.connect(address);
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
