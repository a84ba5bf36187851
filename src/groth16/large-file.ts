// Proving keys and Powers of Tau files may be too large to hold in one piece.

import { createHash } from "node:crypto";
import { closeSync, createReadStream, openSync, readSync } from "node:fs";

export async function hashFile(
  file: string,
  algorithm: "sha256" | "blake2b512" = "sha256",
  onProgress?: (bytes: number) => void,
): Promise<string> {
  const hash = createHash(algorithm);
  const stream = createReadStream(file, { highWaterMark: 2 ** 20 });
  for await (const chunk of stream) {
    hash.update(chunk as Buffer);
    onProgress?.(stream.bytesRead);
  }
  return hash.digest("hex");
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
