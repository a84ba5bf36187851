// From an input to a stored receipt: what the task `prove` and the library share.

import { committedSpecs } from "../circuit/statement";
import { encodeInput } from "../inputs/encode";
import type { Input } from "../inputs/input";
import type { Reporter } from "../support/reporter";
import { openingBeside } from "./destinations";
import { assertNotOfProver, type Key } from "./key";
import type { Hex } from "./names";
import { type Opening, saltsOf, saveOpening } from "./opening";
import { proveRun } from "./prove";
import { type Receipt, saveReceipt } from "./receipt";

export interface Order {
  readonly input: Input;
  readonly context: Hex;
  /** Holds the salts of committed inputs, if those are to keep their commitments. */
  readonly earlier?: Opening;
  /** As `receiptFile` gave it. */
  readonly out?: string;
  /** Nothing is written under this folder. */
  readonly keysRoot: string;
}

/** Proves a run, and writes the receipt to `out` and the opening of any new commitment beside it. */
export async function issueReceipt(
  key: Key,
  { input, context, earlier, out, keysRoot }: Order,
  reporter: Reporter,
): Promise<{ receipt: Receipt; openingFile?: string }> {
  assertNotOfProver(key);
  const inputs = encodeInput(key.signature.inputs, input, reporter);
  const salts = earlier && saltsOf(key, earlier, inputs);
  const commitsAnew = committedSpecs(key.signature).some(({ side }) => side === "outputs" || !salts);
  const openingFile = commitsAnew ? openingBeside(out, keysRoot) : undefined;

  const { receipt, opening, checkpoint } = await proveRun(key, inputs, context, reporter, salts);
  // First, since a receipt whose opening is lost can never be opened.
  if (openingFile !== undefined) await saveOpening(openingFile, opening);
  if (out !== undefined) await saveReceipt(out, receipt);
  await checkpoint?.clear();
  return { receipt, openingFile };
}
