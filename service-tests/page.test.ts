import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { expect } from "chai";
import type { Locator, Page } from "playwright-core";
import { imageOf, type Stroke } from "../page/digit";
import { createClient, type Job } from "../src/sdk";
import { REPOSITORY } from "../test/tasks/plugin";
import { MARKUP, TOKENS, withBrowser } from "./page-harness";

const PHONE = { viewport: { width: 320, height: 640 }, hasTouch: true, isMobile: true };
const HASH = `0x${"ab".repeat(32)}` as const;

const button = (within: Page | Locator, name: string) => within.getByRole("button", { name, exact: true });
const rows = (page: Page) => page.getByRole("region", { name: /jobs/i }).getByRole("listitem");
const shows = (within: Page | Locator, text: string | RegExp) => within.getByText(text).first().waitFor();
const answer = (page: Page) => page.locator(".answer .known").textContent();
const overflow = (page: Page) =>
  page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);

/** Where these hundredths of the pad are on the screen. */
async function onPad(page: Page, points: number[][]) {
  const pad = page.getByRole("application", { name: "Drawing pad" });
  await pad.scrollIntoViewIfNeeded();
  const box = (await pad.boundingBox())!;
  return points.map(([x, y]) => ({ x: box.x + (box.width * x) / 100, y: box.y + (box.height * y) / 100 }));
}

async function tabTo(page: Page, target: Locator): Promise<void> {
  await target.waitFor();
  for (let presses = 0; !(await target.evaluate((each) => each === document.activeElement)); presses++) {
    expect(presses, "presses of Tab").to.be.below(40);
    await page.keyboard.press("Tab");
  }
  expect(await target.evaluate((each) => getComputedStyle(each).outlineStyle)).to.equal("solid");
}

