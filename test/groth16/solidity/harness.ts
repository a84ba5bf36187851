import { expect } from "chai";
import { ethers } from "hardhat";
import solc from "solc";
import { Builder } from "../../../src/circuit/builder";
import { type CurveName, reduce, scalarField } from "../../../src/circuit/field";
import type { Bounds } from "../../../src/circuit/int";
import { publish } from "../../../src/circuit/packing";
import { sizeOf, type TensorSpec } from "../../../src/circuit/signature";
import { solve } from "../../../src/circuit/witness";
import { proveWitness } from "../../../src/groth16/prove";
import { encodeProof } from "../../../src/groth16/seal";
import { developmentSetup } from "../../../src/groth16/setup";
import { contextSignal } from "../../../src/groth16/solidity/context";
import { generateVerifier, type VerifierOptions } from "../../../src/groth16/solidity/generate";
import { silentReporter } from "../../../src/support/reporter";
import { type ILemmaVerifier, ILemmaVerifier__factory } from "../../../typechain-types";

export { rerandomised } from "./forgery";

export const CURVE_NAMES = ["bn254", "bls12-381"] as const;
export const FIELD = scalarField("bn254");
export const PROGRAM_ID = ethers.id("a program");
export const NO_CONTEXT = ethers.ZeroHash;

export const COMPILER_SETTINGS = {
  "the default settings": {},
  "the optimizer": { optimizer: { enabled: true } },
  viaIR: { viaIR: true, optimizer: { enabled: true, runs: 1_000_000 } },
};

/** A program whose outputs are its inputs, with a real key. */
export interface EchoProgram {
  readonly options: VerifierOptions;
  readonly zkey: Uint8Array;
  witness(values: readonly bigint[], context: string): Uint8Array;
  prove(values: readonly bigint[], context: string): Promise<string>;
}

export function tensor(count: number, min: bigint, max: bigint, rest: Partial<TensorSpec> = {}): TensorSpec {
  return { name: "values", type: "float", shape: [count], fractionBits: 8, min, max, ...rest };
}

export function signedTensor(count: number, bits: number): TensorSpec {
  const half = 1n << BigInt(bits - 1);
  return tensor(count, -half, half - 1n);
}

/** Narrow `inputBounds` keep the circuit small when the outputs are wide. */
export async function echoProgram(
  outputs: readonly TensorSpec[],
  { inputBounds, curve = "bn254" }: { inputBounds?: Bounds; curve?: CurveName } = {},
): Promise<EchoProgram> {
  const builder = new Builder(scalarField(curve));
  const inputs = outputs.flatMap((spec) =>
    Array.from({ length: sizeOf(spec.shape) }, () => builder.input(inputBounds ?? spec)),
  );
  publish(builder, outputs, inputs);
  const circuit = builder.finish();
  const { zkey: chunks, verifyingKey } = await developmentSetup(curve, circuit, silentReporter);
  const zkey = Buffer.concat(chunks);
  const witness: EchoProgram["witness"] = (values, context) =>
    solve(circuit, [...values, contextSignal(context)]).toBytes();
  return {
    options: {
      contractName: "EchoVerifier",
      programName: "echo",
      programId: PROGRAM_ID,
      verifyingKey,
      signature: { inputs: [], outputs },
      setupNotice: [],
    },
    zkey,
    witness,
    prove: async (values, context) => encodeProof((await proveWitness(zkey, witness(values, context))).proof),
  };
}

interface SolcOutput {
  errors?: { formattedMessage: string }[];
  contracts: Record<string, Record<string, { abi: object[]; evm: { bytecode: { object: string } } }>>;
}

/** Compiles a file that has one contract. A warning fails the test. */
export function compile(source: string, settings: object = {}): { abi: object[]; bytecode: string } {
  const input = {
    language: "Solidity",
    sources: { "Source.sol": { content: source } },
    settings: {
      evmVersion: "paris",
      ...settings,
      outputSelection: { "*": { "*": ["abi", "evm.bytecode.object"] } },
    },
  };
  const { errors = [], contracts } = JSON.parse(solc.compile(JSON.stringify(input))) as SolcOutput;
  expect(errors.map(({ formattedMessage }) => formattedMessage)).to.deep.equal([]);
  const compiled = Object.values(contracts["Source.sol"]);
  expect(compiled).to.have.length(1);
  return { abi: compiled[0].abi, bytecode: compiled[0].evm.bytecode.object };
}

export async function deploySource(source: string, settings?: object): Promise<ILemmaVerifier> {
  const [signer] = await ethers.getSigners();
  const contract = await new ethers.ContractFactory([], compile(source, settings).bytecode, signer).deploy();
  return ILemmaVerifier__factory.connect(await contract.getAddress(), signer);
}

export function deployVerifier(program: EchoProgram, settings?: object): Promise<ILemmaVerifier> {
  return deploySource(generateVerifier(program.options), settings);
}

export function instancesOf(values: readonly bigint[], curve: CurveName = "bn254"): bigint[] {
  return values.map((value) => reduce(scalarField(curve), value));
}

/** The gas that a transaction to a view function uses. */
export async function gasUsed(call: Promise<{ to: string; data: string }>): Promise<number> {
  const [signer] = await ethers.getSigners();
  const transaction = await signer.sendTransaction({ ...(await call), gasLimit: 16_000_000 });
  return Number((await transaction.wait())!.gasUsed);
}

/** The gas that a transaction uses before it reverts. */
export async function gasBurnt(call: Promise<{ to: string; data: string }>): Promise<number> {
  await expect(gasUsed(call)).to.be.rejected;
  return Number((await ethers.provider.getBlock("latest"))!.gasUsed);
}
