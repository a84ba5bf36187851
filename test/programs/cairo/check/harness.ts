import fs from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { type CheckSettings, checkCairo0, type FunctionVerdict } from "../../../../src/programs/cairo/check";
import { parseJson } from "../../../../src/receipt/json-file";
import { silentReporter } from "../../../../src/support/reporter";

export const FIXTURES = path.join(__dirname, "fixtures");

export function compiledText(name: string): string {
  return gunzipSync(fs.readFileSync(path.join(FIXTURES, `${name}.json.gz`))).toString();
}

export function sourceOf(name: string): string {
  return fs.readFileSync(path.join(FIXTURES, `${name}.cairo`), "utf8");
}

/** With `source`, it is as if that had been compiled into the file. */
export function compiled(name: string, source?: string) {
  const json = parseJson(compiledText(name), name, { exact: true }) as {
    data: string[];
    identifiers: Record<string, { pc: number }>;
    debug_info: { file_contents: Record<string, string> } | null;
  };
  if (source !== undefined) json.debug_info!.file_contents[`${name}.cairo`] = source;
  return json;
}

export function check(json: unknown, settings: Partial<CheckSettings> = {}): Promise<FunctionVerdict[]> {
  return checkCairo0(json, "The program", { folders: [FIXTURES], timeout: 120, ...settings }, silentReporter);
}
