import { expect } from "chai";
import * as z from "../../src/support/schema";

describe("schemas of stored files", () => {
  const schema = z.strictObject({
    version: z.literal(1),
    kind: z.enum(["a", "b"]),
    at: z.instant().optional(),
    sizes: z.array(z.int().min(0).max(9)).min(1),
    named: z.record(z.object({ text: z.string().regex(/^x+$/, "expected xs") })),
  });
  const good = { version: 1, kind: "a", sizes: [0, 9], named: { one: { text: "xx" } } };

  it("gives back what it checked, and no field that it did not", () => {
    const at = "2026-02-28T23:59:59.999Z";
    expect(schema.parse({ ...good, at })).to.deep.equal({ ...good, at });
    expect(schema.parse({ ...good, named: { one: { text: "xx", more: 1 } } })).to.deep.equal(good);
  });

  it("names the place and the fault", () => {
    const time = "at: expected a time such as 2026-01-31T12:00:00.000Z";
    for (const [change, fault] of [
      [{ version: "1" }, "version: expected 1"],
      [{ kind: "c" }, 'kind: expected "a" or "b"'],
      [{ kind: undefined }, "kind: it is missing"],
      [{ at: null }, "at: expected a string"],
      [{ at: "2026-02-30T00:00:00.000Z" }, time],
      [{ at: "2026-02-28T00:00:00Z" }, time],
      [{ sizes: { length: 1, 0: 1 } }, "sizes: expected a list"],
      [{ sizes: [] }, "sizes: expected at least 1"],
      [{ sizes: new Array(1) }, "sizes.0: it is missing"],
      [{ sizes: [1, -1] }, "sizes.1: expected at least 0"],
      [{ sizes: [10] }, "sizes.0: expected at most 9"],
      [{ sizes: [0.5] }, "sizes.0: expected a whole number"],
      [{ named: [] }, "named: expected an entry for each name"],
      [{ named: { one: null } }, "named.one: expected an object"],
      [{ named: { one: { text: "y" } } }, "named.one.text: expected xs"],
      [{ constructor: 1 }, ': it has an unknown field "constructor"'],
    ] as [object, string][]) {
      const { error } = schema.safeParse({ ...good, ...change });
      expect(`${error?.path.join(".")}: ${error?.message}`).to.equal(fault);
    }
  });

  it('takes "__proto__" for an ordinary name', () => {
    const named: object = JSON.parse('{ "__proto__": { "text": "x" } }');
    expect(Object.keys(schema.parse({ ...good, named }).named)).to.deep.equal(["__proto__"]);
    expect(() => schema.parse({ ...good, ...named })).to.throw('unknown field "__proto__"');
  });
});
