import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { toHex } from "viem";
import { badEmail } from "../../src/notary/errors";
import type { Job } from "../../src/sdk";
import { shownError } from "../../src/service/work/privacy";
import { TOKENS, until, withServers, withWorld } from "./world";

const [PIN, WORD, VALUE] = [731942865073, "quetzalcoatl", 0.7319428];
const MARKS = [
  String(PIN),
  String(VALUE).slice(0, 8),
  toHex(PIN).slice(2),
  WORD,
  toHex(WORD).slice(2),
  ...Object.values(TOKENS),
];

describe("the service's private inputs", () => {
  const world = withWorld();
  const { serveHeld } = withServers(world);

  function expectUnmarked(text: string): void {
    for (const mark of MARKS) expect(text).not.to.include(mark);
  }

  function folder(name = "service"): string {
    const root = world.project.path(name);
    const files = fs
      .readdirSync(root, { recursive: true, encoding: "utf8" })
      .map((each) => path.join(root, each));
    return files
      .map((file) => (fs.statSync(file).isFile() ? fs.readFileSync(file, "latin1") : ""))
      .join("\n");
  }

  it("are in no log, record, listing or file once their jobs end, though the requester gets each error in full", async () => {
    const { client, job, reach, request, post } = world.ann;
    const tell = (how: number) => ({ program: "tell", input: [how, PIN, WORD] });
    const cases: [{ program: string; input: object }, shown?: RegExp, inFull?: string][] = [
      [tell(0)],
      [{ program: "gate", input: { pin: PIN, twin: PIN } }],
      [{ program: "sealed", input: [VALUE, 0, 0, 0] }],
      [{ program: "above", input: [PIN] }],
      [tell(1), /"Refused\(…\)"/, `Refused(${PIN},${WORD})`],
      [tell(2), /reverted with "no entry …"/, WORD],
      [tell(3), /reverted with "wrong …"/, `pin${PIN}`],
      [tell(4), /reverted with "closed today"/, "closed today"],
      [{ program: "score", input: [[`${PIN}e18`, 0, 0, 0]] }, /outside the range/, String(PIN)],
      [{ program: "gate", input: { pin: PIN, twin: 1 } }, /the two are the same.* is false/, "is false"],
      [{ program: "product", input: { a: 1, b: [1, PIN] } }, /refused the input/, "refused the input"],
    ];
    const secrets: string[] = [];
    const records: Job[] = [];
    for (const [order, shown, inFull] of cases) {
      const ticket = await client.prove(order);
      secrets.push(ticket.secret!.slice(2));
      const { error } = await reach(ticket.hash, /done|failed/);
      if (shown === undefined) {
        const { opening } = await client.waitForProvingResult(ticket);
        secrets.push(...(JSON.stringify(opening ?? {}).match(/(?<="salt":"0x)\w+/g) ?? []));
      } else {
        expect(error).to.match(shown);
        await expect(client.waitForProvingResult(ticket)).to.be.rejectedWith(inFull!);
      }
      records.push(await job(ticket.hash));
    }
    expect(secrets).to.have.length(cases.length + 1);
    await expect(client.prove({ program: "tiny", input: [PIN, 0, 0, 0] })).to.be.rejectedWith(/range/);
    expectUnmarked(JSON.stringify(await post(`{"input": ${WORD}}`)));

    const { said } = world.main;
    await until(() => said.stderr.includes(`"job failed","hash":"${records.at(-1)!.hash}"`));
    const shown = JSON.stringify([records, await client.listJobs({ limit: 200 })]);
    const all = [shown, said.stdout, said.stderr, await (await request("/metrics")).text(), folder()].join(
      "\n",
    );
    expectUnmarked(all);
    for (const secret of secrets) expect(all).not.to.include(secret);
  });

  it("are in the folder while their job runs, for its owner alone", async () => {
    const { client, reach, release } = await serveHeld({ folder: "held" });
    const { hash } = await client.prove({ program: "tell", input: [0, PIN, WORD] });
    await reach(hash, /running/);
    expect(folder("held")).to.include(toHex(WORD).slice(2));
    const { mode } = fs.statSync(world.project.path("held/jobs", `${hash}.work`));
    if (process.platform !== "win32") expect(mode & 0o077).to.equal(0);
    release();
    await reach(hash, /done/);
    expectUnmarked(folder("held"));
  });

  it("are left out of an email's error, and of one that was not foreseen", () => {
    expectUnmarked(shownError(badEmail(`is from "${WORD}", and not ${WORD}@example.test, at ${PIN}`)));
    expect(shownError(new RangeError(WORD)))
      .to.include("RangeError")
      .and.not.to.include(WORD);
  });
});
