// `hardhat-lemma/prover`: proves and verifies from a key's folder, without Hardhat.

import path from "node:path";
import { loadInput } from "../inputs/load";
import { LemmaError, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { parseContext } from "./context";
import { receiptFile } from "./destinations";
import { type Key, openKey } from "./key";
import { loadOpening } from "./opening";
import { isKeyFolder } from "./paths";
import { loadReceipt, type Receipt } from "./receipt";
import type { Verdict } from "./verdict";

export { LemmaError };
export type { Receipt, Reporter, Verdict };

export interface ProveOptions {
  /** The key's folder, such as `keys/<program>/<id>`. */
  key: string;
  /** The path of an input file, or the value that a JSON one would hold. */
  input: string | object;
  /** Up to 32 bytes that the proof binds, as hex or a whole number. Zero unless set. */
  context?: string | bigint | number;
  /** A file for the receipt. A proof that makes new commitments needs it: their opening goes beside it. */
  out?: string;
  /** The file of an earlier opening, whose commitments to the inputs this proof keeps. */
  opening?: string;
  /** Takes notes and progress. Unless it is set, notes go to standard error. */
  reporter?: Reporter;
}

export interface VerifyOptions {
  /** The folder of a key that you trust. It needs only the manifest and the verifying key. */
  key: string;
  /** A receipt, or the path of its file. */
  receipt: string | object;
  /** The file of an opening, to check against the receipt's commitments. */
  opening?: string;
}

// A note may say how an input was read, or that the slow prover stands in, and neither should pass unseen.
const standardError: Reporter = {
  note: (message) => void process.stderr.write(`${message}\n`),
  progress: () => {},
};

/**
 * Proves one run. The receipt has passed verification.
 *
 * @example
 * const receipt = await prove({ key: "keys/mnist/0x5c1e…", input: "digit.json", context: recipient });
 */
export async function prove(options: ProveOptions): Promise<Receipt> {
  assertKnown(options, ["key", "input", "context", "out", "opening", "reporter"]);
  const context = parseContext(options.context);
  const key = await keyIn(options.key);
  if (key.setup === "imported") {
    throw new LemmaError(
      `Another tool made the key in ${quote(key.folder)}, so it has no circuit of Lemma's.`,
      "Prove with `hardhat lemma prove`, or with hardhat-lemma/groth16.",
    );
  }
  const out =
    options.out === undefined ? undefined : await receiptFile(options.out, key.folder, [options.input]);
  const input = await loadInput(options.input);
  const earlier = options.opening === undefined ? undefined : await loadOpening(options.opening);
  const { issueReceipt } = await import("./issue");
  const order = { input, context, earlier, out, keysRoot: key.folder };
  return (await issueReceipt(key, order, options.reporter ?? standardError)).receipt;
}

/**
 * Checks a receipt against a key. Rejects with an error if either is malformed.
 *
 * @example
 * const verdict = await verify({ key: "keys/mnist/0x5c1e…", receipt: "receipt.json" });
 * if (verdict.valid) console.log(verdict.outputs);
 */
export async function verify(options: VerifyOptions): Promise<Verdict> {
  assertKnown(options, ["key", "receipt", "opening"]);
  const { verdictOn } = await import("./verdict");
  return verdictOn(await keyIn(options.key), await loadReceipt(options.receipt), options.opening);
}

function keyIn(folder: unknown): Promise<Key> {
  if (typeof folder === "string" && isKeyFolder(folder)) return openKey(path.resolve(folder));
  throw new LemmaError(
    typeof folder === "string" ? `${quote(folder)} is not a key's folder.` : "No key's folder was given.",
    "Set `key` to a folder such as keys/<program>/<id>, which `hardhat lemma setup` makes.",
  );
}

/** A misspelt `context` would leave a proof unbound, and one given to `verify` would pass for checked. */
function assertKnown<Options extends object>(options: Options, names: (keyof Options & string)[]): void {
  const remedy = `Give an object with some of: ${names.join(", ")}.`;
  if (typeof options !== "object" || options === null)
    throw new LemmaError("The options are not an object.", remedy);
  const unknown = Object.keys(options).find((name) => !(names as string[]).includes(name));
  if (unknown !== undefined) throw new LemmaError(`There is no option ${quote(unknown)}.`, remedy);
}
