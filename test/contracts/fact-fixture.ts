import { AbiCoder, toBeHex, ZeroAddress, ZeroHash } from "ethers";
import { ethers } from "hardhat";
import type { FactTerms } from "../../src/programs/cairo/settle/fact";
import { PROOF_TYPE } from "../../src/receipt/sealed";

export function claimOf(
  { programHash, bootloader }: FactTerms,
  output: bigint[],
  context = ZeroHash,
  roots: bigint[][] = [],
) {
  const words = [programHash, bootloader, ...Array(14).fill(0n)].map((word) => toBeHex(word, 32));
  const proof = [[4, words], context, [ZeroAddress, "0x00000000", 0, 0, ZeroHash]];
  return AbiCoder.defaultAbiCoder().encode(
    [PROOF_TYPE, "uint256[]", "(uint256,uint256,uint256)[]"],
    [proof, output, roots],
  );
}

export async function deployFactSeal() {
  const registry = await ethers.deployContract("FactRegistryStandIn");
  return { registry, seal: await ethers.deployContract("FactSeal", [registry]) };
}
