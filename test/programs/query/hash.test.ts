import { expect } from "chai";
import { getAddress, id } from "ethers";
import fc from "fast-check";
import { call, events, type Query, queryHash, type Stream } from "../../../src/programs/query/library";
import { planOf } from "../../../src/programs/query/plan";
import { LemmaError } from "../../../src/support/errors";
import { ANN, BO, OTHER, TOKEN, TRANSFER } from "./harness";

const from = (source: object = {}): Stream<string> =>
  events({ address: TOKEN, event: TRANSFER as string, ...source });
const priced = (target: object = {}) =>
  call({
    address: OTHER,
    function: "function price(uint256 id) view returns (uint256)" as string,
    args: [16],
    ...target,
  });

/** It has every kind of part. */
const WHOLE = from({ address: [TOKEN, OTHER], where: { from: [ANN, BO] } })
  .zip({ price: priced(), most: from().max("value"), next: from().filter("value > 0") })
  .map({ usd: "mulDiv(value, price, 1e18)", small: "value < most / 2" })
  .groupBy("to")
  .fold(-1, "small ? total : total + usd - next.value", { type: "int256" });

describe("a query's hash", () => {
  it("is as it was released", () => {
    const topic = id("Transfer(address,address,uint256)");
    const source = `[["${TOKEN}"],[["${topic}"],[],[]],[["from",true],["to",true],["value",false]]]`;
    expect(queryHash(from().sum("value * 2"))).to.equal(
      id(`["lemma-query-1",${source},["sum",["*","value","2"],"","","uint256"]]`),
    );
    expect(
      [from().count(), from({ address: "any" }).filter("!(from == to)").mean("-abs(value) % 7"), WHOLE].map(
        queryHash,
      ),
    ).to.deep.equal([
      "0x14798dcb928e425428324e23dea51e76cd3453c6a8d3cc4ba33e2efc33a5d16d",
      "0xcb6a6f2f977ea2da2689c9e972bf1e5c7f218aeede6116f2348d490ddb00d98d",
      "0x2bde5d167ba1acb7c6bfd2f95a776394071bbea03e46856132b70b0866e1ecd5",
    ]);
  });

  it("does not depend on spelling, or on the order of a set", () => {
    const event = "  Transfer(\n  address indexed from,\taddress  indexed to,\r\n  uint value\n);";
    const respelt = from({
      event,
      address: [getAddress(OTHER), TOKEN, TOKEN],
      where: { from: [getAddress(BO), ANN, BO] },
    })
      .zip({
        next: from({ address: [TOKEN], where: {} }).filter("(value)>0x0"),
        most: from().max(" value ", { type: "uint256" }),
        price: priced({ function: "price(uint other) external returns (uint usd)", args: ["0x10"] }),
      })
      .map({ small: "value<(most/2)", usd: "mulDiv(value,price,1_000e15)" })
      .groupBy("(to)")
      .fold("0 - 1", "small?total:((total+usd)-next.value)", { type: "int256" });
    expect(respelt).not.to.deep.equal(WHOLE);
    expect(queryHash(respelt)).to.equal(queryHash(WHOLE));
  });

  it("changes with each change of meaning", () => {
    const zipped = (other: object) => from().zip({ x: other as Query });
    const queries = [
      ...[
        {},
        { address: OTHER },
        { address: [TOKEN, OTHER] },
        { address: "any" },
        { where: { from: ANN } },
        { where: { to: ANN } },
        { where: { from: [ANN, BO] } },
        { where: { from: ANN, to: BO } },
        { event: TRANSFER.replace("Transfer", "Approval") },
        { event: TRANSFER.replace("uint256", "int256") },
        { event: TRANSFER.replace("uint256", "uint256 indexed") },
        { event: "Transfer(address indexed to, address indexed from, uint256 value)" },
        { event: "Transfer(address indexed from, address to, uint256 indexed value)" },
      ].map((source) => from(source).sum("value")),
      ...[
        "1",
        "to",
        "value - 1 - 2",
        "value - (1 - 2)",
        "1 - value",
        "-value",
        "min(value, 1)",
        "max(value, 1)",
      ].map((each) => from().sum(each)),
      ...(["min", "max", "mean"] as const).map((op) => from()[op]("value")),
      from().count(),
      from().sum("value", { type: "int256" }),
      from().fold(0, "value"),
      from().fold(1, "value"),
      ...[
        from().groupBy("to"),
        from().groupBy("from"),
        from().filter("value > 1"),
        from().filter("value >= 1"),
        from().map({ value: "to" }),
        from().map({ to: "value" }),
        from().map({ value: "to" }).filter("value > 1"),
        from().filter("value > 1").map({ value: "to" }),
        from().map({ to: "1", value: "to" }),
        from().map({ to: "1" }).map({ value: "to" }),
        from().zip({ value: priced() }),
        from().zip({ value: from().count() }),
        from().zip({ y: from() }),
        zipped(from()),
        zipped(from().filter("value > 1")),
        zipped(from()).filter("value > 1"),
        zipped(from().count()),
        zipped(from().sum("value")),
        ...[
          {},
          { address: TOKEN },
          { args: [17] },
          { function: "cost(uint256) returns (uint256)" },
          { function: "price(uint256) returns (int256)" },
          { function: "price(uint256) returns (uint256 a, uint256 b)" },
          { function: "price(uint256) returns (uint256 b, uint256 a)" },
          { function: "price(uint256) returns (uint256[2], uint256 a, uint256[1])" },
          { function: "price(uint256) returns (uint256[1], uint256 a, uint256[2])" },
        ].map((target) => zipped(priced(target))),
      ].map((rows) => rows.sum("value")),
    ];
    const hashes = queries.map(queryHash);
    expect(queries.filter((_, i) => hashes.indexOf(hashes[i]) !== i)).to.deep.equal([]);
  });
});

