import { createHash } from "node:crypto";
import fs from "node:fs";
import type http from "node:http";
import { expect } from "chai";
import { download } from "../../src/groth16/ceremony/download";
import { silentReporter } from "../../src/support/reporter";
import { scratchFolders } from "../receipt/harness";
import { fileServer, sendRange } from "./helpers/server";

const BYTES = Buffer.from(Array.from({ length: 50_000 }, (_, index) => (index * index) % 251));
const hash = createHash("blake2b512").update(BYTES).digest("hex");

describe("downloading Powers of Tau", () => {
  const scratch = scratchFolders();
  const server = fileServer();

  function job(handler: http.RequestListener, part?: Uint8Array) {
    const folder = scratch();
    if (part) fs.writeFileSync(`${folder}/a.ptau.part`, part);
    const source = server.serve(handler);
    const run = (patienceMs?: number) =>
      download({ source, name: "a.ptau", hash, maxBytes: 60_000, folder, patienceMs }, silentReporter);
    return { run, source, folder, files: () => fs.readdirSync(folder) };
  }
  const honest: http.RequestListener = (request, response) => sendRange(BYTES, request, response);

  it("fetches a file once", async () => {
    const { run, files } = job(honest);
    expect(fs.readFileSync(await run())).to.deep.equal(BYTES);
    await run();
    expect(server.requests.map(({ url }) => url)).to.deep.equal(["/files/a.ptau"]);
    expect(files()).to.deep.equal(["a.ptau"]);
  });

  it("keeps what came before the connection broke, and asks only for the rest", async () => {
    const { run, folder, files } = job((request, response) => {
      if (request.headers.range) return honest(request, response);
      response.writeHead(200, { "content-length": BYTES.length }).write(BYTES.subarray(0, 20_000));
      const breakOnceSaved = setInterval(() => {
        if (savedBytes() < 20_000) return;
        clearInterval(breakOnceSaved);
        response.destroy();
      }, 5);
    });
    const savedBytes = (): number =>
      fs.statSync(`${folder}/a.ptau.part`, { throwIfNoEntry: false })?.size ?? 0;
    await expect(run()).to.be.rejectedWith("resumes where it stopped");
    expect(files()).to.deep.equal(["a.ptau.part"]);
    expect(fs.readFileSync(await run())).to.deep.equal(BYTES);
    expect(server.requests.map(({ headers }) => headers.range)).to.deep.equal([undefined, "bytes=20000-"]);
  });

  const recoveries: [string, http.RequestListener, Uint8Array][] = [
    ["a server that ignores ranges", (_, response) => response.end(BYTES), BYTES.subarray(0, 9)],
    ["a part that is wrong", honest, Buffer.alloc(9)],
    ["a part that is whole", honest, BYTES],
  ];
  for (const [name, handler, part] of recoveries) {
    it(`copes with ${name}`, async () => {
      expect(fs.readFileSync(await job(handler, part).run())).to.deep.equal(BYTES);
    });
  }

  it("keeps nothing of a file with another hash, or of one that is too long", async () => {
    for (const bytes of [BYTES.subarray(1), Buffer.alloc(1_000_000)]) {
      const { run, files } = job((_, response) => response.end(bytes));
      await expect(run()).to.be.rejectedWith("does not have the published hash");
      expect(files()).to.deep.equal([]);
    }
  });

  it("gives up on a silent server", () => expect(job(() => {}).run(50)).to.be.rejectedWith("went silent"));

  it("sends the URL's login and query, and shows neither", async () => {
    const { run, source } = job((_, response) => response.writeHead(403).end());
    Object.assign(source, { username: "me", password: "hidden", search: "?token=hidden" });
    const error = await run().catch((thrown: Error) => thrown.message);
    expect(error).to.include("answered 403").and.not.to.include("hidden");
    expect(server.requests[0].url).to.equal("/files/a.ptau?token=hidden");
    expect(server.requests[0].headers.authorization).to.equal(`Basic ${btoa("me:hidden")}`);
  });
});
