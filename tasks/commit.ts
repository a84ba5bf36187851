import { encodeInput } from "../src/inputs/encode";
import { newOpeningFile } from "../src/receipt/destinations";
import { assertNotOfProver } from "../src/receipt/key";
import { commitmentsIn, commitToInputs, saveOpening } from "../src/receipt/opening";
import { LemmaError } from "../src/support/errors";
import type { CommitOptions, CommitResult } from "./api";
import { contractNamed } from "./contract/choice";
import { importedKeyOf, keyForRun, requiredInput } from "./keys";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { commitmentLines, fields, shownPath } from "./terminal/format";

export async function perform(project: Project, options: CommitOptions): Promise<CommitResult> {
  if (!options.out)
    throw new LemmaError("No file for the opening was given.", "Pass --out, as in --out input.opening.json.");
  const file = newOpeningFile(options.out, project.config.keys);
  if (contractNamed(project, options)?.settings.seal === "groth16")
    throw new LemmaError(
      "A Prover has no committed input.",
      "Have it hash its arguments with contracts/Poseidon.sol, and return the hash.",
    );
  const target = await resolveTarget(project, options);
  if (importedKeyOf(target) !== undefined) {
    throw new LemmaError(
      "Another tool made this key, so Lemma knows of no committed input in its circuit.",
      "Compute the commitment as that circuit does.",
    );
  }
  if ("key" in target) assertNotOfProver(target.key);
  const input = await requiredInput(options);

  const key = await keyForRun(project, target, input);
  const opening = commitToInputs(key, encodeInput(key.signature.inputs, input, project.reporter));
  if (opening.inputs === undefined) {
    throw new LemmaError(
      `${key.program} has no committed input.`,
      'Set its visibility.inputs to "committed".',
    );
  }
  await saveOpening(file, opening);
  return { program: key.program, id: key.id, commitments: commitmentsIn(opening), opening: file };
}

export function describe({ program, id, commitments, opening }: CommitResult): string[] {
  return [
    ...fields({ program, id, opening: `${shownPath(opening)} (secret)` }),
    ...commitmentLines(commitments),
  ];
}
