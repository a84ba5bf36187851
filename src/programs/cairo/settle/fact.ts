// The seal `fact`, as contracts/FactSeal.sol judges it. Lemma makes no STARK: it asks whether a registry has seen one.

import { type Address, concat, keccak256, parseAbi, toBytes } from "viem";
import { readContract } from "viem/actions";
import type { Connection } from "../../../chain/connection";
import { type Hex, toBytes32 } from "../../../receipt/names";
import { LemmaError } from "../../../support/errors";
import type { CairoProgram } from "../program";
import { programHashOf } from "../program-hash";
import type { Felt } from "../vm/values";

const PEDERSEN_OF_ZEROS = 0x49ee3eba8c1600700ee1b87eb599f16716b0b1022947733551fde4050ca6804n;
const abi = parseAbi([
  "function registry() view returns (address)",
  "function isValid(bytes32 fact) view returns (bool)",
]);

export interface FactTerms {
  readonly programHash: Felt;
  /** Zero for a program that is proved by itself. */
  readonly bootloader: Felt;
}

export function factTermsOf(name: string, program: CairoProgram, bootloader = "0"): FactTerms {
  const takesArguments = program.format === "cairo0" && (program.types?.inputs?.length ?? 0) > 0;
  if (program.format === "class" || takesArguments || !program.builtins.includes("output"))
    throw unfit(
      `${name} is not an executable, nor a Cairo 0 function that takes only builtins, with output among them`,
    );
  // The fact of its panic would pass for that of a result.
  if (program.outputPrefix?.length)
    throw unfit(`${name} is of an older Cairo, whose output starts with a flag for a panic`);
  return { programHash: programHashOf(program), bootloader: BigInt(bootloader) };
}

/** The seal's words. */
export function sealOfFacts({ programHash, bootloader }: FactTerms): Hex {
  return wordsOf([programHash, bootloader]);
}

export function idOfFacts(terms: FactTerms): Hex {
  return keccak256(concat([keccak256(toBytes("lemma.cairo.fact")), sealOfFacts(terms)]));
}

export function factOf({ programHash, bootloader }: FactTerms, output: readonly Felt[]): Hex {
  const [hash, page] =
    bootloader === 0n
      ? [programHash, output]
      : [bootloader, [0n, PEDERSEN_OF_ZEROS, 1n, BigInt(output.length + 2), programHash, ...output]];
  return keccak256(concat([toBytes32(hash), keccak256(wordsOf(page))]));
}

/** A STARK shows nothing that a hint checked. */
export function assertStateless(roots: ReadonlyMap<Felt, Felt>): void {
  if (roots.size > 0) throw unfit("Lemma checks the proofs of injected state, and a STARK would not");
}

/** By the registry of the seal's contract. */
export async function isRegistered({ client }: Connection, judge: Address, fact: Hex): Promise<boolean> {
  const address = await readContract(client, { abi, address: judge, functionName: "registry" });
  return readContract(client, { abi, address, functionName: "isValid", args: [fact] });
}

function unfit(cause: string): LemmaError {
  return new LemmaError(`The seal \`fact\` does not fit: ${cause}.`, 'Use the seal "attested".');
}

function wordsOf(felts: readonly Felt[]): Hex {
  return `0x${felts.map((each) => toBytes32(each).slice(2)).join("")}`;
}
