// Some values are not followed: the gas left, and memory that a region has not written. The circuit has zero for
// them, and is satisfied only by runs in which nothing that matters depends on one.

import { UNWRITTEN } from "./evm/pages";
import { inputsOf, nameOfInputs, NotCompilableError } from "./refusal";
import { demand } from "./terms/facts";
import { any, both, not, select } from "./terms/logic";
import { fixedValue, reachedFrom, type Term } from "./terms/term";

export function demandKnown(roots: readonly Term[]): void {
  const isSettled = (term: Term): boolean =>
    !term.isDoubtful || (fixedValue(term) !== undefined && term.demand === undefined);
  const doubts = new Map<Term, Term>();
  for (const term of [...reachedFrom(roots, isSettled)].sort((a, b) => a.id - b.id)) {
    const { graph, op, args } = term;
    graph.place = term.place;
    const [a, b, c] = args.map((arg) => doubts.get(arg)!);
    let doubt: Term;
    if (isSettled(term) || op === "unknown") doubt = graph.constant(Number(op === "unknown"));
    else if (op === "select") doubt = any(a, select(args[0], b, c));
    // Either side that is known to be false settles it.
    else if (op === "both") doubt = any(both(a, any(b, args[1])), both(b, args[0]));
    // A model that the run does not call gets other inputs.
    else if (op === "model")
      doubt = any(
        a,
        both(
          args[0],
          args
            .slice(1)
            .map((arg) => doubts.get(arg)!)
            .reduce(any),
        ),
      );
    else doubt = args.map((arg) => doubts.get(arg)!).reduce(any);
    doubts.set(term, doubt);
  }
  // Each is worked out before any is demanded, or one demand could make another look met.
  for (const root of roots) {
    const doubt = doubts.get(root)!;
    if (fixedValue(doubt) === 0n) continue;
    const unknowns = inputsOf([root]).filter(({ op }) => op === "unknown");
    // Unwritten memory is a side of many choices that no run takes. Anything else was asked for.
    const asked = unknowns.find((each) => nameOfInputs([each]) !== UNWRITTEN);
    if (asked !== undefined) throw new NotCompilableError(asked.place, `uses ${nameOfInputs([asked])}`);
    if (!demand(not(doubt), `At ${root.place}, the Prover uses ${UNWRITTEN}`))
      throw new NotCompilableError(root.place, `uses ${UNWRITTEN}`);
  }
}
