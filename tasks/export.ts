import { closeSync, existsSync, openSync, readSync } from "node:fs";
import path from "node:path";
import { encodeR1cs } from "../src/groth16/formats/r1cs";
import { encodeWtns } from "../src/groth16/formats/wtns";
import { encodeInput } from "../src/inputs/encode";
import { parseContext } from "../src/receipt/context";
import { assertSatisfied, execute } from "../src/receipt/execution";
import { checkedProvingKey, loadCircuit, PROVING_KEY_FILE, VERIFYING_KEY_FILE } from "../src/receipt/key";
import { writeSecret } from "../src/receipt/secret-file";
import { loadWeights } from "../src/receipt/weights";
import { LemmaError } from "../src/support/errors";
import { writeFile } from "../src/support/files";
import type { ExportOptions, ExportResult } from "./api";
import { keyForRun, optionalInput } from "./keys";
import { assertHoldsNoKey } from "./paths";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { fields, shownPath } from "./terminal/format";

const WITNESS_FILE = "witness.wtns";

export async function perform(project: Project, options: ExportOptions): Promise<ExportResult> {
  const { config, reporter } = project;
  if (!options.out) throw new LemmaError("No folder to write to was given.", "Pass --out with a folder.");
  const out = path.resolve(options.out);
  assertHoldsNoKey(out, config.keys);
  const target = await resolveTarget(project, options);
  const input = await optionalInput(options);

  const key = await keyForRun(project, target, input);
  const circuit = await loadCircuit(key);
  const contents = new Map<string, Iterable<Uint8Array>>([
    ["circuit.r1cs", encodeR1cs(circuit)],
    [PROVING_KEY_FILE, chunksOf(await checkedProvingKey(key))],
    [VERIFYING_KEY_FILE, chunksOf(path.join(key.folder, VERIFYING_KEY_FILE))],
  ]);
  if (input !== undefined) {
    const { signature } = key;
    const weights = await loadWeights(key);
    const inputs = encodeInput(signature.inputs, input, reporter);
    const { assignment } = execute({ circuit, signature, weights }, inputs, parseContext());
    assertSatisfied(assignment);
    contents.set(WITNESS_FILE, encodeWtns(circuit.field, assignment.toBytes()));
    reporter.note(
      `${WITNESS_FILE} holds the private input${weights ? ", the private weights and their salt" : ""}.`,
    );
  } else if (existsSync(path.join(out, WITNESS_FILE))) {
    reporter.note(
      `The ${WITNESS_FILE} in that folder is from an earlier export. Pass --input to replace it.`,
    );
  }

  for (const [name, content] of contents) {
    const file = path.join(out, name);
    await (name === WITNESS_FILE ? writeSecret(file, content, { replace: true }) : writeFile(file, content));
  }
  return {
    program: key.program,
    id: key.id,
    files: [...contents.keys()].map((name) => path.join(out, name)),
  };
}

export function describe({ program, id, files }: ExportResult): string[] {
  return fields({ program, id, files: files.map(shownPath).join(", ") });
}

/** A proving key may be too large to hold in one piece. */
function* chunksOf(file: string): Generator<Uint8Array> {
  const descriptor = openSync(file, "r");
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(2 ** 22);
      const length = readSync(descriptor, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}
