import { expect } from "chai";
import { constraintCount } from "../../src/circuit/constraint-system";
import type { CompiledProgram } from "../../src/receipt/program";
import counts from "../constraint-counts.json";

/** A constraint costs every user time and memory, so none is added unnoticed. */
export function expectNoGrowth(name: string, { circuit }: CompiledProgram): void {
  const found = constraintCount(circuit);
  const recorded = (counts as Record<string, number | undefined>)[name] ?? 0;
  const remedy = `If that is meant, write "${name}": ${found} in test/constraint-counts.json, and say why in the commit`;
  expect(found, `${name} has grown. ${remedy}`).to.be.at.most(recorded);
}
