// `tsc` checks each use here against the source. The last test checks them against the declarations that are published.

import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import ts from "typescript";
import { call, events, type Query, queryHash, type Stream } from "../../../src/programs/query/library";
import { scratchFolders } from "../../receipt/harness";
import { REPOSITORY } from "../../tasks/plugin";

const address = `0x${"a1".repeat(20)}`;
const swaps = events({
  address,
  event: "event Swap(address indexed trader, int256 amount, string note, uint256[2] both)",
});
const syncs = events({ address: [address], event: "Sync(uint112 reserve0, uint112 reserve1)" });
const price = call({ address, function: "function price() view returns (uint256)" });
const round = call({ address, function: "round(uint80 id) returns (int256 answer, uint256)", args: [1n] });
const loose: { text: string; count: number; large: bigint; event: string } = {
  text: "amount",
  count: 5,
  large: 5n,
  event: "Loose(uint256 indexed a)",
};
const total = (stream: Stream<"amount">) => stream.sum("amount");

const RIGHT: Query[] = [
  swaps
    .filter("amount > 0 && trader != log.address || true")
    .sum("abs(amount) * 1.5e18 + block.number % 0xff"),
  swaps.map({ size: "abs(amount)", late: "block.timestamp > 5" }).groupBy("late").max("size"),
  swaps.zip({ sync: syncs }).sum("mulDiv(amount, sync.reserve0, sync.reserve1) + sync.log.index"),
  swaps.zip({ a: syncs.map({ k: "reserve0" }).zip({ price }) }).sum("a.k * a.price"),
  swaps.zip({ price, round, all: swaps.count() }).mean("price * round.answer / round.1 / all"),
  swaps.fold(0n, "(total * 9 + amount) / 10", { type: "int256" }),
  swaps.sum(`amount > 0
    ? amount
    : -amount`),
  swaps.filter(`trader == ${address}`).count(),
  swaps.filter(`amount > ${loose.count} && amount < ${loose.large}`).count(),
  swaps.map({ scaled: `amount * 1e${loose.count}` }).sum("scaled"),
  swaps.map({ same: loose.text }).filter("same > 0").sum(loose.text),
  total(swaps),
  events({ address, event: loose.event, where: { a: [1, 2n] } }).sum("a"),
  events({ address, event: "Paid(address indexed to, uint value)", where: { to: address } }).sum("value"),
  events({ address, event: "event Paid(address indexed to, uint value);", where: { to: address } }).sum(
    "value",
  ),
  events({
    address,
    event: `event Paid(
      address indexed to,
      uint256 value
    )`,
    where: { to: address },
  }).sum("value"),
];

const WRONG = [
  // @ts-expect-error -- misspelt
  () => swaps.sum("amuont"),
  // @ts-expect-error -- among right ones
  () => swaps.filter("amount>0&&(size<1)").count(),
  // @ts-expect-error -- not of one word
  () => swaps.sum("note"),
  // @ts-expect-error -- nor is this
  () => swaps.sum("both"),
  // @ts-expect-error -- a map sees the row as it was
  () => swaps.map({ a: "amount", b: "a" }).count(),
  // @ts-expect-error -- only a fold has it
  () => swaps.sum("total"),
  // @ts-expect-error -- a key's formula is checked too
  () => swaps.groupBy("who").count(),
  // @ts-expect-error -- it is sync.reserve0
  () => swaps.zip({ sync: syncs }).sum("reserve0"),
  // @ts-expect-error -- not of that stream
  () => swaps.zip({ sync: syncs }).sum("sync.amount"),
  // @ts-expect-error -- it has several values
  () => swaps.zip({ round }).sum("round"),
  // @ts-expect-error -- not among them
  () => swaps.zip({ round }).sum("round.price"),
  // @ts-expect-error -- before a placeholder
  () => swaps.filter(`amuont > ${loose.count}`).count(),
  // @ts-expect-error -- not indexed
  () => events({ address, event: "Paid(address indexed to, uint value)", where: { value: 1 } }).count(),
  // @ts-expect-error -- nothing is indexed
  () => events({ address, event: "Paid(address to)", where: { to: address } }).count(),
  // @ts-expect-error -- groups are not a stream
  () => swaps.zip({ groups: swaps.groupBy("trader") }).count(),
  // @ts-expect-error -- a stream is not yet a query
  () => queryHash(swaps),
];

describe("the builder's types", () => {
  const scratch = scratchFolders();

  it("accept what runs, and refuse what does not", () => {
    for (const query of RIGHT) expect(queryHash(query)).to.match(/^0x[0-9a-f]{64}$/);
    for (const build of WRONG) expect(build).to.throw(/not a column|not an indexed|malformed/);
  });

  it("do so from the published declarations", () => {
    const root = scratch();
    fs.symlinkSync(path.join(REPOSITORY, "node_modules"), path.join(root, "node_modules"), "junction");
    const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => expect.fail() };
    const { options } = ts.getParsedCommandLineOfConfigFile(
      path.join(REPOSITORY, "tsconfig.build.json"),
      { types: [] },
      host,
    )!;
    const sources = ["library", "data", "column-types"].map((name) =>
      path.join(REPOSITORY, `src/programs/query/${name}.ts`),
    );
    for (const source of sources) {
      const program = ts.createProgram([source], { ...options, noResolve: true, noCheck: true });
      program.emit(
        undefined,
        (file, text) => fs.writeFileSync(path.join(root, path.basename(file)), text),
        undefined,
        true,
      );
    }
    const uses = /^const address[^]*?(?=^describe)/m.exec(fs.readFileSync(__filename, "utf8"))![0];
    const file = path.join(root, "uses.ts");
    fs.writeFileSync(
      file,
      `import { call, events, type Query, queryHash, type Stream } from "./library";\n${uses}`,
    );
    const program = ts.createProgram([file], { ...options, rootDir: root, skipLibCheck: false });
    const faults = program
      .getSourceFiles()
      .filter(({ fileName }) => path.dirname(path.resolve(fileName)) === root)
      .flatMap((each) => program.getSemanticDiagnostics(each))
      .map(
        ({ file, start, messageText }) =>
          `${file!.text.slice(start).split("\n")[0]}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`,
      );
    expect(fs.readFileSync(path.join(root, "library.d.ts"), "utf8")).not.to.include("StreamData");
    expect(faults).to.deep.equal([]);
  });
});
