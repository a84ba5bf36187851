import { expect } from "chai";
import { Builder } from "../../src/circuit/builder";
import { scalarField } from "../../src/circuit/field";
import { type Case, checkEveryAssignment, checkForged, checkHonest } from "./helpers/gadget";
import { range } from "./helpers/scales";
import { forEachSolution } from "./helpers/search";
import { UNSOUND } from "./helpers/unsound";
import { solve } from "../../src/circuit/witness";

describe("the gadget checks", () => {
  const field = scalarField("bn254");
  const identity: Case = { inputs: [range(0, 7)], build: (_, xs) => xs, plain: (xs) => xs };

  for (const [name, unsound] of Object.entries(UNSOUND)) {
    it(`catch ${name}`, () => {
      expect(() => checkForged(field, unsound, [unsound.witnessedBy])).to.throw("is accepted");
      expect(() => checkEveryAssignment(unsound)).to.throw("admit a wrong output");
    });
  }

  it("catch bounds that are claimed but not enforced", () => {
    const boastful: Case = { ...identity, build: (b, [x]) => [b.narrow(x, range(0, 6))] };
    expect(() => checkHonest(field, boastful, [7n])).to.throw("outside its claimed bounds");
    expect(() => checkEveryAssignment(boastful)).to.throw("outside its claimed bounds");
  });

  it("catch a good input that is refused", () => {
    const strict: Case = { ...identity, build: (b, [x]) => [b.assertWithin(x, range(0, 6))] };
    expect(() => checkHonest(field, strict, [7n])).to.throw("wrong result");
    expect(() => checkEveryAssignment(strict)).to.throw("admit no output");
  });

  it("catch a bad input that is accepted", () => {
    const lax: Case = { ...identity, plain: ([x]) => (x === 7n ? undefined : [x]) };
    expect(() => checkHonest(field, lax, [7n])).to.throw("wrong result");
    expect(() => checkEveryAssignment(lax)).to.throw("admit a wrong output");
  });

  it("catch constants that cost constraints", () => {
    const unsound = UNSOUND["a bit with only its booleanity constraint"];
    expect(() => checkHonest(field, unsound, [5n])).to.throw("constants cost constraints");
  });

  it("search out the same solutions as counting through all assignments", () => {
    const builder = new Builder({ order: 5n });
    builder.isZero(builder.input(range(-1, 1)));
    const circuit = builder.finish();
    const searched: string[] = [];
    forEachSolution(circuit, new Map(), (values) => searched.push(values.slice(1).join()));

    const counted: string[] = [];
    const assignment = solve(circuit, [0n]);
    for (let n = 0; n < 5 ** (circuit.wireCount - 1); n++) {
      const values = Array.from({ length: circuit.wireCount - 1 }, (_, i) => Math.floor(n / 5 ** i) % 5);
      values.forEach((value, i) => assignment.set(i + 1, value));
      if (assignment.firstViolation() === undefined) counted.push(values.join());
    }
    expect(counted).to.have.length.above(3);
    expect(searched).to.have.members(counted);
  });
});
