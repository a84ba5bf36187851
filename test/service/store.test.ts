import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { FileJobs } from "../../src/service/jobs/file-jobs";
import { dayOf, finish, KEPT_MS } from "../../src/service/jobs/jobs";
import { scratchFolders } from "../receipt/harness";
import { jobWith, NO_LIMIT, storeSuite } from "./store-suite";

describe("jobs in a folder", () => {
  const scratch = scratchFolders();
  let folder: string;
  const empty = async () => (folder = path.join(scratch(), "jobs"));
  const file = (name: string) => path.join(folder, name);
  const names = () => fs.readdirSync(folder);
  const using = async <Result>(work: (jobs: FileJobs) => Promise<Result>) => {
    const jobs = await FileJobs.open(folder);
    return work(jobs).finally(() => jobs.close());
  };
  beforeEach(empty);

  storeSuite({
    empty,
    open: () => FileJobs.open(folder),
    overwrite: (hash, record) => fs.promises.writeFile(file(`${hash}.json`), record),
    dump: async () => names().reduce((all, name) => all + name + fs.readFileSync(file(name), "utf8"), ""),
  });

  it("is held by one server at a time, by whichever path", async () => {
    const link = path.join(scratch(), "link");
    await using(async () => {
      fs.symlinkSync(folder, link, "junction");
      for (const each of [folder, link])
        await expect(FileJobs.open(each)).to.be.rejectedWith(/Another server has the jobs/);
    });
    await (await FileJobs.open(link)).close();
  });

  it("finishes its writes before it lets go, and makes none after", async () => {
    const [jobs, job] = [await FileJobs.open(folder), jobWith()];
    const added = jobs.add(job, "{}", NO_LIMIT);
    await jobs.close();
    expect(names()).to.have.members([`${job.hash}.json`, `${job.hash}.work`]);
    expect(await added).to.equal("added");
    await expect(finish(jobs, job.hash, {}, 0)).to.be.rejectedWith(/closed/);
    for (const each of [folder, ...names().map(file)]) expect(fs.statSync(each).mode & 0o077).to.equal(0);
  });

  it("deletes the inputs and drafts that a killed process left, and nothing else", async () => {
    const [ended, unaccepted] = [jobWith(), jobWith()];
    await using((jobs) => jobs.add(ended, "{}", NO_LIMIT).then(() => finish(jobs, ended.hash, {}, 0)));
    for (const name of [
      `${ended.hash}.work`,
      `${unaccepted.hash}.work`,
      `${ended.hash}.work.1a.tmp`,
      "notes.tmp",
    ])
      fs.writeFileSync(file(name), "private");
    await using(async () => expect(names()).to.have.members([`${ended.hash}.json`, "notes.tmp"]));
  });

  it("forgets a job a week after its end, and never one that is unfinished", async () => {
    const then = Date.now() - KEPT_MS - 1;
    const [old, waiting] = [jobWith({ createdAt: then }), jobWith({ createdAt: then })];
    await using(async (jobs) => {
      for (const job of [old, waiting]) await jobs.add(job, "{}", NO_LIMIT);
      await jobs.update(old.hash, (job) => ({ ...job, state: "done", endedAt: then }));
    });
    expect((await using((jobs) => jobs.list("ann", 9))).map(({ hash }) => hash)).to.deep.equal([
      waiting.hash,
    ]);
    expect(names().join()).not.to.contain(old.hash);
  });

  it("names a damaged job, and opens once it is moved away", async () => {
    const job = jobWith();
    await using((jobs) => jobs.add(job, "{}", NO_LIMIT));
    fs.truncateSync(file(`${job.hash}.json`), 20);
    await expect(FileJobs.open(folder)).to.be.rejectedWith(/The job .* is not JSON/);
    fs.rmSync(file(`${job.hash}.json`));
    expect(await using((jobs) => jobs.list("ann", 9))).to.deep.equal([]);
  });

  it("charges nothing and keeps no input for a job that it cannot write", async () => {
    const job = jobWith();
    await using(async (jobs) => {
      fs.mkdirSync(file(`${job.hash}.json`));
      await expect(jobs.add(job, "{}", NO_LIMIT)).to.be.rejectedWith(/Cannot write/);
      expect(await jobs.spentMs("ann", dayOf(job.createdAt))).to.equal(0);
      expect((await jobs.totals()).unfinished.proofs).to.equal(0);
      expect(names()).to.deep.equal([`${job.hash}.json`]);
    });
  });
});
