import { expect } from "chai";
import fc from "fast-check";
import { MAX_CELLS, Memory } from "../../../../src/programs/cairo/vm/memory";
import { Fault, pointerTo, PRIME } from "../../../../src/programs/cairo/vm/values";
import { seed } from "./harness";

describe("the Cairo VM's memory", () => {
  let memory: Memory;
  let [first, second] = [0, 0];
  beforeEach(() => {
    memory = new Memory();
    [first, second] = [memory.addSegment(), memory.addSegment()];
  });

  it("is a map whose cells are written once", () => {
    const address = fc.tuple(fc.nat(1), fc.nat(5)).map(([segment, offset]) => pointerTo(segment, offset));
    const writes = fc.array(fc.tuple(address, fc.constantFrom<bigint | number>(0n, 1n, 0, 1)), {
      size: "medium",
    });
    const property = fc.property(writes, (list) => {
      const [cells, map] = [new Memory(), new Map<number, unknown>()];
      cells.addSegment();
      cells.addSegment();
      for (const [at, value] of list) {
        expect(cells.get(at)).to.equal(map.get(at));
        if ((map.get(at) ?? value) !== value)
          expect(() => cells.set(at, value)).to.throw(Fault, "cannot hold");
        else cells.set(at, map.set(at, value).get(at) as typeof value);
      }
    });
    fc.assert(property, { seed });
  });

  it("reduces an integer that a hint writes, and refuses what is no value or no address", () => {
    memory.load(first, [-1n, PRIME, 2n * PRIME + 5n]);
    expect(memory.cellsOf(0)).to.deep.equal([PRIME - 1n, 0n, 5n]);
    for (const value of [0.5, NaN, "1", undefined, null, true, {}])
      expect(() => memory.set(second, value as never)).to.throw(Fault, "neither a felt nor a pointer");
    for (const address of [0.5, NaN, 7n, "7"])
      expect(() => memory.set(address as never, 1n)).to.throw(Fault, "not an address");
    expect(() => memory.set(second - 1, 1n)).to.throw(Fault, "before its segment");
    expect(() => memory.set(pointerTo(2), 1n)).to.throw(Fault, "in no segment");
  });

  it("reads a run of felts only if it is whole, and of one segment", () => {
    memory.load(first, [1n, 2n, second]);
    expect(memory.felts(first, first + 2)).to.deep.equal([1n, 2n]);
    expect(() => memory.felts(first, first + 3)).to.throw(Fault, "is a pointer");
    expect(() => memory.felts(second, second + 2 ** 30)).to.throw(Fault, "has no value");
    for (const end of [first, second])
      expect(() => memory.felts(first + 1, end)).to.throw(Fault, "not a run");
  });

  it("counts holes towards its limit, before it makes them", () => {
    memory.set(first + 9, 1n);
    expect(() => memory.set(second + MAX_CELLS - 10, 1n)).to.throw(Fault, `over ${MAX_CELLS} cells`);
    expect(memory.cellsOf(1)).to.have.length(0);
  });

  it("does not end with a pointer that will have no address", () => {
    for (const pointer of [pointerTo(0, -1), pointerTo(1), -(2 ** 40)]) {
      const cells = new Memory();
      cells.set(cells.addSegment(), pointer);
      expect(() => cells.settle()).to.throw(Fault, "in no segment");
    }
  });

  describe("with temporary segments", () => {
    let [a, b] = [0, 0];
    beforeEach(() => ([a, b] = [memory.addTemporarySegment(), memory.addTemporarySegment()]));

    it("moves their cells, and pointers to them, along a chain", () => {
      memory.load(a, [7n, b + 1]);
      memory.set(b, 6n);
      memory.set(first, a + 1);
      memory.relocate(a, b + 1);
      memory.relocate(b, second + 1);
      expect(memory.get(first)).to.equal(second + 3);
      memory.set(first, second + 3);
      memory.settle();
      expect([0, 1].map((i) => memory.cellsOf(i))).to.deep.equal([
        [second + 3],
        [undefined, 6n, 7n, second + 2],
      ]);
    });

    it("refuses one that lands on another value", () => {
      memory.set(a, 1n);
      memory.set(second, 2n);
      memory.relocate(a, second);
      expect(() => memory.settle()).to.throw(Fault, "cannot hold");
    });

    it("refuses one that has no place", () => {
      memory.set(a, 1n);
      expect(() => memory.settle()).to.throw(Fault, "no place");
    });

    it("refuses a second place, a cycle, and a base that is none", () => {
      memory.relocate(a, b + 1);
      for (const base of [a, b + 1, first])
        expect(() => memory.relocate(base, second)).to.throw(Fault, "not the start");
      expect(() => memory.relocate(b, a)).to.throw(Fault, "in itself");
    });

    it("does not let a chain of offsets add up to another segment", () => {
      const far = 2 ** 31 - 1;
      memory.relocate(a, b + far);
      memory.relocate(b, first + far);
      expect(() => memory.placed(a - far)).to.throw(Fault, "outside its segment");
    });
  });
});
