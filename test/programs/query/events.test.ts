import { expect } from "chai";
import { AbiCoder, id, keccak256, toBeHex, zeroPadBytes } from "ethers";
import { decodeAnswer, encodeAnswer, encodeValue, outputsOfAnswer } from "../../../src/programs/query/answer";
import { call, events } from "../../../src/programs/query/library";
import { MAX_HELD } from "../../../src/programs/query/pipeline";
import { planOf } from "../../../src/programs/query/plan";
import { runQuery } from "../../../src/programs/query/run";
import { LemmaError } from "../../../src/support/errors";
import { HOME, Party, TestChain } from "../contract/harness";
import { ANN, answerOver, BO, chainsWith, logOf, MOST, OTHER, TOKEN, TRANSFER, valueOver } from "./harness";

const coder = AbiCoder.defaultAbiCoder();
const NFT = "event Transfer(address indexed from, address indexed to, uint256 indexed id)";
const of = (event: string, where = {}) => events({ address: TOKEN, event, where });
const transfers = of(TRANSFER);
const paid = (value: bigint | number, fields = {}) => logOf(TRANSFER, [ANN, BO, value], fields);

describe("a query's events", () => {
  it("are not those of another contract, or with other indexed parameters", async () => {
    const logs = [paid(5), logOf(NFT, [ANN, BO, 70]), paid(900, { address: OTHER })];
    expect(await valueOver(transfers.sum("value"), logs)).to.equal(5n);
    expect(await valueOver(of(NFT).sum("id"), logs)).to.equal(70n);
    for (const address of ["any", [OTHER, TOKEN]])
      expect(await valueOver(events({ address, event: TRANSFER }).sum("value"), logs)).to.equal(905n);
  });

  it("give each parameter of one word, wherever it lies", async () => {
    const event =
      "event Mixed(string note, (uint8 x, int8[2] y)[2] pairs, int24 tick, string indexed tag, uint256[] list, bytes4 mark, (bytes b) box, uint256, bool indexed on, uint16[3] three, address who, uint256[2] indexed both)";
    const pair = [1, [-2, 3]];
    const log = logOf(event.replace("uint256[2] indexed both", "bytes32 indexed both"), [
      "hi",
      [pair, pair],
      -5,
      "tag",
      [8, 9],
      "0x01020304",
      ["0x12"],
      77,
      true,
      [1, 2, 3],
      ANN,
      id("both"),
    ]);
    const topic = id(
      "Mixed(string,(uint8,int8[2])[2],int24,string,uint256[],bytes4,(bytes),uint256,bool,uint16[3],address,uint256[2])",
    );
    const logs = [{ ...log, topics: [topic, ...log.topics.slice(1)] }] as never;
    expect(await valueOver(of(event).sum("tick", { type: "int256" }), logs)).to.equal(-5n);
    for (const [formula, value] of Object.entries({
      tag: id("tag"),
      mark: 0x01020304,
      "on ? 1 : 0": 1,
      who: ANN,
      both: id("both"),
    }))
      expect(await valueOver(of(event).sum(formula), logs), formula).to.equal(BigInt(value));
    for (const name of ["note", "pairs", "list", "box", "three"])
      expect(() => of(event).sum(name)).to.throw(LemmaError, "not a column");
  });

  it("count a function as one word", async () => {
    const log = {
      ...paid(0),
      topics: [id("Hook(function[2],uint256)")],
      data: coder.encode(["uint256[3]"], [[0, 0, 6]]),
    };
    expect(
      await valueOver(of("Hook(function[2] hooks, uint256 value)").sum("value"), [log as never]),
    ).to.equal(6n);
  });

  it("leave out a log with a dirty word, or data of another length", async () => {
    const event = "event Small(address indexed who, uint8 a, int8 b, bool c, bytes1 d)";
    const good = logOf(event, [ANN, 255, -128, true, "0xff"]);
    const withWord = (at: number, word: string) => ({
      data: good.data.slice(0, 2 + 64 * at) + word.slice(2) + good.data.slice(66 + 64 * at),
    });
    expect(
      await valueOver(of(event).count(), [good, { ...good, ...withWord(0, toBeHex(1, 32)) } as never]),
    ).to.equal(2n);
    for (const change of [
      { topics: [good.topics[0], toBeHex(2n ** 160n + BigInt(ANN), 32)] },
      withWord(0, toBeHex(256, 32)),
      withWord(1, toBeHex(128, 32)),
      withWord(1, toBeHex(MOST - 128n, 32)),
      withWord(2, toBeHex(2, 32)),
      withWord(3, zeroPadBytes("0xff01", 32)),
      { data: good.data.slice(0, -2) },
      { data: `${good.data}00` },
      { data: "0x" },
    ])
      expect(await valueOver(of(event).count(), [{ ...good, ...change } as never])).to.equal(0n);
  });

  it("are narrowed by `where`, to any of the values for each name", async () => {
    const event = "event Tagged(string indexed tag, int16 indexed level, bytes indexed blob, uint256 value)";
    const logs = [
      ["a", -1, "0x01", 1],
      ["é", -1, "0x02", 10],
      ["é", 1, "0x01", 100],
      ["c", 2, "0x01", 1000],
    ].map((values) => logOf(event, values));
    for (const [where, sum] of [
      [{}, 1111n],
      [{ tag: "é" }, 110n],
      [{ level: -1 }, 11n],
      [{ tag: ["a", "é"], blob: "0x01" }, 101n],
      [{ level: [1n, "0x2"] }, 1100n],
      [{ tag: "" }, 0n],
    ] as const)
      expect(await valueOver(of(event, where).sum("value"), logs)).to.equal(sum);
    expect(
      await valueOver(
        of(event)
          .filter(`blob == ${keccak256("0x02")}`)
          .sum("value"),
        logs,
      ),
    ).to.equal(10n);
  });

  it("must be named with nothing left to guess", () => {
    const from = (source: object) => () => events({ address: TOKEN, event: TRANSFER, ...source }).count();
    for (const [source, message] of [
      ...[undefined, null, "", []].map((address) => [{ address }, "has no address"] as const),
      [{ address: "0x1234" }, "is not an address"],
      [{ address: ["any"] }, "is not an address"],
      [{ wher: {} }, "does not take wher"],
      ...[null, 5, new Map([["from", ANN]])].map((where) => [{ where }, "not a plain object"] as const),
      [{ where: { value: 1 } }, "not an indexed parameter of Transfer"],
      [{ where: { from: undefined } }, "is missing"],
      [{ where: { from: [] } }, "expected at least 1"],
      [{ where: { from: 5 } }, "not an address"],
      [{ event: NFT, where: { id: 2 ** 53 } }, "not an exact whole number"],
      [{ event: "A(uint256[] indexed a)", where: { a: 1 } }, "a list or a struct"],
      [{ event: "Transfer" }, "not the signature of an event"],
      [{ event: `${TRANSFER} anonymous` }, "an event that has a topic"],
      [{ event: "A(uint7 a)" }, "not the signature"],
      [{ event: "A(uint8 a, bool a)" }, "two of one name"],
      [{ event: "A(bool indexed, bool indexed, bool indexed, bool indexed)" }, "over three indexed"],
    ] as const)
      expect(from(source), message).to.throw(LemmaError, message);
  });
});

