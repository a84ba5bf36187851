// How many tokens a module has answered for. Each query adds a numbered file with the total so far. Only one
// writer can create a name, so neither concurrent queries nor several servers can overspend, and there is no
// lock for a crash to leave behind.

import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { formatJson, parseDocument, readJson } from "../receipt/json-file";
import { writeSecret } from "../receipt/secret-file";
import { LemmaError, messageOf, quote } from "../support/errors";
import * as z from "../support/schema";

const VERSION = 1;
const ENTRY = /^([1-9]\d{0,14})\.json$/;
const schema = z.strictObject({ version: z.literal(VERSION), spent: z.int().min(1) });

export class Budget {
  #last: Entry = { number: 0, spent: 0 };

  private constructor(
    readonly folder: string,
    readonly limit: number,
  ) {}

  /** A damaged record is an error, and never a fresh budget. */
  static async open(folder: string, limit: number): Promise<Budget> {
    const names = await fs.readdir(folder).catch((error: NodeJS.ErrnoException) => {
      if (error.code === "ENOENT") return [];
      throw new LemmaError(`Cannot list ${quote(folder)}: ${messageOf(error)}.`, "Check its permissions.");
    });
    const number = names.reduce((most, name) => Math.max(most, Number(ENTRY.exec(name)?.[1] ?? 0)), 0);
    const budget = new Budget(folder, limit);
    if (number > 0) budget.#last = await budget.#read(number);
    return budget;
  }

  /** As of the last query that this process saw. */
  get left(): number {
    return Math.max(0, this.limit - this.#last.spent);
  }

  /** Spends all of the tokens or none. When it gives true, the record is on the disk. */
  async spend(tokens: number): Promise<boolean> {
    while (tokens <= this.left) {
      const next = { number: this.#last.number + 1, spent: this.#last.spent + tokens };
      const isOurs = await this.#create(next);
      const stored = isOurs ? next : await this.#read(next.number);
      if (stored.number > this.#last.number) this.#last = stored;
      if (isOurs) return true;
    }
    return false;
  }

  async #create({ number, spent }: Entry): Promise<boolean> {
    const file = this.#fileOf(number);
    if (existsSync(file)) return false;
    try {
      await writeSecret(file, formatJson({ version: VERSION, spent }));
    } catch (error) {
      if (((error as Error).cause as NodeJS.ErrnoException | undefined)?.code === "EEXIST") return false;
      throw error;
    }
    await syncFolder(this.folder);
    return true;
  }

  async #read(number: number): Promise<Entry> {
    const file = this.#fileOf(number);
    const { spent } = parseDocument(
      await readJson(file, "budget record"),
      `The budget record ${quote(file)}`,
      {
        version: VERSION,
        schema,
        remedy: "Restore it. Deleting it forgets the tokens of its query.",
      },
    );
    return { number, spent };
  }

  #fileOf(number: number): string {
    return path.join(this.folder, `${number}.json`);
  }
}

interface Entry {
  readonly number: number;
  readonly spent: number;
}

/** Keeps a new name through a power cut, on the systems that let a folder be opened. */
async function syncFolder(folder: string): Promise<void> {
  const handle = await fs.open(folder, "r").catch(() => undefined);
  await handle?.sync().catch(() => {});
  await handle?.close();
}
