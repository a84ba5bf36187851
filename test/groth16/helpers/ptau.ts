import fs from "node:fs";
import path from "node:path";
import type { SnarkjsCurveName } from "../../../src/groth16/types";
import { snarkjs } from "./snarkjs";

export const BEACON = "5a".repeat(32);

interface Recipe {
  curve?: SnarkjsCurveName;
  power?: number;
  contribution?: "secret" | "beacon" | "none";
  prepared?: boolean;
}

/** A tiny Powers of Tau file. snarkjs's threads stay up: end the suite with `stopSnarkjs`. */
export async function makePtau(file: string, recipe: Recipe = {}): Promise<string> {
  const { curve = "bn128", power = 3, contribution = "secret", prepared = true } = recipe;
  const { powersOfTau, curves } = snarkjs;
  const step = async (work: (from: string, to: string) => Promise<unknown>): Promise<void> => {
    await work(file, `${file}.next`);
    fs.renameSync(`${file}.next`, file);
  };
  fs.mkdirSync(path.dirname(file), { recursive: true });
  await powersOfTau.newAccumulator(await curves.getCurveFromName(curve), power, file);
  if (contribution === "secret") await step((from, to) => powersOfTau.contribute(from, to, "test", "test"));
  if (contribution === "beacon") await step((from, to) => powersOfTau.beacon(from, to, "test", BEACON, 10));
  if (prepared) await step((from, to) => powersOfTau.preparePhase2(from, to));
  return file;
}

/** Swaps two neighbouring BN254 G1 points of a section, which leaves the file well formed and wrong. */
export function swapPoints(from: string, to: string, sectionId: number, index = 0): string {
  const bytes = fs.readFileSync(from);
  let at = 12;
  while (bytes.readUInt32LE(at) !== sectionId) at += 12 + Number(bytes.readBigUInt64LE(at + 4));
  const pair = bytes.subarray(at + 12 + 64 * index).subarray(0, 128);
  pair.set(Buffer.concat([pair.subarray(64), pair.subarray(0, 64)]));
  fs.writeFileSync(to, bytes);
  return to;
}
