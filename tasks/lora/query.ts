import path from "node:path";
import { loadInput } from "../../src/inputs/load";
import { matchTensors } from "../../src/inputs/match";
import { connect, unknownModule } from "../../src/lora/client";
import { assertHoldsNoKey } from "../../src/receipt/paths";
import { LemmaError, quote } from "../../src/support/errors";
import { writeFile } from "../../src/support/files";
import type { Reporter } from "../../src/support/reporter";
import type { LoraOptions, LoraResults } from "../api";
import type { Project } from "../project";

export async function query(
  { config, reporter }: Project,
  options: Extract<LoraOptions, { action: "query" }>,
): Promise<LoraResults["query"]> {
  const { adapters, urls, module, input, out, receipts, audited, trustOwner } = options;
  if (
    (urls.length !== 1 && urls.length !== adapters.length) ||
    (audited ?? adapters).length !== adapters.length
  ) {
    throw new LemmaError(
      `There are ${adapters.length} adapters, and --urls or --audited lists another number.`,
      "Give one for each, in the same order.",
    );
  }
  if (out !== undefined) assertHoldsNoKey(path.dirname(out), config.keys);
  const client = await connect(
    adapters.map((adapter, i) => ({ adapter, url: urls[i] ?? urls[0], audited: audited?.[i], trustOwner })),
    { receipts },
  );
  if (audited === undefined)
    reporter.note(
      "Warning: you have not audited these keys, so their owners may be able to forge the deltas.",
    );
  const names = client.modules.map(({ name }) => name);
  if (!names.includes(module)) throw unknownModule(module, names);

  const rows = await loadRows(input, client.modules[names.indexOf(module)].inputs, reporter);
  const { deltas, contributors } = await client.query(module, rows);
  if (out !== undefined) await writeFile(out, `${JSON.stringify(deltas)}\n`);
  return {
    action: "query",
    deltas,
    contributors: contributors.map(({ name }) => name),
    proofs: contributors.reduce((total, each) => total + each.receipts.length, 0),
    ...(out !== undefined && { path: path.resolve(out) }),
  };
}

/** Any leading dimensions count tokens, as in a [batch, sequence, features] tensor. */
async function loadRows(source: string | object, features: number, reporter: Reporter): Promise<number[][]> {
  const input = await loadInput(source);
  const slot = { name: "activations", shape: ["tokens", features], whole: false };
  const [{ shape, values }] = matchTensors([slot], input, reporter);
  if ((shape.length > 1 && shape.at(-1) !== features) || values.length % features !== 0) {
    throw new LemmaError(
      `${input.origin} gives ${quote(slot.name)} the shape [${shape.join(", ")}], and the module takes ${features} for each token.`,
      "Give the module's input, one row for each token.",
    );
  }
  return Array.from({ length: values.length / features }, (_, token) =>
    Array.from(values.slice(token * features, (token + 1) * features), Number),
  );
}
