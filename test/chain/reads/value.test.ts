import { expect } from "chai";
import { getBytes } from "ethers";
import { Evidence } from "../../../src/chain/data/evidence";
import { ChainReader } from "../../../src/chain/data/reader";
import { EMPTY_CODE_HASH, EMPTY_ROOT } from "../../../src/chain/data/trie";
import { l1Of } from "../../../src/chain/reads/l1";
import { HEADER_FIELDS } from "../../../src/chain/reads/read";
import { NoSuchValueError, valueAt } from "../../../src/chain/reads/value";
import { LemmaError } from "../../../src/support/errors";
import { addressOf, headerWith, type Shape, word } from "../data/harness";
import { OWN, readsAt, stateOf } from "./harness";

const [TOKEN, NOBODY] = [addressOf(0xab), addressOf(2)];
const at = readsAt(9n);

async function readerFor(shape?: Shape) {
  const state = await stateOf([
    { address: TOKEN, nonce: 3n, balance: 4n, codeHash: word(5), slots: [[6n, 7n]] },
  ]);
  const header = headerWith({ stateRoot: state.root }, shape);
  const evidence = new Evidence();
  evidence.addBlock({ chainId: OWN, header });
  for (const node of [...(await state.accountProof(TOKEN)), ...(await state.slotProof(TOKEN, 6n))])
    evidence.add("nodes", getBytes(node));
  return { reader: new ChainReader(evidence), header };
}

describe("valueAt", () => {
  it("gives slots and fields, with an absent account as an empty one", async () => {
    const { reader, header } = await readerFor();
    const reads = [
      at.slot(TOKEN, 6n, 7n),
      at.slot(TOKEN, 8n, 0n),
      at.slot(NOBODY, 6n, 0n),
      at.account(TOKEN, 0n, 3n),
      at.account(TOKEN, 1n, 4n),
      at.account(TOKEN, 3n, 5n),
      ...[0n, 0n, EMPTY_ROOT, EMPTY_CODE_HASH].map((value, key) => at.account(NOBODY, BigInt(key), value)),
      ...Object.entries(HEADER_FIELDS).map(([name, key]) =>
        at.header(key, header[name as keyof typeof HEADER_FIELDS]!),
      ),
    ];
    for (const read of reads) expect(await valueAt(reader, read)).to.equal(read.value);
  });

  it("refuses what the contract cannot hold", async () => {
    const { reader } = await readerFor("frontier");
    const locations = [
      ...[6n, 12n, HEADER_FIELDS.baseFeePerGas, 256n, -1n].map((key) => at.header(key, 0n)),
      { ...at.header(11n, 0n), account: TOKEN },
      at.account(TOKEN, 4n, 0n),
      at.slot(TOKEN, 2n ** 256n, 0n),
      { ...at.slot(TOKEN, 6n, 0n), blockNumber: 2n ** 64n + 9n },
    ];
    for (const location of locations)
      await expect(valueAt(reader, location)).to.be.rejectedWith(NoSuchValueError);
  });
});

describe("l1Of", () => {
  it("knows the L1 of each known OP Stack chain, and of no other", () => {
    expect([10, 8453, 480].map((id) => l1Of(id))).to.deep.equal([1, 1, 1]);
    for (const id of [11155420, 84532, 4801]) expect(l1Of(id)).to.equal(11155111);
    for (const id of [1, 42161, 137, OWN, 5000]) expect(l1Of(id)).to.equal(undefined);
  });

  it("takes the user's word only for a local or unknown chain", () => {
    expect([l1Of(OWN, 31338), l1Of(5000, 1), l1Of(10, 1)]).to.deep.equal([31338, 1, 1]);
    expect(() => l1Of(10, 11155111)).to.throw(LemmaError, "settles on chain 1.");
    expect(() => l1Of(42161, 1)).to.throw(LemmaError, "is not an OP Stack chain");
    for (const stated of [0, -1, 1.5, OWN])
      expect(() => l1Of(OWN, stated)).to.throw(LemmaError, "cannot be the L1");
  });
});
