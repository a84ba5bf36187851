import { LemmaError, quote } from "../../../support/errors";
import { fixedValue, reachedFrom, type Term } from "./terms/term";

export class NotCompilableError extends LemmaError {
  override readonly name = "NotCompilableError";

  /** `problem` follows "the Prover". */
  constructor(place: string, problem: string, remedy?: string) {
    super(
      `At ${place}, the Prover ${problem}, so it cannot be compiled to a circuit.`,
      `${remedy === undefined ? "The" : `${remedy} Or the`} seal "attested" can run it as it is.`,
    );
  }
}

/** The inputs that these terms are made from, not counting what is below a term that `stops`. */
export function inputsOf(terms: readonly Term[], stops: (term: Term) => boolean = () => false): Term[] {
  const ends = (term: Term): boolean => fixedValue(term) !== undefined || stops(term);
  const reached = reachedFrom(terms, (term) => ends(term) || term.source !== undefined);
  return [...reached].filter((term) => term.source !== undefined && !ends(term)).sort((a, b) => a.id - b.id);
}

/** As in `the argument "owner"`. Arguments come first, since they are what a user can change. */
export function nameOfInputs(inputs: readonly Term[]): string {
  const sources = inputs.map(({ source }) => source!);
  const names = [
    ...new Set(sources.flatMap((source) => (source.from === "calldata" ? quote(source.argument) : []))),
  ];
  if (names.length > 0) return `the argument${names.length > 1 ? "s" : ""} ${names.slice(0, 8).join(", ")}`;
  const [source] = sources;
  if (source?.from === "unknown") return source.what;
  const others = {
    read: "chain data",
    chain: "the chain's id",
    settlement: "the block's number",
    prover: "its own address",
  };
  return source === undefined || source.from === "calldata" ? "the run" : others[source.from];
}
