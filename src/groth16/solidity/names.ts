/** Leaves room for the suffix and an extension in a file's name. */
const MAX_STEM_LENGTH = 100;

/**
 * The name of a program's verifier contract, which is a Solidity identifier whatever the program is called.
 *
 * @example verifierName("credit-score") // "CreditScoreVerifier"
 */
export function verifierName(programName: string): string {
  const words = programName.match(/[A-Za-z0-9]+/g) ?? [];
  const stem = words.map((word) => word[0].toUpperCase() + word.slice(1)).join("");
  const startsWell = /^[A-Z]/.test(stem) && stem !== "ILemma";
  return `${startsWell ? "" : "Program"}${stem.slice(0, MAX_STEM_LENGTH)}Verifier`;
}

/** A Prover's program often has a Verifier of the user's own, whose name this must not take. */
export function verifierNameOf({ program, call }: { program: string; call?: unknown }): string {
  return verifierName(call === undefined ? program : `${program}-groth16`);
}
