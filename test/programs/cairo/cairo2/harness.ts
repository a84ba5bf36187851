import { expect } from "chai";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { loadCairo, type LoadOptions } from "../../../../src/programs/cairo/load";
import type { CairoProgram } from "../../../../src/programs/cairo/program";
import { LemmaError } from "../../../../src/support/errors";
import { silentReporter } from "../../../../src/support/reporter";

/** By file name. fixtures/make.mjs makes them. */
export const COMPILED = JSON.parse(
  gunzipSync(fs.readFileSync(path.join(__dirname, "fixtures/compiled.json.gz"))).toString(),
) as Record<string, Record<string, unknown>>;

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-cairo2-"));
process.once("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));

/** A new folder with these files. What is not text or bytes is written as JSON. */
export function folderWith(files: Record<string, unknown>): string {
  const folder = fs.mkdtempSync(path.join(scratch, "a "));
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(
      file,
      typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  }
  return folder;
}

const compiled = folderWith(COMPILED);

export function fixture(name: string, options: LoadOptions = {}): Promise<CairoProgram> {
  return loadCairo(path.join(compiled, name), options, silentReporter);
}

export function loaded(content: unknown, options: LoadOptions = {}): Promise<CairoProgram> {
  return loadCairo(path.join(folderWith({ "a.json": content }), "a.json"), options, silentReporter);
}

export async function refusal(work: Promise<unknown>): Promise<string> {
  const error = await work.then(
    () => undefined,
    (thrown: unknown) => thrown,
  );
  expect(error).to.be.instanceOf(LemmaError);
  return (error as LemmaError).message;
}

/** An executable whose only instruction is `ret`, after these hints. */
export function executableWith(hints: unknown[], bytecode: unknown[] = ["0x208b7fff7fff7ffe"]): object {
  return {
    program: { bytecode, hints: [[0, hints]] },
    entrypoints: [{ kind: "Bootloader", offset: 0, builtins: [] }],
  };
}

export function short(text: string): bigint {
  return BigInt(`0x${Buffer.from(text).toString("hex")}`);
}
