import { isHermez } from "../../src/groth16/ceremony/hermez";
import type { Ptau } from "../../src/groth16/ceremony/ptau";
import { faultOfPublication } from "../../src/lora/audit";
import { openPublication } from "../../src/lora/publication";
import type { CeremonyKey } from "../../src/receipt/ceremony";
import { LemmaError, quote } from "../../src/support/errors";
import type { LoraOptions, LoraResults } from "../api";
import type { Project } from "../project";
import { ptauOfKey } from "../ptau";

export async function audit(
  project: Project,
  { adapters: [adapter], contributions = [], ptau }: Extract<LoraOptions, { action: "audit" }>,
): Promise<LoraResults["audit"]> {
  const { reporter } = project;
  const ptauOf = async (key: CeremonyKey): Promise<Ptau> => {
    // Left to the manifest, the owner would choose it.
    if (ptau === undefined)
      throw new LemmaError(
        "A ceremony is checked against its Powers of Tau.",
        "Pass --ptau with a file that you trust.",
      );
    const file = await ptauOfKey(project, key, ptau);
    if (!isHermez(file.hash)) {
      reporter.note(
        `Warning: Lemma does not recognise ${quote(file.file)}. If the adapter's owner made it alone, they can still forge proofs.`,
      );
    }
    return file;
  };
  const publication = await openPublication(adapter);
  const trust = { contributions: contributions.map(hashIn), ptauOf };
  const reason = await faultOfPublication(publication, trust, reporter);
  if (reason !== undefined) return { action: "audit", valid: false, reason };
  return { action: "audit", valid: true, commitment: publication.commitment };
}

/** A ceremony prints each hash on two lines. */
function hashIn(text: string): string {
  const hash = text.replace(/^0x|\s/g, "").toLowerCase();
  if (/^[0-9a-f]{128}$/.test(hash)) return hash;
  throw new LemmaError(
    `${quote(text)} is not a contribution's hash.`,
    "Give all 128 hex digits that `ceremony contribute` printed.",
  );
}
