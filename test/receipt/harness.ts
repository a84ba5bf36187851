import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Builder } from "../../src/circuit/builder";
import { type CurveName, scalarField } from "../../src/circuit/field";
import { publish } from "../../src/circuit/packing";
import type { TensorSpec } from "../../src/circuit/signature";
import type { Key } from "../../src/receipt/key";
import type { KeyStore } from "../../src/receipt/key-store";
import type { CompiledProgram, Identity } from "../../src/receipt/program";
import { silentReporter } from "../../src/support/reporter";

export const IDENTITY: Identity = { source: "a", settings: { curve: "bn254", range: "-8,7" } };

/** Call it in a `describe`: the folders that it hands out are removed when that suite ends. */
export function scratchFolders(): () => string {
  const folders: string[] = [];
  after(() => folders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })));
  return () => {
    folders.push(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "lemma-test-"))));
    return folders[folders.length - 1];
  };
}

export function spec(name: string, fields: Partial<TensorSpec> = {}): TensorSpec {
  return { name, type: "float", shape: [2], fractionBits: 2, min: -128n, max: 127n, ...fields };
}

/** Takes a and b, and shows a · b and a + b in quarters. */
export function productAndSum(identity = IDENTITY, curve: CurveName = "bn254"): CompiledProgram {
  const signature = { inputs: [spec("x", { min: -8n, max: 7n, compared: "float32" })], outputs: [spec("y")] };
  const builder = new Builder(scalarField(curve));
  const [a, b] = [builder.input(signature.inputs[0]), builder.input(signature.inputs[0])];
  publish(builder, signature.outputs, [builder.multiply(a, b), builder.add(a, b)]);
  return { identity, curve, circuit: builder.finish(), signature, layers: [] };
}

export function createKey(store: KeyStore, compiled = productAndSum(), program = "demo"): Promise<Key> {
  return store.create({ program, kind: "test", origin: "demo.ts" }, compiled, silentReporter);
}

export function editFile(file: string, edit: (text: string) => string): void {
  fs.writeFileSync(file, edit(fs.readFileSync(file, "utf8")));
}

export function flipDigit(hex: string, at: number): `0x${string}` {
  const flipped = (parseInt(hex[2 + at], 16) ^ 1).toString(16);
  return `0x${hex.slice(2, 2 + at)}${flipped}${hex.slice(3 + at)}`;
}
