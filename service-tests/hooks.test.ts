// The hooks under React itself, in an application of another origin.

import path from "node:path";
import { expect } from "chai";
import { build } from "esbuild";
import type { Page } from "playwright-core";
import ts from "typescript";
import { REPOSITORY } from "../test/tasks/plugin";
import { compilerOptions } from "../tsconfig.json";
import { MARKUP, TOKENS, withBrowser } from "./page-harness";

const APP = path.join(__dirname, "hooks-app.tsx");
const HTML = `<!doctype html><link rel="icon" href="/icon"><div id="app"></div><script src="/app.js"></script>`;

const click = (page: Page, name: string) => page.getByRole("button", { name }).click();
const shown = (page: Page, id: string, text: string | RegExp) =>
  page.locator(`#${id}`, { hasText: text }).textContent();

describe("the React hooks", () => {
  const { serve, listen, open } = withBrowser();

  async function openApp({ hasProvider = true, isListed = true } = {}): Promise<Page> {
    let script = "";
    const origin = await listen(({ url }, response) =>
      url === "/app.js"
        ? response.setHeader("content-type", "text/javascript; charset=utf-8").end(script)
        : response.setHeader("content-type", "text/html").end(HTML),
    );
    const { url, programs } = await serve(["echo"], { tokens: TOKENS, origins: isListed ? [origin] : [] });
    const tokens = [TOKENS.alice, TOKENS.bob, "unknown"];
    const { outputFiles } = await build({
      entryPoints: [APP],
      define: { SETUP: JSON.stringify({ url, address: programs[0].address, tokens, hasProvider }) },
      ...{ bundle: true, write: false },
    });
    script = outputFiles[0].text;
    return open(origin);
  }

  it("type a call and its result from the ABI", () => {
    const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, REPOSITORY);
    const program = ts.createProgram([APP], options);
    const faults = ts.getPreEmitDiagnostics(program, program.getSourceFile(APP));
    expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).to.deep.equal(
      [],
    );
  });

  it("call a Prover, and give its values or its error", async () => {
    const page = await openApp();
    await click(page, "Call");
    expect(await shown(page, "result", /HELLO|Error/)).to.equal("HELLO 14");
    await click(page, "Revert");
    expect(await shown(page, "result", "Error"))
      .to.match(/^ProvingError: /)
      .and.to.include(MARKUP);
  });

  it("give an error to an origin that the service does not list", async () => {
    const page = await openApp({ isListed: false });
    await click(page, "Call");
    expect(await shown(page, "call", /Error|0x/)).to.match(/^ServiceError: .* gave no reply/);
  });

  it("stop polling when the component unmounts", async () => {
    const page = await openApp();
    // The poll is held, so the job never seems to end.
    await page.route("**", (route) =>
      route.request().postData()?.includes("lemma_getJob") ? undefined : route.continue(),
    );
    await page.clock.install();
    await page.evaluate(() => {
      const [send, polls] = [fetch, [] as AbortSignal[]];
      const spy: typeof fetch = (url, init) => {
        if (String(init!.body).includes("lemma_getJob")) polls.push(init!.signal!);
        return send(url, init);
      };
      Object.assign(window, { polls, fetch: spy });
    });
    const aborted = () => page.evaluate<boolean[]>("polls.map((signal) => signal.aborted)");
    await click(page, "Call");
    await page.waitForFunction("polls.length > 0");
    expect(await aborted()).to.deep.equal([false]);
    await click(page, "Unmount");
    await page.locator("#result").waitFor({ state: "detached" });
    await page.clock.runFor(120_000);
    expect(await aborted()).to.deep.equal([true]);
  });

  it("say that the provider is missing", async () => {
    const page = await openApp({ hasProvider: false });
    expect(await page.getByText("Error").textContent()).to.equal(
      "LemmaError: A hook of hardhat-lemma/react has no ProofProvider above it. Wrap the application in one.",
    );
  });

  it("show nothing of one token under the next, even for one render", async () => {
    const page = await openApp();
    await click(page, "Call");
    await shown(page, "result", "HELLO 14");
    // The application itself holds on to this ticket.
    await click(page, "Keep");
    await click(page, "Next token");
    expect(await shown(page, "result", "Error")).to.match(/^ServiceError: /);
    expect(await page.locator("#call").textContent()).to.equal("no ticket");
    const later = await page.evaluate<string[]>(
      "renders.filter(({ user }) => user > 0).map(({ shown }) => shown)",
    );
    expect([...new Set(later)]).to.deep.equal([""]);

    await click(page, "Next token");
    await click(page, "Call");
    expect(await shown(page, "call", /Error|0x/)).to.include("an unknown token");
  });
});
