import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { unzipSync } from "fflate";
import { artefactsOf } from "../../../../src/programs/cairo/artefacts";
import { loadCairo0 } from "../../../../src/programs/cairo/cairo0";
import { defineHint, type UserHint } from "../../../../src/programs/cairo/hints";
import type { CairoProgram } from "../../../../src/programs/cairo/program";
import { parseJson } from "../../../../src/receipt/json-file";

export const FIXTURES = path.join(__dirname, "fixtures");

export interface Compiled {
  prime: string;
  data: string[];
  builtins: string[];
  hints: Record<string, { code: string }[]>;
  identifiers: Record<string, Record<string, unknown>>;
  reference_manager: { references: { value: string }[] };
  debug_info: unknown;
}

/** By name, each with the digest of its source. */
export const COMPILED = parseJson(
  brotliDecompressSync(fs.readFileSync(path.join(FIXTURES, "compiled.json.br"))).toString(),
  "The fixtures",
  { exact: true },
) as Record<string, { source: string; program: Compiled }>;

/** Those of own_hints.cairo, which the reference VM runs as Python. */
export const OWN_HINTS = [
  defineHint({
    text: `ids.result.low = ids.node.next.value.high * ids.SCALE + ids.derived + ids.inner.low
      ids.result.high = ids.Limits.LARGE + ids.Limits.BELOW + ids.Wide.SIZE + ids.Node.next + ids.nodes[1].value.low`,
    run(ids) {
      const sum = (...paths: string[]) => paths.reduce((total, path) => total + ids.felt(path), 0n);
      ids.set(
        "result.low",
        ids.felt("node.next.value.high") * ids.felt("SCALE") + sum("derived", "inner.low"),
      );
      ids.set(
        "result.high",
        sum("Limits.LARGE", "Limits.BELOW", "Wide.SIZE", "Node.next", "nodes[1].value.low"),
      );
    },
  }),
  defineHint({
    text: "memory[ap] = to_felt_or_relocatable(ids.SCALE // 3)",
    run: (ids, { memory, ap }) => memory.set(ap, ids.felt("SCALE") / 3n),
  }),
  defineHint({
    text: "initial_dict = {1: 11, 2: 22}",
    run(ids) {
      ids.scope.initial_dict = new Map([1n, 2n].map((key) => [key, 11n * key]));
    },
  }),
];

export function load(name: string, entry?: string, hints: readonly UserHint[] = OWN_HINTS): CairoProgram {
  return loadCairo0(COMPILED[name].program, { entry, hints }, "The program");
}

export function digestOf(chunks: (Uint8Array | string)[]): string {
  return chunks
    .reduce((hash, chunk) => hash.update(chunk), createHash("sha256"))
    .digest("hex")
    .slice(0, 32);
}

/** Of its files, so that it does not depend on how they are compressed. */
export function pieDigestOf(pie: Uint8Array): string {
  return digestOf(Object.entries(unzipSync(pie)).flat());
}

/** For make.py, which reads their digests. */
export function writePies(folder: string): void {
  const names = Object.keys(COMPILED).filter((name) => name !== "failing");
  const digests = names.map((name) => {
    const { pie } = artefactsOf(load(name), []);
    fs.writeFileSync(path.join(folder, `${name}.zip`), pie);
    return [name, pieDigestOf(pie)];
  });
  process.stdout.write(JSON.stringify(Object.fromEntries(digests)));
}
