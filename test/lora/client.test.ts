import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { json } from "node:stream/consumers";
import { expect } from "chai";
import { checkReceipts, connect, serve, type Server } from "../../src/lora";
import type { Query } from "../../src/lora/protocol";
import { batchesOf } from "../../src/lora/statement";
import type { Key } from "../../src/receipt/key";
import { proveRun } from "../../src/receipt/prove";
import type { Receipt } from "../../src/receipt/receipt";
import { silentReporter } from "../../src/support/reporter";
import { flipDigit, scratchFolders } from "../receipt/harness";
import { copyOf, editJson, errorOf, published, QUERY, rowsOf, RUNS } from "./harness";

type Published = Awaited<ReturnType<typeof published>>;

describe("a user of LoRA adapters", () => {
  const scratch = scratchFolders();
  let ann: Published, bo: Published, server: Server;
  const trusting = ({ folder }: Published, url = server.url) => ({ adapter: folder, url, trustOwner: true });

  before(async () => {
    const root = scratch();
    ann = await published(root, "f32");
    bo = await published(root, "bf16-patterns", { name: "bo" });
    server = await serve({ adapters: [ann.folder, bo.folder], keys: ann.store, budget: 1000, port: 0 });
  });
  after(() => server.stop());

  it("gets PEFT's deltas for every module, over several proofs", async () => {
    const client = await connect([trusting(bo)]);
    expect(client.modules[0]).to.deep.equal({ name: QUERY, inputs: 6, outputs: 4 });
    for (const [module, { activations, deltas }] of Object.entries(RUNS["bf16-patterns"])) {
      const answer = await client.query(module, activations);
      expect(errorOf(answer.deltas, deltas), module).to.be.below(0.002);
      expect(answer.contributors[0].receipts).to.have.length(2);
    }
  });

  it("keeps each token's precision, whatever the others' size", async () => {
    const { activations, deltas } = RUNS.f32[QUERY];
    const sizes = [1e-20, 1, 1e20];
    const rows = activations.map((row, t) => Float64Array.from(row, (value) => value * sizes[t]));
    const answer = await (await connect([trusting(ann)])).query(QUERY, rows);
    const unscaled = answer.deltas.map((row, t) => row.map((value) => value / sizes[t]));
    expect(errorOf(unscaled, deltas)).to.be.below(0.002);
  });

  it("adds up the contributors that adapt a module", async () => {
    const client = await connect([trusting(ann), trusting(bo)]);
    const { deltas, contributors } = await client.query(QUERY, rowsOf(1));
    expect(contributors.map(({ name }) => name)).to.deep.equal(["ann", "bo"]);
    const [first, second] = contributors.map((each) => each.deltas[0]);
    expect(deltas).to.deep.equal([first.map((value, i) => value + second[i])]);
    expect((await client.query("layers.1.value", rowsOf(1))).contributors).to.have.length(1);
    await expect(client.query("head", rowsOf(1))).to.be.rejectedWith(
      'No contributor adapts the module "head"',
    );
  });

  it("takes no owner's key on trust unless told to", async () => {
    const contributor = { adapter: ann.folder, url: server.url };
    await expect(connect([contributor])).to.be.rejectedWith("can forge any deltas");
    const other = { ...contributor, audited: bo.description.commitment, trustOwner: true };
    await expect(connect([other])).to.be.rejectedWith("and you audited");
    expect((await connect([{ ...contributor, audited: ann.description.commitment }])).modules).to.have.length(
      1,
    );
  });

  it("refuses adapters that do not go together", async () => {
    await expect(connect([trusting(ann), trusting(ann)])).to.be.rejectedWith("Give each once");
    await expect(connect([trusting(ann, "localhost:1")])).to.be.rejectedWith("not an http or https");
    const adapter = copyOf(path.join(__dirname, "fixtures/f32"), scratch());
    editJson(path.join(adapter, "adapter_config.json"), (config: object) =>
      Object.assign(config, { base_model_name_or_path: "another" }),
    );
    const cy = await published(scratch(), "f32", { name: "cy", adapter });
    await expect(connect([trusting(ann), trusting(cy)])).to.be.rejectedWith("name other base models");
  });

  describe("with a dishonest owner", () => {
    let reply: (query: Query, response: http.ServerResponse) => unknown;
    const owner = http.createServer(async (request, response) => {
      const receipts = await reply((await json(request)) as Query, response);
      if (receipts !== undefined) response.end(JSON.stringify({ receipts }));
    });
    const url = () => `http://127.0.0.1:${(owner.address() as AddressInfo).port}`;
    before(() => once(owner.listen(0, "127.0.0.1"), "listening"));
    after(() => owner.close().closeAllConnections());

    async function proven({ tokens, nonce }: Query, key: Key = ann.keys[0]): Promise<Receipt[]> {
      const receipts = [];
      for (const { inputs, context } of batchesOf(ann.description.modules[0], tokens, nonce)) {
        const values = [...inputs.activations, ...inputs.exponents].map(BigInt);
        receipts.push((await proveRun(key, values, context, silentReporter)).receipt);
      }
      return receipts;
    }

    async function expectCaught(cheat: typeof reply, message: string, rows = rowsOf(1)): Promise<void> {
      reply = cheat;
      const receipts = scratch();
      const client = await connect([trusting(ann, url())], { receipts });
      await expect(client.query(QUERY, rows)).to.be.rejectedWith(message);
      expect(fs.readdirSync(receipts)).to.be.empty;
    }

    const altered = (change: (receipt: Receipt) => object, key?: Key) => async (query: Query) =>
      (await proven(query, key)).map((receipt) => ({ ...receipt, ...change(receipt) }));

    it("catches another adapter, under its own key's id or the published one", async () => {
      await expectCaught((query) => proven(query, bo.keys[0]), "not the published");
      await expectCaught(
        altered(() => ({ id: ann.keys[0].id }), bo.keys[0]),
        "does not hold",
      );
    });

    it("catches other weights under the very same proving key", async () => {
      const request = { adapter: copyOf(path.join(__dirname, "fixtures/f32"), scratch()), keys: ann.store };
      const file = path.join(request.adapter, "adapter_model.safetensors");
      fs.writeFileSync(file, fs.readFileSync(file).fill(0, fs.statSync(file).size - 4));
      const [retrained] = (await published(scratch(), "f32", request)).keys;
      expect(retrained.provingKeyHash).to.equal(ann.keys[0].provingKeyHash);
      await expectCaught(
        altered(() => ({ id: ann.keys[0].id }), retrained),
        "does not hold",
      );
    });

    it("catches a proof of other activations, or of another scale", async () => {
      for (const change of [{ activations: [1, 2, 3, 4, 5, 6] }, { exponent: 7 }]) {
        const swapped = (query: Query) => proven({ ...query, tokens: [{ ...query.tokens[0], ...change }] });
        await expectCaught(swapped, "other activations than were sent");
        const relabelled = async (query: Query) => {
          const [{ inputs }] = batchesOf(ann.description.modules[0], query.tokens, query.nonce);
          return [{ ...(await swapped(query))[0], inputs }];
        };
        await expectCaught(relabelled, "does not hold");
      }
    });

    it("catches a delta that is off by the least step", async () => {
      const nudge = ({ outputs: { deltas } }: Receipt) => ({
        outputs: { deltas: deltas.with(2, Number(deltas[2]) + 1) },
      });
      await expectCaught(altered(nudge), "does not hold");
    });

    it("catches a replay, though the activations are the same", async () => {
      let earlier: Receipt[] = [];
      reply = async (query) => (earlier = await proven(query));
      await (await connect([trusting(ann, url())])).query(QUERY, rowsOf(1));
      await expectCaught(() => earlier, "may be a replay");
      const relabelled = async (query: Query) => [
        { ...earlier[0], context: (await proven(query))[0].context },
      ];
      await expectCaught(relabelled, "does not hold");
      const twice = async (query: Query) => Array(2).fill((await proven(query))[0]);
      await expectCaught(twice, "may be a replay", Array(4).fill(rowsOf(1)[0]));
    });

    it("takes nothing but one receipt for each batch", async () => {
      await expectCaught(async (query) => (await proven(query)).slice(1), "not a list of 2", rowsOf(3));
      const file = path.join(scratch(), "receipt.json");
      const asPath = async (query: Query) => {
        fs.writeFileSync(file, JSON.stringify((await proven(query))[0]));
        return [file];
      };
      await expectCaught(asPath, "something other than a receipt");
      await expectCaught(() => [null], "something other than a receipt");
      await expectCaught(() => "x".repeat(2 ** 17), "sent over");
      await expectCaught(
        (_, response) => void response.writeHead(307, { location: "/" }).end(),
        "status 307",
      );
      await expectCaught(
        (_, response) => void response.writeHead(400).end('{"error":"\\u001b[2J"}'),
        "\\u001b",
      );
    });

    it("gives up on an owner who never finishes", async () => {
      reply = (_, response) => void response.write("{");
      const client = await connect([trusting(ann, url())], { timeoutSeconds: 1 });
      await expect(client.query(QUERY, rowsOf(1))).to.be.rejectedWith("did not answer within 1 s");
    });

    it("catches a key or a scale that was swapped in the publication", async () => {
      const ask = async (folder: string) =>
        (await connect([trusting({ ...ann, folder })])).query(QUERY, rowsOf(1));
      const [own, other] = [ann.keys[0].id, path.join(bo.folder, bo.keys[0].id)];
      const [whole, half, scaled] = [0, 1, 2].map(() => copyOf(ann.folder, scratch()));
      copyOf(other, path.join(whole, own));
      await expect(ask(whole)).to.be.rejectedWith("is not the one published");
      copyOf(path.join(other, "verification_key.json"), path.join(half, own, "verification_key.json"));
      await expect(ask(half)).to.be.rejectedWith("do not give its id");
      editJson(
        path.join(scaled, "adapter.json"),
        ({ modules }: { modules: { exponent: number }[] }) => modules[0].exponent++,
      );
      await expect(ask(scaled)).to.be.rejectedWith("does not give its own commitment");
    });
  });

  describe("checking a folder of receipts", () => {
    let kept: string;
    const check = (receipts: string, adapters = [ann.folder, bo.folder]) =>
      checkReceipts({ adapters, receipts });
    before(async () => {
      kept = scratch();
      await (await connect([trusting(ann), trusting(bo)], { receipts: kept })).query(QUERY, rowsOf(3));
    });

    it("passes what a client kept, and says whose each is", async () => {
      const { valid, receipts } = await check(kept);
      expect(valid).to.be.true;
      expect(receipts.map((each) => each.valid && each.adapter)).to.deep.equal(["ann", "ann", "bo", "bo"]);
    });

    it("names each bad file, and goes on", async () => {
      const folder = copyOf(kept, scratch());
      const [first, second] = fs.readdirSync(folder).sort();
      copyOf(path.join(folder, first), path.join(folder, "more/copy.JSON"));
      editJson(
        path.join(folder, second),
        (receipt: Receipt) => (receipt.context = flipDigit(receipt.context, 9)),
      );
      fs.writeFileSync(path.join(folder, "torn.json"), "{");
      const { valid, receipts } = await check(folder, [ann.folder]);
      expect(valid).to.be.false;
      const reasons = [
        /^valid$/,
        /does not hold/,
        /none of the/,
        /none of the/,
        /repeats the context/,
        /not JSON/,
      ];
      expect(receipts).to.have.length(reasons.length);
      receipts.forEach((each, i) =>
        expect(each.valid ? "valid" : each.reason, each.file).to.match(reasons[i]),
      );
    });

    it("does not pass an empty or missing folder", async () => {
      await expect(check(scratch())).to.be.rejectedWith("has 0 .json files");
      await expect(check(path.join(kept, "none"))).to.be.rejectedWith("Cannot list");
    });
  });
});