describe("the proofs page", () => {
  const { serve, listen, open, faults } = withBrowser();

  /** The service under the path /lemma/, with `change` made to each JSON-RPC result. */
  async function behindProxy(
    url: string,
    change: (result: { jobs?: Job[] }, params: { limit?: number }) => void = () => {},
  ) {
    const origin = await listen(async (request, response) => {
      const sent = Buffer.concat(await request.toArray().catch(() => [])).toString();
      if (!request.complete) return;
      if (!request.url!.startsWith("/lemma/")) return void response.writeHead(404).end();
      const target = new URL(request.url!.slice("/lemma".length), url);
      const onward = http.request(
        target,
        { method: request.method, headers: request.headers },
        async (reply) => {
          let body = Buffer.concat(await reply.toArray()).toString();
          if (request.method === "POST") {
            const json = JSON.parse(body);
            change(json.result ?? {}, JSON.parse(sent).params);
            body = JSON.stringify(json);
          }
          delete reply.headers["content-length"];
          response.writeHead(reply.statusCode!, reply.headers).end(body);
        },
      );
      onward.on("error", () => response.destroy()).end(sent);
    });
    return `${origin}/lemma/`;
  }

  it("proves a drawn digit, and verifies it on chain", async () => {
    const { url, chain, programs } = await serve(["mnist"]);
    const page = await open(url);
    await shows(page, "No jobs yet");
    await button(page, "Prove and verify").click();
    await shows(page.getByRole("alert"), "The pad is empty");

    // Small, and in a corner.
    // prettier-ignore
    const [first, ...rest] = await onPad(page, [[6, 12], [12, 5], [22, 6], [25, 14], [18, 25], [6, 36], [29, 36]]);
    await page.mouse.move(first.x, first.y);
    await page.mouse.down();
    for (const { x, y } of rest) await page.mouse.move(x, y, { steps: 3 });
    await page.mouse.up();
    await button(page, "Prove and verify").click();
    await shows(page, "Verified on chain");
    expect(await answer(page)).to.equal("2");

    const { jobs } = await createClient({ url }).listJobs();
    expect(jobs).to.have.length(1);
    const { receipt, submission } = jobs[0];
    const logits = receipt!.outputs.logits.map(Number);
    expect(logits.indexOf(Math.max(...logits))).to.equal(2);
    expect((await chain.getTransactionReceipt(submission!.txHash))!.status).to.equal(1);
    expect((await chain.getTransaction(submission!.txHash))!.data).to.include(receipt!.seal.proof.slice(2));

    await shows(rows(page), "Verified");
    expect((await rows(page).innerText()).replace(/\s+/g, " "))
      .to.include(`Done mnist groth16 zero-knowledge proof version ${programs[0].id.slice(0, 10)}`)
      .and.to.match(/(just now|\d+ s ago) took [\d.]+ s logits -?\d/);
    const [tab] = await Promise.all([
      page.context().waitForEvent("page"),
      page.locator(".steps").getByRole("link").click(),
    ]);
    await shows(tab, submission!.txHash);

    await button(page, "Clear").click();
    await page.locator(".answer .known").waitFor({ state: "detached" });
    expect(await page.getByText("Verified on chain").count()).to.equal(0);
  });

  it("works by keyboard alone, and the model reads each sample", async () => {
    const page = await open((await serve(["mnist"])).url);
    await tabTo(page, page.getByRole("application"));
    // prettier-ignore
    const seven = { ArrowLeft: 3, ArrowUp: 4, Space: 1, ArrowRight: 6, "ArrowDown ArrowDown ArrowLeft": 4, Enter: 1 };
    for (const [keys, times] of Object.entries(seven))
      for (const key of new Array(times).fill(keys.split(" ")).flat()) await page.keyboard.press(key);
    await shows(page, "Verified on chain");
    expect(await answer(page)).to.equal("7");

    for (let digit = 0; digit < 10; digit++) {
      await tabTo(page, button(page, `Sample ${digit}`));
      await page.keyboard.press("Enter");
      await page.locator(".answer .known").waitFor({ state: "detached" });
      await tabTo(page, button(page, "Prove and verify"));
      await page.keyboard.press("Space");
      expect(await answer(page)).to.equal(String(digit));
      for (let back = digit; back < 10; back++) await page.keyboard.press("Shift+Tab");
    }
    const newest = rows(page).nth(0);
    await rows(page).nth(10).waitFor();
    await tabTo(page, button(newest, "Download"));
    await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
  });

  it("takes a finger on a phone, where nothing is wider than the screen", async () => {
    const { url } = await serve(["mnist", "echo"]);
    const client = createClient({ url });
    await client.prove({ program: "echo", input: ["w".repeat(3000), 300] });
    await client.prove({ program: "echo", input: ["", 0] });
    const page = await open(url, { ...PHONE, colorScheme: "dark" });
    const screen = await page.context().newCDPSession(page);
    // prettier-ignore
    for (const stroke of [[[38, 20], [33, 38], [28, 55], [50, 55], [74, 54]], [[64, 20], [61, 50], [58, 84]]]) {
      for (const [i, point] of (await onPad(page, stroke)).entries())
        await screen.send("Input.dispatchTouchEvent", { type: i ? "touchMove" : "touchStart", touchPoints: [point] });
      await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    }
    await button(page, "Prove and verify").tap();
    await shows(page, "Verified on chain");
    expect(await answer(page)).to.equal("4");

    const long = rows(page).filter({ hasText: "and 290 more" });
    await long.waitFor();
    expect(await long.innerText()).not.to.include("w".repeat(200));
    expect(await overflow(page)).to.equal(0);
    await button(long, "Show in full").tap();
    await shows(page, String(299 * 299));
    await shows(page, "w".repeat(3000));
    expect(await overflow(page)).to.equal(0);
  });

  it("verifies, copies and downloads a receipt, under a path prefix", async () => {
    const { url, chain, lemma } = await serve(["echo"]);
    const base = await behindProxy(url);
    const page = await open(base, { permissions: ["clipboard-read", "clipboard-write"] });
    await shows(page, "No jobs yet");
    const client = createClient({ url });
    const { receipt } = await client.waitForProvingResult(
      await client.prove({ program: "echo", input: ["hello", 3] }),
    );

    await button(page, "Copy receipt").click();
    await shows(page, "Copied.");
    expect(JSON.parse(await page.evaluate(() => navigator.clipboard.readText()))).to.deep.equal(receipt);
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
    expect(download.suggestedFilename()).to.match(/^echo-0x[0-9a-f]{8}\.receipt\.json$/);
    expect(JSON.parse(fs.readFileSync(await download.path(), "utf8"))).to.deep.equal(receipt);
    expect((await lemma.verify({ receipt: await download.path() })).valid).to.equal(true);

    await button(page, "Verify").click();
    const href = (await rows(page).getByRole("link").getAttribute("href"))!;
    const txHash = href.slice(-66);
    expect(href).to.equal(`${base}tx/31337/${txHash}`);
    expect((await chain.getTransactionReceipt(txHash))!.status).to.equal(1);
    expect(await rows(page).innerText())
      .to.include("attested signatures")
      .and.not.to.include("zero-knowledge");
    expect(await page.getByRole("application").count()).to.equal(0);
  });

  it("shows markup in a name, an output and an error as text, and links to no script", async () => {
    const { url } = await serve(["echo"]);
    const client = createClient({ url });
    await client.prove({ program: "echo", input: [MARKUP, 1] });
    await client.prove({ program: "echo", input: ["", 0] });
    // The real service allows no such name or link.
    const submission = { chainId: 1, txHash: HASH, gasUsed: 1, url: " JavaScript:alert(1)" };
    const page = await open(
      await behindProxy(url, ({ jobs = [] }) => {
        for (const job of jobs) Object.assign(job, { program: MARKUP, submission });
      }),
    );
    const [failed, done] = [rows(page).nth(0), rows(page).nth(1)];
    expect(await failed.locator(".error").textContent()).to.include(MARKUP);
    expect(await done.locator(".values code").first().textContent()).to.equal(MARKUP);
    expect(await done.getByRole("heading").textContent()).to.equal(MARKUP);
    await shows(done, HASH);
    expect(await page.locator("main img, main a, main b:text-is('bold')").count()).to.equal(0);
  });

  it("asks for a token, keeps it in the tab, and shows only its jobs and budget", async () => {
    const { url } = await serve(["echo"], {
      tokens: { alice: { token: TOKENS.alice, secondsPerDay: 5000 }, bob: TOKENS.bob },
    });
    const client = createClient({ url, token: TOKENS.alice });
    await client.waitForProvingResult(await client.prove({ program: "echo", input: ["for alice", 1] }));
    const page = await open(url, PHONE);
    const addresses: string[] = [];
    page.on("request", (request) => addresses.push(request.url()));
    const stored = () => page.evaluate(() => [Object.values(sessionStorage), Object.values(localStorage)]);
    const enter = async (token: string) => {
      await page.locator("input:focus").waitFor();
      await page.keyboard.type(token);
      await page.keyboard.press("Enter");
    };

    await enter("two words");
    await page.locator("input:invalid").clear();
    await enter("wrong");
    await shows(page.getByRole("alert"), "does not know that token");
    expect(await overflow(page)).to.equal(0);
    await enter(` ${TOKENS.alice} `);
    await shows(page, "for alice");
    await shows(
      page,
      `${Math.floor((await client.listJobs()).budget!.secondsLeft).toLocaleString("en")} s left of 5,000 s`,
    );
    expect(await overflow(page)).to.equal(0);
    expect(await stored()).to.deep.equal([[TOKENS.alice], []]);
    await page.reload();
    await shows(page, "for alice");

    await button(page, "Forget token").click();
    expect(await stored()).to.deep.equal([[], []]);
    await enter(TOKENS.bob);
    await shows(page, "No jobs yet");
    expect(await page.getByText(/for alice|Budget/).count()).to.equal(0);
    expect([page.url(), ...addresses].join()).not.to.match(/alice|bob|wrong/);
  });

  it("shows unfinished and older jobs, and offers no transaction that the service would not send", async () => {
    const base = await behindProxy((await serve(["mnist"])).url, (result, { limit = 0 }) => {
      if (result.jobs === undefined) return;
      const now = Date.now();
      const job = { program: "slow", id: HASH, seal: "dev", createdAt: now - 7_200_000 } as const;
      const running = { ...job, hash: HASH, state: "running", startedAt: now - 65_000 } as const;
      const queued = Array.from({ length: 60 }, (_, i): Job => ({ ...job, hash: `0x${i}`, state: "queued" }));
      Object.assign(result, {
        now,
        canSubmit: false,
        jobs: [...result.jobs, running, ...queued].slice(0, limit),
      });
    });
    const page = await open(base);
    await shows(page, "49 queued · 1 running");
    expect((await rows(page).first().innerText()).replace(/\s+/g, " ")).to.match(
      /^Running slow dev no proof .* 2 h ago so far 1 min 5 s$/,
    );
    await button(page, "Show older jobs").click();
    await shows(page, "60 queued");

    await button(page, "Sample 5").click();
    await button(page, "Prove").click();
    expect(await answer(page)).to.equal("5");
    await button(page, "Download").waitFor();
    await shows(page, "This service sends no transactions");
    expect(await page.getByRole("button", { name: /verify/i }).count()).to.equal(0);
  });

  it("says when the service is away, keeps the list, and recovers", async () => {
    const { url, stop, restart } = await serve(["echo"]);
    await createClient({ url }).prove({ program: "echo", input: ["before", 1] });
    const page = await open(url);
    await shows(rows(page), "before");
    await stop();
    await shows(page.getByRole("alert"), "Check that it is running");
    await button(page, "Verify").click();
    await shows(rows(page).getByRole("alert"), "gave no reply");

    await restart();
    await shows(page.getByRole("banner"), "Live");
    await button(page, "Verify").click();
    await shows(rows(page), "Verified");
    expect(await page.getByRole("alert").count()).to.equal(0);
  });

  it("runs under a policy that refuses an inline script", async () => {
    const page = await open((await serve(["echo"])).url);
    await shows(page, "No jobs yet");
    await page.evaluate(async () => {
      const refused = new Promise((resolve) => addEventListener("securitypolicyviolation", resolve));
      document.body.append(
        Object.assign(document.createElement("script"), { text: "document.title = 'ran'" }),
      );
      await refused;
    });
    expect(await page.title()).to.equal("Lemma proofs");
    expect(faults.splice(0)).to.deep.equal(["It broke script-src-elem"]);
  });
});

