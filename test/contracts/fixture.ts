import { loadFixture } from "@nomicfoundation/hardhat-network-helpers";
import { ethers } from "hardhat";
import type { CurveName } from "../../src/circuit/field";
import type { Signature } from "../../src/circuit/signature";
import { generateVerifier } from "../../src/groth16/solidity/generate";
import { ProofGateway__factory } from "../../typechain-types";
import { deploySource, signedTensor, tensor } from "../groth16/solidity/harness";
import { type Run, simulatedProgram } from "../groth16/solidity/simulator";

export const word = (value: bigint | number) => ethers.toBeHex(value, 32);

const SIGNATURE: Signature = {
  inputs: [tensor(2, 0n, 999n, { visibility: "public" }), tensor(1, 0n, 1n, { visibility: "committed" })],
  outputs: [signedTensor(2, 16)],
};

export const CLAIM = { inputs: [1n, 2n], outputs: [3n, -4n], commitments: [word(5)], context: word(6) };

export async function deployProgram(name: string, curve: CurveName = "bn254", signature = SIGNATURE) {
  const { options, run } = simulatedProgram(curve, signature, name);
  return { id: options.programId, run, verifier: await deploySource(generateVerifier(options)) };
}

async function deployGateway() {
  const [deployer, owner, alice, bob] = await ethers.getSigners();
  const gateway = await new ProofGateway__factory(deployer).deploy(owner);
  const programs = {
    bn254: await deployProgram("first"),
    "bls12-381": await deployProgram("second", "bls12-381"),
  };
  const asOwner = gateway.connect(owner);
  for (const { verifier } of Object.values(programs)) await asOwner.register(verifier);
  const { bn254: program, "bls12-381": other } = programs;
  return { gateway, asOwner, programs, program, other, deployer, owner, alice, bob };
}

/** A gateway that a stranger calls, with two programs of one signature: one on each curve. */
export const gatewayFixture = () => loadFixture(deployGateway);

/** The formula that the docs give. */
export function idOf(
  programId: string,
  { inputs, outputs, commitments, context }: Omit<Run, "proof">,
): string {
  return ethers.keccak256(
    ethers.AbiCoder.defaultAbiCoder().encode(
      ["bytes32", "int256[]", "int256[]", "bytes32[]", "bytes32"],
      [programId, inputs, outputs, commitments, context],
    ),
  );
}
