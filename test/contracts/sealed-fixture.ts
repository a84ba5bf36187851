// A gateway with an attested and a dev program, and claims made with ethers alone.
import { type SnapshotRestorer, takeSnapshot } from "@nomicfoundation/hardhat-network-helpers";
import {
  AbiCoder,
  concat,
  dataSlice,
  id,
  keccak256,
  toBeHex,
  TypedDataEncoder,
  Wallet,
  ZeroHash,
  zeroPadBytes,
} from "ethers";
import { ethers } from "hardhat";
import type { SealedReceipt } from "../../src/receipt/sealed";
import {
  AttestedSeal__factory,
  DevSeal__factory,
  ProofGateway__factory,
  SealedConsumer__factory,
} from "../../typechain-types";

export const [GROTH16, ATTESTED, DEV] = [1, 2, 3];
export const [PROVER, DEV_PROVER, OWNER] = [0xa1, 0xa2, 0xa3].map((byte) =>
  ethers.getAddress(`0x${byte.toString(16).repeat(20)}`),
);
export const [SELECTOR, SMALL_SELECTOR] = ["0x11223344", "0x55667788"];
export const PROGRAMS = { large: id("large"), small: id("small"), dev: id("dev"), other: id("other") };

/** In rising order of their addresses. */
export const WALLETS = Array.from({ length: 10 }, (_, i) => new Wallet(id(`operator ${i}`))).sort((a, b) =>
  BigInt(a.address) < BigInt(b.address) ? -1 : 1,
);
/** The operators are 1, 2 and 3, so that there is a stranger on each side. */
export const OPERATORS = WALLETS.slice(1, 4);

export interface TestClaim {
  programId: string;
  prover: string;
  selector: string;
  chainId: bigint | number;
  blockNumber: bigint | number;
  blockHash: string;
  context: string;
  /** The bytes after the Proof. */
  values: string;
}

const coder = AbiCoder.defaultAbiCoder();
const TYPES = {
  Claim: [
    { name: "programId", type: "bytes32" },
    { name: "prover", type: "address" },
    { name: "selector", type: "bytes4" },
    { name: "blockNumber", type: "uint256" },
    { name: "blockHash", type: "bytes32" },
    { name: "context", type: "bytes32" },
    { name: "valuesHash", type: "bytes32" },
  ],
};

export const valuesOf = (types: string[], values: unknown[]) =>
  dataSlice(coder.encode(["bytes32[23]", ...types], [Array(23).fill(ZeroHash), ...values]), 23 * 32);

export const digestOf = (claim: TestClaim) =>
  TypedDataEncoder.hash({ name: "Lemma", version: "1", chainId: claim.chainId }, TYPES, {
    ...claim,
    valuesHash: keccak256(claim.values),
  });

export const signature = (claim: TestClaim, wallet: Wallet) =>
  wallet.signingKey.sign(digestOf(claim)).compactSerialized;

/** `abi.encode(proof, values...)` */
export function sealed(claim: TestClaim, kind: number, seal: string): string {
  const { context, prover, selector, chainId, blockNumber, blockHash, values } = claim;
  const rest = coder.encode(
    ["bytes32", "address", "bytes4", "uint256", "uint256", "bytes32"],
    [context, prover, selector, chainId, blockNumber, blockHash],
  );
  return concat([toBeHex(kind, 32), zeroPadBytes(seal, 16 * 32), rest, values]);
}

export const signaturesOf = (claim: TestClaim, signers = OPERATORS.slice(0, 2)) =>
  concat(signers.map((wallet) => signature(claim, wallet)));
export const attested = (claim: TestClaim, signers?: Wallet[]) =>
  sealed(claim, ATTESTED, signaturesOf(claim, signers));
export const devSealed = (claim: TestClaim) => sealed(claim, DEV, digestOf(claim));

/** The same claim as Lemma holds it. */
export function receiptOf(claim: TestClaim): SealedReceipt {
  const { programId, prover, selector, chainId, blockNumber, blockHash, context, values } = claim;
  return {
    version: 1,
    program: "demo",
    id: programId,
    outputs: {},
    context,
    call: { prover, selector },
    block: { chainId, number: blockNumber, hash: blockHash },
    encoded: values,
    seal: { type: "dev", proof: "0x" },
  } as SealedReceipt;
}

export async function newestBlock() {
  const { number, hash } = (await ethers.provider.getBlock("latest"))!;
  return { blockNumber: number, blockHash: hash! };
}

async function deploy() {
  const [owner, stranger] = await ethers.getSigners();
  const gateway = await new ProofGateway__factory(owner).deploy(owner);
  const seal = await new AttestedSeal__factory(owner).deploy(gateway, OPERATORS, 2);
  const devSeal = await new DevSeal__factory(owner).deploy();
  await gateway.registerCall(PROVER, SELECTOR, PROGRAMS.large, seal);
  await gateway.registerCall(PROVER, SMALL_SELECTOR, PROGRAMS.small, seal);
  await gateway.registerCall(DEV_PROVER, SMALL_SELECTOR, PROGRAMS.dev, devSeal);
  await gateway.registerClaim(PROGRAMS.other, seal);
  const block = await newestBlock();
  const consumer = await new SealedConsumer__factory(stranger).deploy(
    gateway,
    PROVER,
    SELECTOR,
    SMALL_SELECTOR,
  );
  const claim: TestClaim = {
    programId: PROGRAMS.small,
    prover: PROVER,
    selector: SMALL_SELECTOR,
    chainId: 31337,
    ...block,
    context: id("context"),
    values: valuesOf(["address", "uint256"], [OWNER, 1000]),
  };
  const devClaim = { ...claim, programId: PROGRAMS.dev, prover: DEV_PROVER };
  /** Sends these bytes as the arguments of one of the consumer's functions. */
  const send = (name: "take" | "takeSmall", bytes: string) =>
    stranger.sendTransaction({
      to: consumer,
      data: concat([consumer.interface.getFunction(name).selector, bytes]),
      gasLimit: 500_000,
    });
  const verify = (bytes: string, prover = PROVER) => gateway.verifyCall(prover, SMALL_SELECTOR, bytes);
  return { gateway, seal, devSeal, consumer, owner, stranger, claim, devClaim, send, verify };
}

/** Call it in a `describe`. It is filled before the first test, and the chain is put back after each. */
export function sealedWorld() {
  const world = {} as Awaited<ReturnType<typeof deploy>>;
  let snapshot: SnapshotRestorer;
  before(async () => {
    Object.assign(world, await deploy());
    snapshot = await takeSnapshot();
  });
  afterEach(() => snapshot.restore());
  return world;
}
