import { scalarField } from "../../circuit/field";
import { contains } from "../../circuit/int";
import type { Signature, TensorSpec } from "../../circuit/signature";
import { publicSpecs, SIDES } from "../../circuit/statement";
import { LemmaError, quote } from "../../support/errors";
import { bindsAll, type SplitKey } from "../split-seal";
import type { VerifyingKey } from "../types";
import { type KeyPoints, parseKeyPoints } from "../verifying-key";
import { assertBytes32 } from "./context";
import { evmCurve } from "./curves";
import { equationOf } from "./equation";
import type { EvmCurve } from "./evm-curve";
import { signalLayout, type SignalLayout } from "./signals";
import { splitEquation } from "./split-equation";
import { verifierSource } from "./template";

export interface VerifierOptions<Key = VerifyingKey> {
  readonly contractName: string;
  readonly programName: string;
  /** 32 bytes of hex. */
  readonly programId: string;
  readonly verifyingKey: Key;
  readonly signature: Signature;
  /** 32 bytes of hex, if the signature has weights. */
  readonly weightsCommitment?: string;
  /** Plain lines for the header that say how the key was made. They may hold anyone's text. */
  readonly setupNotice: readonly string[];
}

/** EIP-170. */
const CODE_LIMIT_BYTES = 24_576;
/** An upper bound, with the default compiler settings or the optimizer. A tensor's limits are counted apart. */
const TENSOR_CODE_BYTES = 70;

/** The source of one self-contained contract that implements ILemmaVerifier for this key. */
export function generateVerifier(options: VerifierOptions<VerifyingKey | SplitKey>): string {
  const { contractName, programName, programId, signature, weightsCommitment, setupNotice } = options;
  // A capital keeps it clear of Solidity's keywords.
  if (!/^[A-Z]\w*$/.test(contractName)) {
    throw new LemmaError(
      `${quote(contractName)} cannot name a verifier contract.`,
      "Use a capital letter, then letters, digits and underscores.",
    );
  }
  assertBytes32(programId, "program id");
  const { verifyingKey } = options;
  const split = "parts" in verifyingKey ? verifyingKey : undefined;
  const keys = "parts" in verifyingKey ? verifyingKey.parts.map((part) => part.verifyingKey) : [verifyingKey];
  // This refuses an unsound key, of any part.
  const [key] = keys.map(parseKeyPoints);
  const curve = evmCurve(key.curve.name);
  const field = scalarField(key.curve.name);
  assertPinned(options, field.order);
  for (const spec of SIDES.flatMap((side) => publicSpecs(signature, side))) assertRange(spec, field.order);
  const layout = signalLayout(field, signature);
  if (split === undefined) assertKeyFits(key, layout.signalCount);
  else if (!bindsAll(split, layout.signalCount)) {
    throw new LemmaError("The key's parts do not bind each of the program's signals.", "Run setup again.");
  }
  // The points of a split key's signals are not in its code.
  assertDeployable(curve, layout, split ? 0 : layout.signalCount);
  return verifierSource({
    contractName,
    programName,
    programId,
    setupNotice,
    weightsCommitment,
    curve: key.curve.name,
    equation: split ? splitEquation(curve, split) : equationOf(curve, key),
    layout,
  });
}

function assertPinned({ signature, weightsCommitment }: VerifierOptions<unknown>, order: bigint): void {
  if (signature.weights === undefined && weightsCommitment === undefined) return;
  assertBytes32(weightsCommitment ?? "", "commitment to the weights");
  if (signature.weights !== undefined && BigInt(weightsCommitment!) < order) return;
  throw new LemmaError(
    "The commitment to the weights is not one that this key can have.",
    "Run setup again.",
  );
}

/** Within these bounds, each element that `verifyProof` is given stands for one integer. */
function assertRange(spec: TensorSpec, order: bigint): void {
  const possible =
    spec.type === "field"
      ? spec.min === 0n && spec.max === order - 1n
      : spec.min <= spec.max && contains({ min: -(order / 2n), max: order / 2n }, spec);
  if (possible) return;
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

function assertDeployable(curve: EvmCurve, { packings, signalCount }: SignalLayout, points: number): void {
  const literalBytes = (value: bigint): number =>
    value < 0n ? 32 : Math.ceil(value.toString(16).length / 2);
  const codeBytes = packings.reduce(
    (total, { spec }) => total + TENSOR_CODE_BYTES + literalBytes(spec.min) + literalBytes(spec.max),
    curve.codeBytes.fixed + points * curve.codeBytes.signal,
  );
  if (codeBytes <= CODE_LIMIT_BYTES) return;
  throw new LemmaError(
    `The program needs ${signalCount} public signals, so the verifier could take ${codeBytes} bytes, over the EVM's limit of ${CODE_LIMIT_BYTES}.`,
    'Make fewer values public: set visibility.outputs to "class", or commit to large inputs or outputs.',
  );
}
