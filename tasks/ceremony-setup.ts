import { constraintCount } from "../src/circuit/constraint-system";
// `setup --ptau`: phase 1 from a file, and the first contribution of phase 2.

import { secretLabel } from "../src/groth16/ceremony/label";
import { describePtau } from "../src/groth16/ceremony/ptau";
import { isHermez } from "../src/groth16/ceremony/hermez";
import { CURVES } from "../src/groth16/curves";
import { domainSizeOf } from "../src/groth16/setup";
import type { Input } from "../src/inputs/input";
import { type Beginning, beginCeremony } from "../src/receipt/ceremony";
import { contentsOf, contentsOfKey } from "../src/receipt/contents";
import { type Key, loadCircuit } from "../src/receipt/key";
import { KeyStore } from "../src/receipt/key-store";
import { LemmaError } from "../src/support/errors";
import { compileForKey, findKey, noteNewKey } from "./keys";
import type { Project } from "./project";
import { choosePtau, placeOf } from "./ptau";
import type { Target } from "./file-target";

export async function keyFromPtau(
  project: Project,
  target: Target,
  sample: Input | undefined,
  options: { ptau: string; name?: string },
): Promise<{ key: Key; created: boolean }> {
  const { config, reporter } = project;
  const { name } = secretLabel(options.name);
  const earlier = await findKey(project, target, sample);
  const { contents, circuit } = await circuitFor(project, target, earlier, sample);
  const curve = CURVES[contents.description.curve];
  const ptau = await choosePtau(project, options.ptau, {
    curve,
    power: Math.log2(domainSizeOf(curve, circuit)),
  });
  if (earlier?.ceremony && isSamePhase1(earlier.ceremony.ptau.hash, ptau.hash))
    return { key: earlier, created: false };

  reporter.note(`Using ${describePtau(ptau)}.`);
  if (!isHermez(ptau.hash)) {
    reporter.note(
      "Lemma checks its points, but cannot tell who made it. Whoever knows its secret can forge proofs.",
    );
  }
  const store = new KeyStore(config.keys);
  const last = (await store.list(contents.description.program)).find(({ setup }) => setup === "ceremony");
  if (last)
    reporter.note(`This begins a new ceremony. The contributions to the key ${last.id} do not carry over.`);
  const key = await beginCeremony(
    store,
    { contents, circuit, ptau, ptauPlace: placeOf(project, ptau), name },
    reporter,
  );
  reporter.note(
    `Made the key ${key.id}, with your contribution as its first. Others add theirs with \`lemma ceremony\`.`,
  );
  await noteNewKey(project, key);
  return { key, created: true };
}

/** A stored circuit is the one that the user has tested and measured, so the ceremony is for that one. */
async function circuitFor(
  project: Project,
  target: Target,
  earlier: Key | undefined,
  sample: Input | undefined,
): Promise<Pick<Beginning, "contents" | "circuit">> {
  if (earlier === undefined && "program" in target) {
    const { program, origin } = target;
    const compiled = await compileForKey(project, target, sample);
    if (compiled.split) throw splitError(constraintCount(compiled.circuit));
    return {
      contents: contentsOf({ program: program.name, kind: program.kind, origin }, compiled),
      circuit: compiled.circuit,
    };
  }
  if (earlier === undefined || earlier.setup === "imported") {
    throw new LemmaError(
      "An imported key does not hold its circuit, so Lemma cannot make another key for it.",
      "Run the setup with the tool that made it.",
    );
  }
  if (earlier.parts) throw splitError(earlier.constraints!);
  const contents = await contentsOfKey(earlier);
  const origin = "origin" in target ? target.origin : earlier.origin;
  return {
    contents: { ...contents, description: { ...contents.description, origin } },
    circuit: await loadCircuit(earlier),
  };
}

function splitError(constraints: number): LemmaError {
  return new LemmaError(
    `The circuit has ${constraints} constraints and is split into parts, and a ceremony is for one circuit.`,
    "Raise `maxConstraints` until it is not split.",
  );
}

/** Another size of Hermez's is no reason to set a ceremony's contributions aside. */
function isSamePhase1(first: string, second: string): boolean {
  return first === second || (isHermez(first) && isHermez(second));
}
