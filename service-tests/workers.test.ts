import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { PROVING_KEY_FILE, VERIFYING_KEY_FILE } from "../src/receipt/key";
import { verify } from "../src/receipt/library";
import { MANIFEST_FILE } from "../src/receipt/manifest";
import { buildModel, node, randomTensor } from "../test/helpers/onnx";
import { scratchFolders } from "../test/receipt/harness";
import { Project } from "../test/tasks/project";
import { RUN, withProvers } from "../test/tasks/provers/harness";
import { type Fleet, type Member, withFleets } from "./fleet";

const NO_WORKERS = { service: { workers: 0 } };
const x = randomTensor([1, 1, 8, 8], 1);
const same = { pads: [1, 1, 1, 1] };
const NET = buildModel({
  inputs: { x },
  outputs: ["y"],
  weights: {
    w1: randomTensor([3, 1, 3, 3], 2),
    w2: randomTensor([3, 3, 3, 3], 3),
    w3: randomTensor([192, 2], 4),
  },
  nodes: [
    node("Conv", ["x", "w1"], "a", same),
    node("Relu", ["a"], "b"),
    node("Conv", ["b", "w2"], "c", same),
    node("Relu", ["c"], "d"),
    node("Flatten", ["d"], "e"),
    node("MatMul", ["e", "w3"], "y"),
  ],
});

function filesIn(folder: string): string[] {
  const names = fs.readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.filter((name) => fs.statSync(path.join(folder, name)).isFile()).sort();
}