describe("the page's build", () => {
  const folder = path.join(REPOSITORY, "page/build");

  it("gzips to under 50 KB, with its packages' licence", () => {
    const files = ["index.html", "app.js", "app.css", "icon.svg"].map((name) =>
      fs.readFileSync(path.join(folder, name)),
    );
    expect(files.reduce((sum, file) => sum + gzipSync(file).length, 0)).to.be.below(50_000);
    for (const text of ["preact: Copyright", "viem: Copyright", "Permission is hereby granted"])
      expect(files[1].includes(text), text).to.equal(true);
  });
});

describe("a drawing's image", () => {
  // prettier-ignore
  const hook: Stroke = [[0, 0], [0.6, 0], [0.6, 0.1], [0, 0.1], [0.1, 1]];
  const axes = [(place: number) => place % 28, (place: number) => Math.floor(place / 28)];

  it("is 20 pixels on its longer side, and centred by mass", () => {
    const image = imageOf([hook]);
    const inkedRows = new Set(image.flatMap((ink, place) => (ink > 0 ? axes[1](place) : [])));
    expect(inkedRows.size).to.equal(20);
    const mass = image.reduce((sum, ink) => sum + ink);
    for (const at of axes)
      expect(image.reduce((sum, ink, place) => sum + ink * at(place), 0) / mass).to.be.closeTo(14, 0.5);
  });

  it("does not depend on where or how large it was drawn", () => {
    const small = imageOf([hook.map(([x, y]) => [0.7 + x / 4, 0.1 + y / 4])]);
    imageOf([hook]).forEach((ink, place) => expect(small[place]).to.be.closeTo(ink, 0.005));
  });

  it("stays from 0 to 1 for a dot, and is blank for nothing", () => {
    const dot = imageOf([[[0.2, 0.2]]]);
    expect([Math.min(...dot), Math.max(...dot)]).to.deep.equal([0, 1]);
    expect(imageOf([])).to.deep.equal(new Array(784).fill(0));
  });
});
