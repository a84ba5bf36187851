import { LemmaError } from "../../src/support/errors";
import type { LoraResults } from "../api";
import { fields, oneLine, shown, shownPath, table } from "../terminal/format";

type Result = LoraResults[keyof LoraResults];

export function describe(result: Result): string[] {
  switch (result.action) {
    case "publish": {
      const rows = result.modules.map((m) => [m.name, m.rank, m.constraints, m.setup, shownPath(m.key)]);
      return [
        ...table(["Module", "Rank", "Constraints", "Setup", "Key"], rows),
        "",
        ...fields({ commitment: result.commitment, published: shownPath(result.path) }),
      ];
    }
    case "audit":
      return fields({ valid: result.valid ? "yes" : "no", commitment: result.commitment });
    case "serve":
      return [`Serving on ${result.url}. Ctrl-C stops it.`];
    case "query":
      return fields({
        tokens: result.deltas.length,
        contributors: result.contributors.join(", "),
        proofs: `${result.proofs}, all valid`,
        seal: "groth16",
        deltas: result.path && shownPath(result.path),
      });
    case "check":
      return [
        ...fields({ valid: result.valid ? "yes" : "no", receipts: result.receipts.length, seal: "groth16" }),
        "",
        ...table(
          ["Adapter", "Valid receipts", "Commitment"],
          result.adapters.map(({ name, commitment }) => {
            const count = result.receipts.filter((each) => each.valid && each.adapter === name).length;
            return [name, count, commitment];
          }),
        ),
        ...result.receipts.flatMap((each) =>
          each.valid ? [] : [`${shown(each.file)}: ${oneLine(each.reason)}`],
        ),
      ];
  }
}

export function failureOf(result: Result): LemmaError | undefined {
  if (result.action === "audit" && !result.valid) {
    return new LemmaError(
      `Not sound: ${result.reason}.`,
      "Ask its owner for a ceremony that you contribute to, and pass your hash as --contributions.",
    );
  }
  if (result.action !== "check" || result.valid) return undefined;
  const count = result.receipts.filter(({ valid }) => !valid).length;
  return new LemmaError(`Not valid: ${count} of ${result.receipts.length} receipts.`, "Do not rely on them.");
}
