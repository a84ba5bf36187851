import { scalarField } from "../../circuit/field";
import { contains } from "../../circuit/int";
import { type Packing, packingOf } from "../../circuit/packing";
import type { TensorSpec } from "../../circuit/signature";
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
  readonly outputs: readonly TensorSpec[];
  readonly setup: "development";
}

const SETUP_NOTICES: Record<VerifierOptions["setup"], string> = {
  development: `// DEVELOPMENT KEY. It was made by one party, who can forge proofs if they kept its secret.
// Do not guard anything of value with this contract.`,
};

/** EIP-170. */
const CODE_LIMIT_BYTES = 24_576;
// Upper bounds, with the default compiler settings or the optimizer. A tensor's limits are counted apart.
const FIXED_CODE_BYTES = 4_600;
const TENSOR_CODE_BYTES = 70;

/** The source of one self-contained contract that implements ILemmaVerifier for this key. */
export function generateVerifier(options: VerifierOptions): string {
  const { contractName, programName, programId, outputs } = options;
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
  for (const spec of outputs) assertSigned(spec, field.order);
  const packings = packingOf(field, outputs).filter(({ count }) => count > 0);
  const signalCount = packings.reduce((total, packing) => total + packing.signalCount, 1);
  assertKeyFits(key, signalCount);
  assertDeployable(curve, packings, signalCount);

  return verifierSource({
    contractName,
    programName,
    programId,
    setupNotice: SETUP_NOTICES[options.setup],
    field,
    packings,
    signalCount,
    proofBytes: curve.proofBytes,
    curveConstants: curve.constants(key),
    curveFunctions: curve.functions,
  });
}

/** `verifyProof` reads the upper half of the field as negative, which is right only within these bounds. */
function assertSigned(spec: TensorSpec, order: bigint): void {
  if (spec.min <= spec.max && contains({ min: -(order / 2n), max: order / 2n }, spec)) return;
  throw new LemmaError(
    `The output ${quote(spec.name)} has the range [${spec.min}, ${spec.max}], which no circuit can have.`,
    "Run setup again.",
  );
}

function assertKeyFits({ publicWires }: KeyPoints, signalCount: number): void {
  if (publicWires.length - 1 === signalCount) return;
  throw new LemmaError(
    `The verifying key has ${publicWires.length - 1} public signals, but the outputs and the context need ${signalCount}.`,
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
    `The outputs need ${signalCount} public signals, so the verifier could take ${codeBytes} bytes, over the EVM's limit of ${CODE_LIMIT_BYTES}.`,
    "Give the program fewer outputs, for example by ending the model with ArgMax.",
  );
}
