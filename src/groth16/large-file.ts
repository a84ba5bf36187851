// Proving keys and Powers of Tau files may be too large to hold in one piece.

import { createHash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";
import { open } from "node:fs/promises";

export async function hashFile(
  file: string,
  algorithm: "sha256" | "blake2b512" = "sha256",
  onProgress?: (bytes: number) => void,
): Promise<string> {
  const hash = createHash(algorithm);
  // One buffer, which stays in the cache. New ones would cost as much as the hashing.
  const buffer = Buffer.allocUnsafe(2 ** 20);
  const handle = await open(file);
  try {
    for (let done = 0; ;) {
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, null);
      if (bytesRead === 0) return hash.digest("hex");
      hash.update(buffer.subarray(0, bytesRead));
      done += bytesRead;
      onProgress?.(done);
    }
  } finally {
    await handle.close();
  }
}

export function* chunksOf(file: string): Generator<Uint8Array> {
  const descriptor = openSync(file, "r");
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(2 ** 22);
      const length = readSync(descriptor, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}