describe("workers on other machines", () => {
  const scratch = scratchFolders();
  const fleetOn = withFleets();
  const chainsOf = withProvers();
  let project: Project;
  /** Within a folder of keys. */
  let tiny: string;
  before(async () => {
    project = new Project(scratch());
    const { id } = await project.runtime().lemma.setup({ program: "tiny", reporter: project.reporter });
    tiny = path.join("tiny", id);
  });
  const fetchedBy = ({ folder }: Member, key = tiny) => path.join(folder, "service/keys", key);
  const expectProof = async (fleet: Fleet, ticket = fleet.prove()) => {
    const { receipt } = await fleet.client.waitForProvingResult(await ticket);
    expect((await verify({ key: project.path("keys", tiny), receipt })).valid).to.equal(true);
  };

  it("fetch a key, refuse a file that does not have its hash, and keep the key loaded", async () => {
    const fleet = await fleetOn(project, "Redis");
    const keys = scratch();
    fs.cpSync(project.path("keys"), keys, { recursive: true });
    const [, worker] = await Promise.all([fleet.server({ ...NO_WORKERS, paths: { keys } }), fleet.worker()]);
    const [served, fetched] = [path.join(keys, tiny), fetchedBy(worker)];
    const file = path.join(served, PROVING_KEY_FILE);
    const whole = fs.readFileSync(file);

    fs.rmSync(file);
    await expect(expectProof(fleet)).to.be.rejectedWith(/no longer has this job's key/);
    fs.writeFileSync(file, whole.with(-1, whole.at(-1)! ^ 1));
    await expect(expectProof(fleet)).to.be.rejectedWith(/zkey does not have its hash/);
    expect(filesIn(fetched).join()).not.to.contain(PROVING_KEY_FILE);

    fs.writeFileSync(file, whole);
    fs.writeFileSync(path.join(fetched, `${PROVING_KEY_FILE}.0a1b.tmp`), "what a killed worker left");
    await expectProof(fleet);
    expect(filesIn(fetched)).to.deep.equal(filesIn(served));

    for (const folder of [served, fetched])
      for (const name of filesIn(folder)) fs.writeFileSync(path.join(folder, name), "Not read again.");
    await expectProof(fleet);
  });

  it("wait for a server that is away, and fetch a key whose folder they have only in part", async () => {
    const fleet = await fleetOn(project, "Redis");
    const server = await fleet.server(NO_WORKERS);
    const ticket = await fleet.prove();
    await server.end("SIGKILL");
    const keys = scratch();
    for (const name of [MANIFEST_FILE, VERIFYING_KEY_FILE])
      fs.cpSync(project.path("keys", tiny, name), path.join(keys, tiny, name));
    const worker = await fleet.worker({ paths: { keys } });
    await worker.logs("keys unreachable");
    await worker.logs("job given back");
    await fleet.server(NO_WORKERS);
    await expectProof(fleet, Promise.resolve(ticket));
  });

  it("fetch nothing that they have", async () => {
    const fleet = await fleetOn(project, "Redis");
    const own = { paths: { keys: project.path("keys") } };
    const [, worker] = await Promise.all([fleet.server(NO_WORKERS), fleet.worker(own)]);
    await expectProof(fleet);
    expect(fs.existsSync(fetchedBy(worker))).to.equal(false);
  });

  it("share the parts of a split model, through a restart of Redis", async () => {
    project.write("net.onnx", NET);
    const net = { model: "net.onnx", range: [-1, 1] as [number, number], maxConstraints: 8192 };
    const { lemma } = project.runtime({ lemma: { programs: { net } } });
    const run = { program: "net", input: { x: x.data } };
    const key = path.join("net", (await lemma.setup({ program: "net", reporter: project.reporter })).id);
    const fleet = await fleetOn(project, "Redis");
    const [, ...workers] = await Promise.all([
      fleet.server({ ...NO_WORKERS, programs: { net: {} } }),
      fleet.worker(),
      fleet.worker(),
    ]);

    fleet.hold();
    const ticket = await fleet.client.prove(run);
    await Promise.all(workers.map((worker) => fleet.holding(worker)));
    await fleet.redis!.stop("SIGTERM");
    await Promise.all(workers.map((worker) => worker.logs("redis away")));
    await fleet.redis!.start();
    fleet.release();
    const { receipt } = await fleet.client.waitForProvingResult(ticket);
    expect((await verify({ key: project.path("keys", key), receipt })).valid).to.equal(true);
    expect(receipt.outputs).to.deep.equal((await lemma.run({ ...run, reporter: project.reporter })).outputs);

    // Each fetched the proving keys of just the parts that it proved.
    const provingKeysIn = (folder: string) =>
      filesIn(folder).filter((name) => name.endsWith(PROVING_KEY_FILE));
    const shares = workers.map((worker) => provingKeysIn(fetchedBy(worker, key)));
    expect(shares.flat()).to.have.members(provingKeysIn(project.path("keys", key)));
    for (const share of shares) expect(share).not.to.be.empty;
    expect((await fleet.client.listJobs()).jobs).to.have.length(1);
  });

  it("run a Prover, whose result passes its Verifier", async () => {
    const { project, withPair, runtime, chains, at } = await chainsOf("devnet1");
    const { addresses } = await withPair().deploy({ program: "p" });
    const { url, chainId } = runtime({}).network.config as { url: string; chainId: number };
    const networks = { devnet1: { url, chainId } };
    const fleet = await fleetOn(project, "Redis");
    const [, worker] = await Promise.all([
      fleet.server({ ...NO_WORKERS, networks, programs: { p: {} } }),
      fleet.worker({ networks }),
    ]);

    const { args } = await fleet.client.waitForProvingResult(await fleet.client.prove(RUN));
    const board = at("Board", addresses.devnet1);
    await board.connect(await chains[0].getSigner()).getFunction("post")(...args);
    expect(await board.last()).to.equal(42n);
    const unlucky = await fleet.client.prove({ ...RUN, input: [13, RUN.input[1]] });
    await expect(fleet.client.waitForProvingResult(unlucky)).to.be.rejectedWith(/Unlucky/);
    await worker.logs("job failed");
    expect(worker.logged("job done")).to.have.length(1);
  });
});
