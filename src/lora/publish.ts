import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { CURVE_NAMES } from "../circuit/field";
import { withScratch } from "../receipt/draft";
import { formatJson } from "../receipt/json-file";
import { CIRCUIT_FILE, type Key, PROVING_KEY_FILE, VERIFYING_KEY_FILE } from "../receipt/key";
import { KeyStore } from "../receipt/key-store";
import { MANIFEST_FILE } from "../receipt/manifest";
import { assertHoldsNoKey } from "../receipt/paths";
import { LemmaError, messageOf, quote } from "../support/errors";
import { writeFile } from "../support/files";
import { silentReporter } from "../support/reporter";
import type { PublishOptions, PublishResult } from "./api";
import { checkSize } from "./circuit";
import { keysForShape } from "./keys";
import { checkCount, LIMITS } from "./limits";
import { roundModule } from "./numbers";
import { readAdapter } from "./peft";
import {
  adapterCommitment,
  adapterNameSchema,
  type Description,
  openPublication,
  PUBLICATION_FILE,
  PUBLICATION_VERSION,
} from "./publication";
import { groupByShape } from "./statement";

const AUDITED_FILES = [CIRCUIT_FILE, PROVING_KEY_FILE];

export async function publish(options: PublishOptions): Promise<PublishResult> {
  const { adapter, name, out, keys: root, tokens = 8, curve = "bn254", reporter = silentReporter } = options;
  if (!adapterNameSchema.safeParse(name).success) {
    throw new LemmaError(
      `${quote(String(name))} cannot be an adapter's name.`,
      `Use up to ${LIMITS.nameLength} letters, digits, - and _.`,
    );
  }
  if (!CURVE_NAMES.includes(curve))
    throw new LemmaError(`There is no curve ${quote(String(curve))}.`, `Give ${CURVE_NAMES.join(" or ")}.`);
  checkCount("tokens", tokens, 1, LIMITS.tokensPerProof);
  assertHoldsNoKey(out, root);
  if (existsSync(out) && !existsSync(path.join(out, PUBLICATION_FILE))) throw occupied(out);

  const { baseModel, modules } = await readAdapter(adapter);
  for (const module of modules) checkSize({ ...module, tokens });
  const rounded = modules.map((module) => ({ ...module, tokens, ...roundModule(module) }));
  const store = new KeyStore(path.resolve(root));
  const made = new Map<string, Key>();
  for (const group of groupByShape(rounded)) {
    const keys = await keysForShape(
      store,
      { adapter: name, shape: group[0], curve, modules: group },
      reporter,
    );
    group.forEach((module, i) => made.set(module.name, keys[i]));
  }

  const keys = modules.map((module) => made.get(module.name)!);
  const listed = rounded.map(({ name, inputs, outputs, rank, exponent }, i) => {
    return { name, inputs, outputs, rank, tokens, exponent, id: keys[i].id };
  });
  const unsealed = { version: PUBLICATION_VERSION, name, baseModel, modules: listed } as const;
  const description = { ...unsealed, commitment: adapterCommitment(unsealed) };
  if (!existsSync(out)) await write(out, description, keys);
  else if ((await openPublication(out)).commitment !== description.commitment) throw occupied(out);
  if (keys.some(({ setup }) => setup !== "ceremony")) {
    reporter.note(
      "You could forge proofs for a development key, so users must take your word for its deltas. " +
        "To change that, hold a ceremony with them on one key of each shape, and publish again.",
    );
  }
  return {
    commitment: description.commitment,
    path: path.resolve(out),
    modules: listed.map(({ name, rank }, i) => {
      const { constraints = 0, setup, folder } = keys[i];
      return { name, rank, constraints, setup, key: folder };
    }),
  };
}

/** Files are copied by name, so the secret one is never among them. */
function write(out: string, description: Description, keys: readonly Key[]): Promise<void> {
  return withScratch(path.dirname(path.resolve(out)), async (draft) => {
    try {
      const auditable = new Set<string | undefined>();
      for (const { id, folder, setup, provingKeyHash } of keys) {
        // An audit checks each ceremony once, from its proving key.
        const isFirst = setup === "ceremony" && !auditable.has(provingKeyHash);
        auditable.add(provingKeyHash);
        await fs.mkdir(path.join(draft, id));
        for (const file of [MANIFEST_FILE, VERIFYING_KEY_FILE, ...(isFirst ? AUDITED_FILES : [])])
          await fs.copyFile(path.join(folder, file), path.join(draft, id, file));
      }
      await writeFile(path.join(draft, PUBLICATION_FILE), formatJson(description));
      await fs.rename(draft, out);
    } catch (cause) {
      const remedy = "Check its permissions and the free disk space.";
      throw new LemmaError(`Cannot write ${quote(out)}: ${messageOf(cause)}.`, remedy, { cause });
    }
  });
}

function occupied(out: string): LemmaError {
  return new LemmaError(
    `${quote(out)} exists, and does not hold this adapter with its present keys.`,
    "Give another --out. Earlier receipts can be checked only against the folder that they were made for.",
  );
}
