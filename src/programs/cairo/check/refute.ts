// Looks for a run that breaks a claim. Nothing is summarised here: every callee is inlined and every loop unrolled,
// at the VM's own addresses, so that a model of a path has each cell that a real run needs.

import type { Expression } from "../cairo0/expression";
import type { Code } from "./code";
import { locationOf, meaningOf, scalarsOf, type State } from "./condition";
import { addressOf, builtinsOf, confirm, type Counterexample, FP, HEAP, SPAN } from "./confirm";
import { type Formula, joined, less, not } from "./formula";
import { type Frame, Path, Variables } from "./path";
import { Poly } from "./polynomial";
import { calleeState, claimsAt, RANGE_CHECK_BOUND } from "./prove";
import { simplified } from "./simplify";
import { type Deadline, Solver } from "./solver";
import { type Claim, isOpaque, type Spec } from "./specs";
import type { Z3 } from "./z3";

/** Of one search, over all of its paths. */
const MAX_STEPS = 30_000;
const MAX_FORKS = 150;
/** Of runs that the VM rejects, after which more of them are likely to be no better. */
const MAX_REJECTED = 12;

const isWithin = (poly: Poly, start: bigint): Formula =>
  joined("and", [less(poly, Poly.of(start), false), less(poly, Poly.of(start + SPAN))]);

/**
 * With `pinned`, felt arguments have those values, so that a long run can be followed. Gives a counterexample that the
 * VM has confirmed, or else why the last one failed, if there was one. Throws Unmodelled.
 */
export async function refute(
  code: Code,
  spec: Spec,
  z3: Z3,
  deadline: Deadline,
  pinned?: (argument: Expression) => bigint,
): Promise<Counterexample | string | undefined> {
  const first = new Path(code, spec, new Variables(), Poly.of(addressOf(0)), Poly.of(addressOf(FP)));
  const builtins = builtinsOf(code.file, spec);
  const pointers = new Set<number | undefined>();
  for (const { expression, type } of spec.parameters.flatMap((each) => scalarsOf(code.file, each))) {
    const at = locationOf(expression, first);
    const builtin = builtins.find((each) => locationOf(each.expression, first).key === at.key);
    if (builtin) first.assert(at, Poly.of(addressOf(builtin.base)));
    else if (type.kind === "pointer") pointers.add(first.read(at).alone);
    else if (pinned) first.assert(at, Poly.of(pinned(expression)));
  }
  first.facts.push(...spec.pre.map(({ condition }) => meaningOf(condition, first)));
  const onlyAssumed = new Set(first.cells.keys());
  const heap = addressOf(HEAP);
  // An address with a place of the VM's in it is an index into that place. Any other is in the heap.
  const isLoose = ({ value, offset }: Poly): boolean =>
    value === undefined && (offset < addressOf(0) || offset > 2n * heap);
  const solver = new Solver(z3, deadline, isLoose);
  const checks = builtins.filter(({ name }) => name === "range_check").map(({ base }) => addressOf(base));
  const factsOf = ({ facts, cells }: Path): Formula[] => [
    ...facts,
    ...[...cells.values()]
      .filter(({ address }) => checks.some((base) => isWithin(address, base) === true))
      .map(({ value }) => less(value, RANGE_CHECK_BOUND)),
  ];
  const rejections: string[] = [];

  /** `enter` gives the state in which the claim is read. */
  async function attempt(
    path: Path,
    claim: Claim,
    enter = (state: State): State => state,
  ): Promise<Counterexample | undefined> {
    // What only the claim reads is no part of the run.
    const probe = path.fork();
    const broken = not(meaningOf(claim.condition, enter(probe)));
    const cells = [...probe.cells.values()];
    const facts = [...factsOf(probe), broken];
    const loose = cells.map(({ address }) => address).filter(isLoose);
    // A claim may read through a pointer that is null, as in `p == 0 or p.x == 1`. An instruction may not.
    const run = loose.filter(({ key }) => path.cells.has(key) && !onlyAssumed.has(key));
    for (const placed of run.length < loose.length ? [loose, run] : [loose]) {
      const places = placed.flatMap((address) => [
        address,
        ...[...address.variables].filter((id) => pointers.has(id)).map(Poly.variable),
      ]);
      const model = await solver.solve({
        facts: [...facts, ...places.map((place) => isWithin(place, heap))],
        cells,
      });
      if (typeof model === "string") continue;
      const memory = new Map(cells.map(({ address, value }) => [model(address), model(value)]));
      const logical = new Map([...path.logical].map(([name, value]) => [name, Poly.of(model(value))]));
      const outcome = confirm(code, spec, { claim, enter, memory, logical, trace: [...path.trace, path.pc] });
      if (typeof outcome !== "string") return outcome;
      rejections.push(outcome);
    }
    return undefined;
  }

  /** What happens within a function that has its own specification is that function's affair. */
  const foreign = new WeakSet<Frame>();
  // The shortest runs come first.
  const waiting = [first];
  let [steps, forks] = [0, 0];
  while (waiting.length > 0 && steps++ < MAX_STEPS && rejections.length < MAX_REJECTED) {
    solver.tick();
    const [path] = waiting;
    const { frame } = path;
    const instruction = code.instructionAt(path.pc);
    const hasReturned = instruction.opcode === "ret" && !frame.caller;
    for (const claim of foreign.has(frame) ? [] : [...claimsAt(path), ...(hasReturned ? spec.post : [])]) {
      const found = await attempt(path, claim);
      if (found) return found;
    }
    if (hasReturned) {
      waiting.shift();
      continue;
    }
    const other = path.step(instruction);
    if (other) {
      waiting.shift();
      if (forks++ >= MAX_FORKS) continue;
      waiting.push(
        ...[path, other].filter((side) => simplified({ facts: factsOf(side), cells: [] }, solver.tick)),
      );
    }
    if (instruction.opcode !== "call") continue;
    const callee = code.specAt(path.pc);
    if (foreign.has(frame) || (callee && isOpaque(callee))) foreign.add(path.frame);
    // With a logical variable still to pick, no one value of it shows that the call is wrong.
    if (
      !callee ||
      foreign.has(frame) ||
      calleeState(callee, path.fork()).logical.size < callee.logical.length
    )
      continue;
    for (const claim of callee.pre) {
      const found = await attempt(path, claim, (state) => calleeState(callee, state));
      if (found) return found;
    }
  }
  return rejections.at(-1);
}
