// The part of a key's folder that does not depend on its setup, and so passes from one key to the next.

import fs from "node:fs/promises";
import path from "node:path";
import { constraintCount } from "../circuit/constraint-system";
import { encodeCircuit } from "../circuit/file";
import { chunksOf } from "../groth16/large-file";
import { CIRCUIT_FILE, type Key, loadCircuit, sha256 } from "./key";
import type { Manifest } from "./manifest";
import type { CompiledProgram } from "./program";
import { commitToWeights, loadWeights, WEIGHTS_FILE } from "./weights";

export interface Contents {
  readonly description: Omit<
    Manifest,
    "version" | "id" | "createdAt" | "setup" | "ceremony" | "provingKeyHash"
  >;
  readonly files?: Record<string, Iterable<Uint8Array>>;
  /** The paths of files that are already on this disk. */
  readonly linked?: Record<string, string>;
  readonly secrets?: Record<string, string>;
}

/** For a split circuit, it leaves out the parts. */
export function contentsOf(
  source: Pick<Manifest, "program" | "kind" | "origin">,
  compiled: CompiledProgram,
): Contents {
  const { identity, curve, circuit, signature, layers, call } = compiled;
  const weights = commitToWeights(compiled);
  const chunks = compiled.split ? undefined : encodeCircuit(circuit);
  return {
    description: {
      ...source,
      identity: weights ? { ...identity, source: "" } : identity,
      curve,
      circuitHash: chunks && sha256(chunks),
      signature,
      weightsCommitment: weights?.commitment,
      constraints: constraintCount(circuit),
      call,
      layers,
    },
    files: chunks && { [CIRCUIT_FILE]: chunks },
    secrets: weights && { [WEIGHTS_FILE]: weights.text },
  };
}

/** Checks the files first, so that damage is not handed on. Private weights keep their salt and commitment. */
export async function contentsOfKey(key: Key): Promise<Contents> {
  const { program, kind, origin, identity, curve, signature, layers, folder } = key;
  const { circuitHash, weightsCommitment, constraints, call } = key;
  await loadCircuit(key);
  const weights = await loadWeights(key);
  return {
    description: {
      ...{ program, kind, origin, identity, curve, signature, layers },
      ...{ circuitHash, weightsCommitment, constraints, call },
    },
    files: { [CIRCUIT_FILE]: chunksOf(path.join(folder, CIRCUIT_FILE)) },
    secrets: weights && { [WEIGHTS_FILE]: await fs.readFile(path.join(folder, WEIGHTS_FILE), "utf8") },
  };
}
