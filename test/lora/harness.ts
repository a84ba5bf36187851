import fs from "node:fs";
import path from "node:path";
import { publish, type PublishOptions } from "../../src/lora";
import { openPublication } from "../../src/lora/publication";
import { openKey } from "../../src/receipt/key";
import { randomValues } from "../helpers/random";
import EXPECTED from "./fixtures/expected.json";

type Run = { activations: number[][]; deltas: number[][] };

/** What PEFT itself gave, by fixture and module. */
export const RUNS: Record<string, Record<string, Run>> = EXPECTED;
export const QUERY = "layers.0.query";

export function fixture(name: string): string {
  return path.join(__dirname, "fixtures", name);
}

export function rowsOf(tokens: number, seed = 1, features = 6): number[][] {
  return Array.from({ length: tokens }, (_, i) => randomValues(features, 1000 * seed + i));
}

/** The largest error, as a share of the largest wanted value. */
export function errorOf(got: number[][], wanted: number[][]): number {
  if (got.map(({ length }) => length).join() !== wanted.map(({ length }) => length).join()) return Infinity;
  const flat = got.flat();
  const errors = wanted.flat().map((value, i) => Math.abs(flat[i] - value));
  return Math.max(...errors) / Math.max(...wanted.flat().map(Math.abs));
}

/** Publishes a fixture with two tokens in a proof, and keeps its keys in `root`. */
export async function published(root: string, source: string, request: Partial<PublishOptions> = {}) {
  const { name = "ann", keys = path.join(root, "keys"), out = path.join(root, name) } = request;
  const all = { adapter: fixture(source), tokens: 2, ...request, name, keys, out };
  const { modules } = await publish(all);
  const { commitment, modules: listed } = await openPublication(out);
  const opened = await Promise.all(modules.map(({ key }) => openKey(key)));
  return { description: { commitment, modules: listed }, keys: opened, folder: out, store: keys };
}

export function editJson<T>(file: string, edit: (json: T) => unknown): void {
  const json = JSON.parse(fs.readFileSync(file, "utf8"));
  edit(json);
  fs.writeFileSync(file, JSON.stringify(json));
}

export function copyOf(folder: string, to: string): string {
  fs.cpSync(folder, to, { recursive: true });
  return to;
}
