import fs from "node:fs/promises";
import { LemmaError, messageOf, quote } from "../../support/errors";

/** Random access to a file or to bytes in memory, so that a large key is never held whole. */
export interface Source {
  /** How errors name it, as in `The proving key "circuit.zkey"`. */
  readonly label: string;
  readonly size: number;
  /** The result lies in `scratch`, if that is given, or in the source's own memory: do not change it. */
  read(offset: number, length: number, scratch?: Uint8Array): Promise<Uint8Array>;
}

/** Node refuses a single read of 2 GiB or more. */
const MAX_READ_BYTES = 2 ** 30;

/** Opens `input` for as long as `use` runs. `role` says what it is for, as in "proving key". */
export async function withSource<Result>(
  input: string | Uint8Array,
  role: string,
  use: (source: Source) => Promise<Result>,
): Promise<Result> {
  if (typeof input !== "string") {
    return use({
      label: `The ${role}`,
      size: input.length,
      read: (offset, length) => Promise.resolve(input.subarray(offset, offset + length)),
    });
  }

  const label = `The ${role} ${quote(input)}`;
  const unreadable = (cause: unknown): never => {
    throw (cause as NodeJS.ErrnoException).code === "ENOENT"
      ? new LemmaError(`${label} does not exist.`, "Check the path.", { cause })
      : new LemmaError(`${label} cannot be read: ${messageOf(cause)}.`, "Check its permissions.", { cause });
  };
  const stats = await fs.stat(input).catch(unreadable);
  if (!stats.isFile()) throw new LemmaError(`${label} is not a file.`, "Give the path of a file.");

  const file = await fs.open(input).catch(unreadable);
  const read = async (offset: number, length: number, scratch?: Uint8Array): Promise<Uint8Array> => {
    const bytes = scratch?.subarray(0, length) ?? new Uint8Array(length);
    for (let done = 0; done < length;) {
      const wanted = Math.min(length - done, MAX_READ_BYTES);
      const { bytesRead } = await file.read(bytes, done, wanted, offset + done).catch(unreadable);
      if (bytesRead === 0) throw new LemmaError(`${label} shrank while it was read.`, "Try again.");
      done += bytesRead;
    }
    return bytes;
  };
  try {
    return await use({ label, size: stats.size, read });
  } finally {
    await file.close();
  }
}