describe("a query's run", () => {
  it("names the event that overflows or divides by zero", async () => {
    const logs = [
      paid(2),
      paid(MOST, { blockNumber: 4, txIndex: 5, index: 6 }),
      paid(0, { blockNumber: 7, index: 1 }),
    ];
    const [second, third] = ["4 (transaction 5, log 6)", "7 (transaction 0, log 1)"];
    for (const [query, fault, place] of [
      [transfers.map({ twice: "value * 2" }).count(), 'overflows 256 bits in "value * 2"', second],
      [transfers.sum("value"), "overflows 256 bits in its sum", second],
      [transfers.filter("1 / value > 0").count(), 'divides by zero in "1 / value > 0"', third],
      [transfers.groupBy("1 % value").count(), 'divides by zero in "1 % value"', third],
      [transfers.fold(1, "total * value"), 'overflows 256 bits in "total * value"', second],
      [transfers.zip({ all: transfers.max("1 / value") }).count(), 'divides by zero in "1 / value"', third],
      [
        transfers
          .filter("value != 0")
          .zip({ next: transfers.filter("value != 2") })
          .max("1 / next.value"),
        'divides by zero in "1 / next.value"',
        second,
      ],
      [transfers.groupBy("value - 1").count(), "has the key -1, which is not a uint256", third],
    ] as const)
      await expect(answerOver(query, logs)).to.be.rejectedWith(
        LemmaError,
        `The query ${fault}, at the Transfer of ${TOKEN} in block ${place}.`,
      );
    expect(await valueOver(transfers.mean("value"), logs)).to.equal((MOST + 2n) / 3n);
  });

  it("refuses a value outside its type, a range that is not one, and a stream with rows left over", async () => {
    await expect(valueOver(transfers.sum("-value"), [paid(1)])).to.be.rejectedWith(
      'Give its reduce { type: "int256" }',
    );
    await expect(
      valueOver(transfers.sum("value", { type: "int256" }), [paid(2n ** 255n)]),
    ).to.be.rejectedWith("not an int256");
    for (const range of [
      { from: 2, to: 1 },
      { from: 0, to: 2 ** 26 },
    ])
      await expect(answerOver(transfers.count(), [], range)).to.be.rejectedWith("are not a range");
    const uneven = transfers.zip({ big: transfers.filter("value > 1") }).count();
    await expect(valueOver(uneven, [paid(1), paid(2, { index: 9 })])).to.be.rejectedWith(
      /have 2 and 1 rows: nothing goes with .* log 9/,
    );
  });

  it("holds only so many groups, and so many values in all of its zips", async () => {
    const log = paid(1);
    const many = (length: number) => Array.from({ length }, (_, index) => ({ ...log, index }));
    const grouped = transfers.groupBy("log.index").count();
    expect((await answerOver(grouped, many(1024))).totals.size).to.equal(1024);
    await expect(answerOver(grouped, many(1025))).to.be.rejectedWith("has over 1024 groups");

    // Eight columns and 92 more, so each of two zips holds 100 values for an event.
    const wide = transfers.map(Object.fromEntries(Array.from({ length: 92 }, (_, i) => [`c${i}`, "1"])));
    const logs = many(MAX_HELD / 100 + 1);
    await expect(valueOver(of(NFT).zip({ a: wide, b: wide }).count(), logs)).to.be.rejectedWith(
      `are ${MAX_HELD / 200 + 1} rows apart`,
    );
    expect(await valueOver(wide.zip({ a: wide }).count(), logs)).to.equal(BigInt(logs.length));
  });

  it("encodes keys in rising order, as Solidity has their type", async () => {
    const event = "event Keyed(int8 level, bytes2 mark, bool on, address who)";
    const logs = [
      logOf(event, [3, "0xff00", true, BO]),
      logOf(event, [-4, "0x0001", false, ANN]),
      logOf(event, [3, "0xff00", true, BO]),
    ];
    for (const [key, type, keys, shown = keys] of [
      ["level", "int8", [-4, 3]],
      ["mark", "bytes2", ["0x0001", "0xff00"]],
      ["on", "bool", [false, true], [0, 1]],
      ["who", "address", [ANN, BO]],
      ["level + 4", "uint256", [0, 7]],
    ] as const) {
      const query = of(event).groupBy(key).sum("level", { type: "int256" });
      const [plan, answer] = [planOf(query), await answerOver(query, logs)];
      expect(encodeValue(plan, answer.totals)).to.equal(
        coder.encode([`${type}[]`, "int256[]"], [keys, [-4, 6]]),
      );
      expect(outputsOfAnswer(plan, answer)).to.deep.include({ key: shown, value: [-4, 6] });
    }
  });

  it("is read back only from the one encoding", async () => {
    const query = transfers.groupBy("value").count();
    const plan = planOf(query);
    const encoded = encodeAnswer(plan, await answerOver(query, [paid(0xaa), paid(0xbb)]));
    const [aa, bb] = [0xaa, 0xbb].map((key) => toBeHex(key, 32).slice(2));
    expect(decodeAnswer(plan, encoded).totals).to.deep.equal(
      new Map([
        [0xaan, 1n],
        [0xbbn, 1n],
      ]),
    );
    for (const changed of [
      "0x",
      `${encoded}00`,
      encoded.slice(0, -64),
      encoded.replace(aa + bb, bb + aa),
      encoded.replace(aa + bb, aa + aa),
      `0xff${encoded.slice(4)}`,
    ])
      expect(() => decodeAnswer(plan, changed as never)).to.throw("not of the types that the query gives");
    expect(() => decodeAnswer(planOf(transfers.count()), encoded)).to.throw("not of the types");
  });

  it("calls a function at the range's last block, and refuses what it cannot read", async () => {
    const chain = await TestChain.start();
    // Returns its block's number, and its first argument.
    const echo = await chain.deployCode("435f5260043560205260405ff3");
    const reverter = await chain.deployCode("5f5ffd");
    await chain.ask("evm_mine");
    const chains = Object.assign(new Party([chain]).chains, { logs: chainsWith([paid(1)]).logs });
    const run = async (target: object, formula: string, to = 2) => {
      const got = call({
        address: echo,
        function: "f(uint256 n) returns (uint256 at, uint256)",
        args: [300],
        ...target,
      });
      const plan = planOf(transfers.zip({ got }).sum(formula));
      return (await runQuery(plan, { from: 1, to }, chains, HOME)).totals.get(0n);
    };
    expect([await run({}, "got.at + got.1"), await run({}, "got.at + got.1", 3)]).to.deep.equal([302n, 303n]);
    for (const [target, message, to] of [
      [{ address: reverter }, "gives no result"],
      [{ address: reverter }, "there is no contract there", 1],
      [{ function: "f(uint256) returns (uint256, uint8)" }, "returns other types"],
      [{ function: "f(uint256) returns (uint256, uint256, uint256)" }, "returns other types"],
      [{ function: "f(uint256)" }, "returns no value of one word"],
      [{ function: "f(uint8) returns (bool)" }, "fits uint8"],
      [
        { function: "f(function) returns (bool)", args: [`0x${"00".repeat(24)}`] },
        "which `args` cannot give",
      ],
      [{ args: [] }, "is not a list of 1"],
    ] as const)
      await expect(run(target, "value", to)).to.be.rejectedWith(LemmaError, message);
  });
});
