import type { CurveName } from "../../circuit/field";
import { LemmaError } from "../../support/errors";
import { bn254 } from "./bn254";
import type { EvmCurve } from "./evm-curve";

export function evmCurve(curve: CurveName): EvmCurve {
  if (curve === "bn254") return bn254;
  throw new LemmaError(
    `Lemma has no Solidity verifier for the curve ${curve}.`,
    'Make the key with the curve "bn254".',
  );
}
