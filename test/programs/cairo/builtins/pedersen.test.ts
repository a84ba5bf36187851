import * as starknet from "@scure/starknet";
import { expect } from "chai";
import fc from "fast-check";
import { pedersen, pedersenByTables } from "../../../../src/programs/cairo/builtins/pedersen";
import { programHashOf } from "../../../../src/programs/cairo/program-hash";
import { anyFelt, EDGES, RET, seed } from "../vm/harness";

describe("Pedersen's hash by tables", () => {
  const agree = (a: bigint, b: bigint) => {
    const hash = BigInt(starknet.pedersen(a, b));
    expect([pedersenByTables(a, b), pedersen(a, b)]).to.deep.equal([hash, hash]);
  };

  it("is @scure/starknet's at the edges of its windows", () => {
    for (const a of EDGES) for (const b of EDGES) agree(a, b);
  });

  it("is @scure/starknet's on any felts", () => {
    fc.assert(fc.property(anyFelt, anyFelt, agree), { seed, numRuns: 150 });
  });
});

describe("a Cairo program's hash", () => {
  it("is what cairo-hash-program 0.14 gives", () => {
    expect(programHashOf({ code: [RET], entry: 0, builtins: [] })).to.equal(
      0x46192fc5e7708648336a5e96378d61b176c448c366cba30f9d21b7a35493f60n,
    );
    const code = Array.from({ length: 300 }, (_, i) => BigInt(i) ** 30n);
    expect(programHashOf({ code, entry: 7, builtins: ["output", "range_check96"] })).to.equal(
      0x7741aa105ddd912c9cecc6dd27b0d6dc907d28c89872bf0e3a57e31bf97b43en,
    );
  });
});
