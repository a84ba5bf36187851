import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { connect, serve, type ServeOptions, type Server } from "../../src/lora";
import { Budget } from "../../src/lora/budget";
import { Owner } from "../../src/lora/owner";
import { openPublications } from "../../src/lora/publication";
import { RateLimit } from "../../src/support/rate";
import { toBytes32 } from "../../src/receipt/names";
import { silentReporter } from "../../src/support/reporter";
import { scratchFolders } from "../receipt/harness";
import { copyOf, published, QUERY, rowsOf } from "./harness";

const TOKEN = { activations: [31337, 2, 3, 4, 5, 6], exponent: 0 };

describe("an adapter's server", () => {
  const scratch = scratchFolders();
  const servers: Server[] = [];
  let ann: Awaited<ReturnType<typeof published>>;
  before(async () => (ann = await published(scratch(), "f32")));
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));

  const queryOf = (fields: object = {}) => ({
    ...{ adapter: ann.description.commitment, module: QUERY, nonce: toBytes32(1n), tokens: [TOKEN] },
    ...fields,
  });

  /** With a budget of its own, unless `keys` is given. */
  async function start(options: Partial<ServeOptions> = {}) {
    const { keys = copyOf(ann.store, scratch()) } = options;
    const notes: string[] = [];
    const reporter = { ...silentReporter, note: (note: string) => void notes.push(note) };
    const server = await serve({ adapters: [ann.folder], budget: 5, port: 0, reporter, ...options, keys });
    servers.push(server);
    const client = await connect([
      { adapter: options.adapters?.[0] ?? ann.folder, url: server.url, trustOwner: true },
    ]);
    const post = async (body: object | string, init: RequestInit = {}, route = "/v1/deltas") => {
      const text = typeof body === "string" ? body : JSON.stringify(body);
      const response = await fetch(server.url + route, { method: "POST", body: text, ...init });
      const answer = (await response.json()) as { code?: string; error?: string };
      return { status: response.status, retry: response.headers.get("retry-after"), ...answer };
    };
    return { ...server, keys, notes, post, ask: (tokens: number) => client.query(QUERY, rowsOf(tokens)) };
  }

  it("listens on loopback, and warns of a budget that reveals the weights", async () => {
    const { url, notes } = await start();
    expect(url).to.match(/^http:\/\/127\.0\.0\.1:/);
    expect(notes.join()).to.include("6 tokens give away layers.0.query");
    expect((await start({ budget: 1 })).notes).to.be.empty;
  });

  it("does not start without a budget, a host or the weights", async () => {
    for (const budget of [undefined, 0, 1.5, NaN])
      await expect(start({ budget })).to.be.rejectedWith("`budget`");
    await expect(start({ host: "" })).to.be.rejectedWith("The host is empty");
    const keys = copyOf(ann.store, scratch());
    fs.rmSync(path.join(keys, ann.keys[0].program, ann.keys[0].id, "weights.secret.json"));
    await expect(start({ keys })).to.be.rejectedWith("weights.secret.json is not there");
  });

  it("counts tokens, all of a query's or none, through a restart and a new key", async () => {
    const first = await start();
    await first.ask(3);
    await expect(first.ask(3)).to.be.rejectedWith(/status 403.*has 2 left/);
    await first.stop();
    const { folder } = await published(scratch(), "f32", { keys: first.keys, tokens: 1 });
    const second = await start({ keys: first.keys, adapters: [folder] });
    await expect(second.ask(3)).to.be.rejectedWith("has 2 left");
    expect((await second.ask(2)).deltas).to.have.length(2);
    await expect(second.ask(1)).to.be.rejectedWith("has 0 left");
  });

  it("holds a greedy user to the budget, over two servers at once", async () => {
    const first = await start({ queue: 16 });
    const second = await start({ queue: 16, keys: first.keys });
    const answers = await Promise.all(
      Array.from({ length: 16 }, (_, i) => [first, second][i % 2].post(queryOf())),
    );
    expect(answers.filter(({ status }) => status === 200)).to.have.length(5);
    expect(answers.filter(({ code }) => code === "budget")).to.have.length(11);
  });

  it("never takes a damaged record for a fresh budget", async () => {
    const folder = scratch();
    expect(await (await Budget.open(folder, 5)).spend(2)).to.be.true;
    expect((await Budget.open(folder, 1)).left).to.equal(0);
    for (const [text, message] of [
      ["", "is empty"],
      ['{"version":1,"spent":-9}', "malformed"],
      ['{"version":2}', "Upgrade"],
    ]) {
      fs.writeFileSync(path.join(folder, "1.json"), text);
      await expect(Budget.open(folder, 5)).to.be.rejectedWith(message);
    }
  });

  it("refuses a bad request by its fault, charges nothing, and repeats no activation", async () => {
    const { post, ask, notes } = await start();
    const withToken = (fields: object) => queryOf({ tokens: [{ ...TOKEN, ...fields }] });
    const endless = new Blob([" ".repeat(2 ** 20)]).stream();
    const cases = [
      [await post(queryOf(), {}, "/other"), 404, "route"],
      [await post(queryOf(), { headers: { origin: "null" } }), 403, "origin"],
      [await post("[31337,"), 400, "malformed"],
      [await post(" ".repeat(2 ** 20)), 413, "size"],
      [await post("", { body: endless, duplex: "half" } as RequestInit), 413, "size"],
      [await post(queryOf({ adapter: toBytes32(2n) })), 404, "adapter"],
      [await post(queryOf({ module: "constructor" })), 404, "module"],
      [await post(queryOf({ tokens: [] })), 400, "malformed"],
      [await post(queryOf({ tokens: Array(257).fill(TOKEN) })), 400, "malformed"],
      // Two tokens for the price of one.
      [await post(withToken({ activations: Array(12).fill(31337) })), 400, "malformed"],
      [await post(withToken({ activations: TOKEN.activations.with(1, 313370) })), 400, "malformed"],
      [await post(withToken({ exponent: 0.5 })), 400, "malformed"],
    ] as const;
    for (const [answer, status, code] of cases) expect(answer).to.include({ status, code });
    expect((await post(queryOf())).status).to.equal(200);
    expect((await ask(4)).deltas).to.have.length(4);
    expect(JSON.stringify([cases, notes])).not.to.include("31337");
  });

  it("keeps its own failure to its log, and goes on serving", async () => {
    const { post, keys, notes } = await start();
    const zkey = path.join(keys, ann.keys[0].program, ann.keys[0].id, "circuit.zkey");
    fs.renameSync(zkey, `${zkey}.away`);
    const failed = await post(queryOf());
    expect(failed).to.include({ status: 500, error: "The owner could not answer. Its log says why." });
    expect(notes.at(-1)).to.include("circuit.zkey");
    fs.renameSync(`${zkey}.away`, zkey);
    expect((await post(queryOf())).status).to.equal(200);
  });

  it("limits the rate, and says how long to wait", async () => {
    const { post } = await start({ rate: 1 });
    await post("");
    const refused = await post(queryOf());
    expect(refused).to.include({ status: 429, code: "rate" });
    expect(Number(refused.retry)).to.be.within(1, 60);

    const rate = new RateLimit(2);
    const requests = [
      ["a", 0],
      ["a", 1],
      ["a", 20_000],
      ["b", 20_000],
      ["a", 60_000],
    ] as const;
    expect(requests.map(([address, now]) => rate.waitFor(address, now))).to.deep.equal([0, 0, 40, 0, 0]);
  });

  it("refuses past its queue at no charge, and proves nothing for a user who has left", async () => {
    const settings = { keys: copyOf(ann.store, scratch()), budget: 3, queue: 2 };
    const owner = await Owner.open(await openPublications([ann.folder]), settings, silentReporter);
    const answers = [true, false, true].map((isWanted) => owner.answer(queryOf(), () => isWanted));
    await expect(answers.pop()).to.be.rejectedWith("2 queries are in hand");
    expect((await Promise.all(answers)).map(({ length }) => length)).to.deep.equal([1, 0]);
    expect(await owner.answer(queryOf(), () => true)).to.have.length(1);
  });
});
