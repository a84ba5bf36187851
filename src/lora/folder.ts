// Checks a folder of receipts after the fact, against publications alone.

import fs from "node:fs/promises";
import path from "node:path";
import { faultOf } from "../receipt/check";
import { loadReceipt } from "../receipt/receipt";
import { LemmaError, messageOf, quote } from "../support/errors";
import type { CheckOptions, CheckResult } from "./api";
import { openPublications } from "./publication";

const MAX_FILES = 2 ** 20;

export async function checkReceipts({ adapters, receipts: folder }: CheckOptions): Promise<CheckResult> {
  const publications = await openPublications(adapters);
  const published = new Map(
    publications.flatMap((adapter) => adapter.modules.map((module) => [module.id, { adapter, module }])),
  );
  const contexts = new Map<string, string>();

  const check = async (file: string): Promise<CheckResult["receipts"][number]> => {
    const invalid = (reason: string): CheckResult["receipts"][number] => ({ file, valid: false, reason });
    const place = path.join(folder, file);
    // Reading a pipe would never end.
    if (!(await fs.stat(place).catch(() => undefined))?.isFile()) return invalid("it is not a file");
    const receipt = await loadReceipt(place).catch((error: unknown) => {
      if (error instanceof LemmaError) return error.problem.replace(/\.$/, "");
      throw error;
    });
    if (typeof receipt === "string") return invalid(receipt);
    const found = published.get(receipt.id);
    if (found === undefined) return invalid(`none of the adapters has its key ${receipt.id}`);
    const fault = await faultOf(await found.adapter.keyOf(found.module), receipt);
    if (fault !== undefined) return invalid(fault);
    // A proof can be re-randomised, so a copy is known by its context.
    const earlier = contexts.get(receipt.context);
    if (earlier !== undefined) return invalid(`it repeats the context of ${quote(earlier)}`);
    contexts.set(receipt.context, file);
    return { file, valid: true, adapter: found.adapter.name, module: found.module.name };
  };

  const receipts: CheckResult["receipts"] = [];
  for (const file of await filesIn(folder)) receipts.push(await check(file));
  return {
    valid: receipts.every(({ valid }) => valid),
    adapters: publications.map(({ name, commitment }) => ({ name, commitment })),
    receipts,
  };
}

/** An empty folder is an error, or a wrong path would pass for a clean one. */
async function filesIn(folder: string): Promise<string[]> {
  const entries = await fs
    .readdir(folder, { recursive: true, withFileTypes: true })
    .catch((cause: unknown) => {
      throw new LemmaError(`Cannot list ${quote(String(folder))}: ${messageOf(cause)}.`, "Check the path.", {
        cause,
      });
    });
  const files = entries
    .filter((entry) => !entry.isDirectory() && /\.json$/i.test(entry.name))
    .map(({ parentPath, name }) => path.relative(folder, path.join(parentPath, name)));
  if (files.length > 0 && files.length <= MAX_FILES) return files.sort();
  throw new LemmaError(
    `${quote(folder)} has ${files.length} .json files.`,
    `Give a folder of 1 to ${MAX_FILES} receipts.`,
  );
}
