import path from "node:path";
import { expect } from "chai";
import { checkReceipts, connect, publish, serve } from "hardhat-lemma/lora";
import { activationsOf, ADAPTERS, inScratchFolder, MODULE } from "../parties";

describe("lora", () => {
  it("gives proven deltas until the budget is spent", () =>
    inScratchFolder(async (folder) => {
      const [keys, out, receipts] = ["keys", "ann", "receipts"].map((name) => path.join(folder, name));
      await publish({ adapter: ADAPTERS.ann, name: "ann", keys, out, tokens: 2 });
      const server = await serve({ adapters: [out], keys, budget: 2, port: 0 });
      try {
        const client = await connect([{ adapter: out, url: server.url, trustOwner: true }], { receipts });
        const [row] = activationsOf(1);
        const { deltas } = await client.query(MODULE, [row, row.map((value) => 2 * value)]);
        expect(deltas[0]).to.have.length(32).and.not.to.include(0);
        expect(deltas[1]).to.deep.equal(deltas[0].map((value) => 2 * value));
        expect((await checkReceipts({ adapters: [out], receipts })).valid).to.equal(true);
        await expect(client.query(MODULE, [row])).to.be.rejectedWith("budget has 0 left");
      } finally {
        await server.stop();
      }
    }));
});