describe("a query as data", () => {
  const copy = () => JSON.parse(JSON.stringify(WHOLE));

  it("is plain JSON, and building on a stream leaves it as it was", () => {
    expect(copy()).to.deep.equal(WHOLE);
    expect(queryHash(copy())).to.equal(queryHash(WHOLE));
    const stream = from();
    stream.filter("value > 1").groupBy("to").count();
    expect(stream.count()).to.deep.equal(from().count());
    expect(() => stream.filter((() => true) as never).count()).to.throw(LemmaError, "expected a string");
  });

  it("is refused when it is malformed, or over a limit", () => {
    const numbered = <T>(length: number, value: T) =>
      Object.fromEntries(Array.from({ length }, (_, i) => [`c${i}`, value]));
    const repeated = (times: number, grow: (stream: Stream<string>) => Stream<string>) =>
      Array.from({ length: times }).reduce<Stream<string>>(grow, from());
    for (const [build, message] of [
      [() => planOf({ ...WHOLE, version: 2 }), "Upgrade hardhat-lemma"],
      [() => planOf({ ...WHOLE, groupby: "to" }), 'unknown field "groupby"'],
      [() => planOf(from()), "end with a reduce"],
      [
        () =>
          from()
            .zip({ x: from().groupBy("to").count() })
            .count(),
        "zips a grouped query",
      ],
      [() => from().map({ "a.b": "1" }).count(), "cannot be a column's name"],
      [() => from().map({ true: "1" }).count(), "cannot be a column's name"],
      [
        () =>
          from()
            .zip({ ["x".repeat(65)]: from() })
            .count(),
        "cannot be a column's name",
      ],
      [() => from().filter("value").count(), "needs a truth value"],
      [() => from().sum("value > 1"), "needs a number"],
      [() => from().sum("value", { typ: "int256" } as never), "does not take typ"],
      [() => from().fold("1 / 0", "total"), "another initial value"],
      [() => from().map(numbered(249, "1")).count(), "over 256 columns"],
      [() => from().zip(numbered(32, from())).count(), "over 256 columns"],
      [() => from().zip(numbered(17, priced())).count(), "zips over 16 calls and queries"],
      [
        () =>
          from()
            .zip(numbered(4, from().zip(numbered(4, from().count())).count()))
            .count(),
        "zips over 16",
      ],
      [() => repeated(5, (x) => from().zip({ x })).count(), "nested over 4 deep"],
      [() => repeated(257, (each) => each.filter("true")).count(), "at most 256"],
      [() => repeated(70, (each) => each.filter("true".padEnd(1000))).count(), "over 65536 characters"],
    ] as const)
      expect(build, message).to.throw(LemmaError, message);
  });

  it("with any part changed is read, or refused by a LemmaError", () => {
    const pathsIn = (json: unknown): string[][] =>
      typeof json === "object" && json !== null
        ? Object.entries(json).flatMap(([name, each]) => [
            [name],
            ...pathsIn(each).map((path) => [name, ...path]),
          ])
        : [];
    const paths = pathsIn(WHOLE);
    const at = (json: Record<string, never>, path: string[]) => path.reduce((each, name) => each[name], json);
    const types =
      "uint256|uint|int8|bytes|bytes0|bytes33|string|function|tuple|address payable|(|)|[]|[0]|[99999999999999999999]|,| indexed| from| value| memory".split(
        "|",
      );
    const list = fc.array(fc.constantFrom(...types), { maxLength: 5 }).map((each) => each.join(""));
    const change = fc.oneof(
      fc.tuple(
        fc.constantFrom(...paths),
        fc.oneof(
          fc.jsonValue({ maxDepth: 1 }),
          fc.constantFrom(undefined, "__proto__", "toString", ...paths.map((path) => at(copy(), path))),
        ),
      ),
      fc.tuple(
        fc.constant(["stream", "event"]),
        list.map((each) => `E(address indexed from, address to, int value, ${each})`),
      ),
      fc.tuple(
        fc.constant(["stream", "steps", "2", "with", "function"]),
        fc.oneof(
          list.map((each) => `f(${each}) returns (uint)`),
          list.map((each) => `f(uint) returns (${each})`),
        ),
      ),
    );
    const outcomes = { read: 0, refused: 0 };
    const property = fc.property(change, ([path, value]) => {
      const json = copy();
      (at(json, path.slice(0, -1)) as Record<string, unknown>)[path.at(-1)!] = value;
      try {
        planOf(json);
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof LemmaError)) throw error;
        outcomes.refused++;
      }
    });
    fc.assert(property, { seed: 10, numRuns: 2500 });
    expect(Math.min(outcomes.read, outcomes.refused)).to.be.above(50);
  });
});
