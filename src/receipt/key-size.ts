import { constraintCount, type ConstraintSystem } from "../circuit/constraint-system";
import { type CurveName, SCALAR_BYTES } from "../circuit/field";
import { CURVES, pointBytes } from "../groth16/curves";

/** A matrix, a row and a wire as 32-bit words, and then the coefficient. */
const TERM_BYTES = 12 + SCALAR_BYTES;

/** The size of the `.zkey` that setup would write, less its headers. */
export function estimateKeyBytes(curve: CurveName, system: ConstraintSystem): number {
  const { rows, sumStarts, wireCount, publicCount } = system;
  const bindingRows = publicCount + 1;
  let terms = bindingRows;
  // A key stores the A and B of each constraint, but not its C.
  rows.forEach((sum, at) => {
    if (at % 3 !== 2) terms += sumStarts[sum + 1] - sumStarts[sum];
  });
  const domainSize = 2 ** Math.ceil(Math.log2(constraintCount(system) + bindingRows));
  const [g1, g2] = [pointBytes(CURVES[curve], 1), pointBytes(CURVES[curve], 2)];
  return terms * TERM_BYTES + wireCount * (3 * g1 + g2) + domainSize * g1;
}
