import { scalarField } from "../../circuit/field";
import { contains } from "../../circuit/int";
import { type Packing, packingOf } from "../../circuit/packing";
import { type Signature, sizeOf, type TensorSpec } from "../../circuit/signature";
import { committedSpecs, publicSpecs } from "../../circuit/statement";
import { LemmaError, quote } from "../../support/errors";
import type { VerifyingKey } from "../types";
import { type KeyPoints, parseKeyPoints } from "../verifying-key";
import { assertBytes32 } from "./context";
import { evmCurve } from "./curves";
import type { EvmCurve } from "./evm-curve";
import { verifierSource } from "./template";

export interface VerifierOptions {
  readonly contractName: string;
  readonly programName: string;
  /** 32 bytes of hex. */
  readonly programId: string;
  readonly verifyingKey: VerifyingKey;
  readonly signature: Signature;
  /** 32 bytes of hex, if the signature has weights. */
  readonly weightsCommitment?: string;
  readonly setup: "development";
}

const SETUP_NOTICES: Record<VerifierOptions["setup"], string> = {
  development: `// DEVELOPMENT KEY. It was made by one party, who can forge proofs if they kept its secret.
// Do not guard anything of value with this contract.`,
};

/** EIP-170. */
const CODE_LIMIT_BYTES = 24_576;
// Upper bounds, with the default compiler settings or the optimizer. A tensor's limits are counted apart.
const FIXED_CODE_BYTES = 6_700;
const TENSOR_CODE_BYTES = 70;

/** The source of one self-contained contract that implements ILemmaVerifier for this key. */
export function generateVerifier(options: VerifierOptions): string {
  const { contractName, programName, programId, signature, weightsCommitment } = options;
  // A capital keeps it clear of Solidity's keywords.
  if (!/^[A-Z]\w*$/.test(contractName)) {
    throw new LemmaError(
      `${quote(contractName)} cannot name a verifier contract.`,
      "Use a capital letter, then letters, digits and underscores.",
    );
  }
  assertBytes32(programId, "program id");
  const key = parseKeyPoints(options.verifyingKey);
  const curve = evmCurve(key.curve.name);
  const field = scalarField(key.curve.name);
  assertPinned(options, field.order);
  const inputs = publicSpecs(signature, "inputs");
  const shown = [...inputs, ...publicSpecs(signature, "outputs")];
  for (const spec of shown) assertSigned(spec, field.order);
  const packings = packingOf(field, shown).filter(({ count }) => count > 0);
  const committed = committedSpecs(signature).map(({ spec }) => spec.name);
  const unpacked = committed.length + (signature.weights ? 1 : 0) + 1;
  const signalCount = packings.reduce((total, packing) => total + packing.signalCount, unpacked);
  assertKeyFits(key, signalCount);
  assertDeployable(curve, packings, signalCount);

  return verifierSource({
    contractName,
    programName,
    programId,
    setupNotice: SETUP_NOTICES[options.setup],
    field,
    packings,
    inputCount: inputs.reduce((total, { shape }) => total + sizeOf(shape), 0),
    committed,
    weightsCommitment,
    signalCount,
    proofBytes: curve.proofBytes,
    curveConstants: curve.constants(key),
    curveFunctions: curve.functions,
  });
}

function assertPinned({ signature, weightsCommitment }: VerifierOptions, order: bigint): void {
  if (signature.weights === undefined && weightsCommitment === undefined) return;
  assertBytes32(weightsCommitment ?? "", "commitment to the weights");
  if (signature.weights !== undefined && BigInt(weightsCommitment!) < order) return;
  throw new LemmaError(
    "The commitment to the weights is not one that this key can have.",
    "Run setup again.",
  );
}

/** `verifyProof` reads the upper half of the field as negative, which is right only within these bounds. */
function assertSigned(spec: TensorSpec, order: bigint): void {
  if (spec.min <= spec.max && contains({ min: -(order / 2n), max: order / 2n }, spec)) return;
  throw new LemmaError(
    `The tensor ${quote(spec.name)} has the range [${spec.min}, ${spec.max}], which no circuit can have.`,
    "Run setup again.",
  );
}

function assertKeyFits({ publicWires }: KeyPoints, signalCount: number): void {
  if (publicWires.length - 1 === signalCount) return;
  throw new LemmaError(
    `The verifying key has ${publicWires.length - 1} public signals, but the program needs ${signalCount}.`,
    "Use the key that was made for this program.",
  );
}

function assertDeployable(curve: EvmCurve, packings: readonly Packing[], signalCount: number): void {
  const literalBytes = (value: bigint): number =>
    value < 0n ? 32 : Math.ceil(value.toString(16).length / 2);
  const codeBytes = packings.reduce(
    (total, { spec }) => total + TENSOR_CODE_BYTES + literalBytes(spec.min) + literalBytes(spec.max),
    FIXED_CODE_BYTES + signalCount * curve.signalCodeBytes,
  );
  if (codeBytes <= CODE_LIMIT_BYTES) return;
  throw new LemmaError(
    `The program needs ${signalCount} public signals, so the verifier could take ${codeBytes} bytes, over the EVM's limit of ${CODE_LIMIT_BYTES}.`,
    'Make fewer values public: set visibility.outputs to "class", or commit to large inputs or outputs.',
  );
}
