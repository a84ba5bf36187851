import { expect } from "chai";
import { toBeHex, toQuantity } from "ethers";
import { ChainDataError } from "../../../src/chain/data/errors";
import { logsIn } from "../../../src/chain/logs/receipts";
import { addressOf, headerWith, word } from "../data/harness";
import { encodeReceipt, type Event, eventOf, OTHER, receiptWith, rootOf, TOKEN } from "./harness";

const EVENTS: Event[] = [eventOf(0xab), { address: OTHER, topics: [], data: "0x" }];
const headerOf = async (...values: string[]) => headerWith({ receiptsRoot: await rootOf(values) });

describe("a block's receipts", () => {
  type Form = [fields: Record<string, unknown>, encoding: Parameters<typeof encodeReceipt>[1]];
  const bare = { prefix: "0x" };
  const early = { ...bare, outcome: word(7) };
  const deposit = { type: "0x7e", depositNonce: "0x105" };
  const typed = (type: number): [string, Form] => [
    `of type ${toQuantity(type)}`,
    [{ type: toQuantity(type) }, { prefix: toBeHex(type) }],
  ];
  const FORMS: Record<string, Form> = {
    "before Byzantium": [{ type: undefined, status: undefined, root: word(7) }, early],
    "before Byzantium, with a null status": [{ type: "0x0", status: null, root: word(7) }, early],
    "before Byzantium, with a status too": [{ type: "0x0", root: word(7) }, early],
    "after Byzantium, with a root too": [{ type: "0x0", root: word(7) }, bare],
    "after Byzantium, with an empty root": [{ type: "0x0", root: "0x" }, bare],
    "of type 0": [{ type: "0x0" }, bare],
    "with padded quantities": [{ type: "0x02", status: "0x00", cumulativeGasUsed: "0x0000" }, {}],
    ...Object.fromEntries([1, 2, 3, 4, 0x64, 0x65, 0x66, 0x67, 0x68, 0x69, 0x6a, 0x7f].map(typed)),
    "of Arbitrum's legacy type": [{ type: "0x78" }, bare],
    "of a deposit before Regolith": [{ type: "0x7e" }, { prefix: "0x7e" }],
    "of a deposit before Canyon": [{ ...deposit, depositReceiptVersion: null }, { prefix: "0x7e" }],
    "of a deposit after Canyon": [
      { ...deposit, depositReceiptVersion: "0x1" },
      { prefix: "0x7e", more: ["0x0105", "0x01"] },
    ],
    "of a first deposit after Canyon": [
      { ...deposit, depositNonce: "0x0", depositReceiptVersion: "0x1" },
      { prefix: "0x7e", more: ["0x", "0x01"] },
    ],
  };

  for (const [name, [fields, encoding]] of Object.entries(FORMS)) {
    it(`are read ${name}`, async () => {
      const receipts = [receiptWith([], fields), receiptWith(EVENTS, fields)];
      const header = await headerOf(...receipts.map((each) => encodeReceipt(each, encoding)));
      expect(logsIn(header, receipts)).to.deep.equal(
        EVENTS.map((event, index) => ({ ...event, blockNumber: 9, timestamp: "0xc", txIndex: 1, index })),
      );
      expect(() => logsIn(header, [receipts[0], { ...receipts[1], logs: EVENTS.slice(1) }])).to.throw(
        "do not hash",
      );
    });
  }

  it("agree with the vector for a deposit after Canyon in op-reth's tests", async () => {
    const header = await headerOf(`0x7ef9010d0182b741b90100${"00".repeat(256)}c0833d3bbf01`);
    const receipt = receiptWith([], {
      type: "0x7e",
      cumulativeGasUsed: toQuantity(46913),
      depositNonce: toQuantity(4012991),
    });
    expect(logsIn(header, [{ ...receipt, depositReceiptVersion: "0x1" }])).to.deep.equal([]);
    expect(() => logsIn(header, [receipt])).to.throw("do not hash");
  });

  it("give hex in lower case, and no place that the node states", async () => {
    const header = await headerOf(encodeReceipt(receiptWith([EVENTS[0]])));
    const upper = (hex: string) => `0x${hex.slice(2).toUpperCase()}`;
    const { address, topics, data } = EVENTS[0];
    const stated = { blockNumber: "0x1", transactionIndex: "0x5", logIndex: "0x6", removed: true };
    const log = { ...stated, address: upper(address), topics: topics.map(upper), data: upper(data) };
    expect(logsIn(header, [{ ...receiptWith([EVENTS[0]]), ...stated, logs: [log] }])).to.deep.equal([
      { ...EVENTS[0], blockNumber: 9, timestamp: "0xc", txIndex: 0, index: 0 },
    ]);
  });

  it("are refused by name when malformed, even if they would give the same bytes", async () => {
    const receipt = receiptWith([EVENTS[0]]);
    const header = await headerOf(encodeReceipt(receipt));
    const withLog = (fields: object) => [{ ...receipt, logs: [{ ...EVENTS[0], ...fields }] }];
    const cases: [unknown, string][] = [
      [null, "receipts are missing"],
      [[null], "receipts are missing"],
      [[{ ...receipt, type: "0x102" }], "type"],
      [[{ ...receipt, type: "0x80" }], "type"],
      [[{ ...receipt, status: 1 }], "status"],
      [[{ ...receipt, status: undefined }], "do not hash"],
      [[{ ...receipt, cumulativeGasUsed: "21000" }], "cumulativeGasUsed"],
      [[{ ...receipt, logsBloom: undefined }], "logsBloom"],
      [[{ ...receipt, logs: null }], "logs are missing"],
      [[{ ...receipt, type: "0x7e", depositReceiptVersion: "0x1" }], "depositNonce"],
      [withLog({ address: `${TOKEN}00` }), "address"],
      [withLog({ topics: "0x" }), "list of topics"],
      [withLog({ topics: [addressOf(1)] }), "topic"],
      [withLog({ data: `${EVENTS[0].data}0` }), "data"],
      [withLog({ data: `${EVENTS[0].data}zz` }), "data"],
      // Buffer reads only a character's low byte, which here is that of "0".
      [withLog({ data: EVENTS[0].data.replace("x0", "x\u0130") }), "data"],
    ];
    expect(logsIn(header, withLog({}))).to.have.length(1);
    for (const [reply, words] of cases)
      expect(() => logsIn(header, reply), words).to.throw(ChainDataError, words);
  });
});
