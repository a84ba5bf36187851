// The user's side. Keys and scales come from the user's own copy of each publication, never from a server.

import { randomBytes } from "node:crypto";
import path from "node:path";
import { faultOf } from "../receipt/check";
import type { Key } from "../receipt/key";
import type { Hex } from "../receipt/names";
import { loadReceipt, type Receipt, saveReceipt } from "../receipt/receipt";
import { LemmaError, quote } from "../support/errors";
import type { Answer, Client, ConnectOptions, Contributor } from "./api";
import { endpointOf, exchange } from "./exchange";
import { checkCount } from "./limits";
import { deltasOf, roundTokens, type Token } from "./numbers";
import { openPublications, type Publication, type PublishedModule } from "./publication";
import { type Batch, batchesOf } from "./statement";

/** Generous, for each number in a receipt and for the rest of it. */
const BYTES = { value: 32, receipt: 2 ** 16 };

interface Source {
  readonly publication: Publication;
  readonly module: PublishedModule;
  readonly endpoint: URL;
}

export async function connect(
  contributors: readonly Contributor[],
  { receipts, timeoutSeconds = 600 }: ConnectOptions = {},
): Promise<Client> {
  checkCount("timeoutSeconds", timeoutSeconds, 1, 86_400);
  const publications = await openPublications(contributors.map(({ adapter }) => adapter));
  const sources = new Map<string, Source[]>();
  publications.forEach((publication, i) => {
    assertTrusted(publication, contributors[i]);
    if (publication.baseModel !== publications[0].baseModel)
      throw mismatch(publications[0], publication, "name other base models");
    const endpoint = endpointOf(contributors[i].url);
    for (const module of publication.modules) {
      const others = sources.get(module.name) ?? [];
      const odd = others.find(
        (o) => o.module.inputs !== module.inputs || o.module.outputs !== module.outputs,
      );
      if (odd) throw mismatch(odd.publication, publication, `give ${quote(module.name)} other widths`);
      sources.set(module.name, [...others, { publication, module, endpoint }]);
    }
  });

  return {
    modules: [...sources].map(([name, [{ module }]]) => {
      return { name, inputs: module.inputs, outputs: module.outputs };
    }),
    query: async (name, activations) => {
      const adapting = sources.get(name);
      if (adapting === undefined) throw unknownModule(name, [...sources.keys()]);
      const tokens = roundTokens(activations, adapting[0].module.inputs);
      // All are waited for, so that no honest contributor's receipts are lost to another's fault.
      const asked = adapting.map((source) => ask(source, tokens, timeoutSeconds, receipts));
      await Promise.allSettled(asked);
      const answers = await Promise.all(asked);
      const deltas = answers[0].deltas.map((row, token) =>
        row.map((_, i) => answers.reduce((sum, answer) => sum + answer.deltas[token][i], 0)),
      );
      return { deltas, contributors: answers };
    },
  };
}

export function unknownModule(name: string, known: readonly string[]): LemmaError {
  const more = known.length > 4 ? ", or another in adapter.json" : "";
  return new LemmaError(
    `No contributor adapts the module ${quote(String(name))}.`,
    `Give ${known.slice(0, 4).map(quote).join(", ")}${more}.`,
  );
}

async function ask(
  { publication, module, endpoint }: Source,
  tokens: Token[],
  timeoutSeconds: number,
  folder: string | undefined,
): Promise<Answer["contributors"][number]> {
  const { name, commitment } = publication;
  const key = await publication.keyOf(module);
  const nonce: Hex = `0x${randomBytes(32).toString("hex")}`;
  const batches = batchesOf(module, tokens, nonce);
  const values = module.tokens * (module.inputs + 1 + module.outputs);
  const maxBytes = batches.length * (BYTES.receipt + values * BYTES.value);
  const query = { adapter: commitment, module: module.name, nonce, tokens };
  const json = await exchange(endpoint, query, { maxBytes, timeoutSeconds });

  const invalid = (reason: string): LemmaError =>
    new LemmaError(
      `The answer from ${name} for ${quote(module.name)} is not valid: ${reason}.`,
      "Do not rely on it, and tell the adapter's owner.",
    );
  const sent = (json as { receipts?: unknown } | null | undefined)?.receipts;
  if (!Array.isArray(sent) || sent.length !== batches.length)
    throw invalid(`it is not a list of ${batches.length} receipts`);
  const receipts: Receipt[] = [];
  for (const [i, each] of (sent as unknown[]).entries()) {
    // A string would be read as the path of one of the user's files.
    const receipt = await loadReceipt(typeof each === "object" ? (each ?? {}) : {}).catch(() => undefined);
    if (receipt === undefined) throw invalid("it holds something other than a receipt");
    const fault = faultOfClaim(key, batches[i], receipt) ?? (await faultOf(key, receipt));
    if (fault !== undefined) throw invalid(fault);
    receipts.push({ ...receipt, program: key.program });
  }

  for (const [i, receipt] of folder === undefined ? [] : receipts.entries())
    await saveReceipt(path.join(folder!, `${name}-${nonce.slice(2, 26)}-${i}.json`), receipt);
  const deltas = receipts.flatMap(({ outputs }, i) => deltasOf(outputs.deltas, batches[i].tokens, module));
  return { name, commitment, deltas, receipts };
}

/** A receipt that holds may still be for another key, other activations or an earlier query. */
function faultOfClaim(key: Key, { inputs, context }: Batch, receipt: Receipt): string | undefined {
  if (receipt.id !== key.id) return `it names the key ${receipt.id}, not the published ${key.id}`;
  if (receipt.context !== context) return "its context is not this query's, so it may be a replay";
  const isSame = Object.entries(inputs).every(([name, values]) => {
    const claimed = receipt.inputs?.[name];
    return claimed?.length === values.length && values.every((value, i) => value === claimed[i]);
  });
  return isSame ? undefined : "it is for other activations than were sent";
}

/** What a key's manifest says of its own setup is the owner's word, and counts for nothing here. */
function assertTrusted({ name, commitment }: Publication, { audited, trustOwner }: Contributor): void {
  if (audited === undefined ? trustOwner === true : audited.toLowerCase() === commitment) return;
  if (audited !== undefined) {
    throw new LemmaError(
      `${name} has the commitment ${commitment}, and you audited ${quote(audited)}.`,
      "Use the folder that you audited, or audit this one.",
    );
  }
  throw new LemmaError(
    `The keys of ${name} have not been audited, and an owner who made them alone can forge any deltas.`,
    "Run `lemma lora audit`, and give the commitment that it prints as `audited`. Or accept that risk with `trustOwner` (--trust-owner).",
  );
}

function mismatch(first: Publication, second: Publication, how: string): LemmaError {
  return new LemmaError(
    `${first.name} and ${second.name} ${how}.`,
    "Use adapters of one base model together.",
  );
}
