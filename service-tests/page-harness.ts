// A real service on a loopback chain, and a Chromium that may reach nothing but the servers of its test.

import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { expect } from "chai";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import type { LemmaUserConfig } from "../tasks";
import { REPOSITORY } from "../test/tasks/plugin";
import { withProvers } from "../test/tasks/provers/harness";
import { HEAD } from "../test/tasks/provers/sources";

export const MARKUP = "<img src=x onerror=alert``><b>bold</b>";
export const TOKENS = { alice: "alice-0123456789abcdef0123456789", bob: "bob-0123456789abcdef0123456789ab" };

const SOURCES = {
  "contracts/Pair.sol": `${HEAD}
contract Echo is Prover {
    function echo(string calldata text, uint256 count) public pure
        returns (Proof memory, string memory said, uint256[] memory squares)
    {
        require(count > 0, "${MARKUP}");
        squares = new uint256[](count);
        for (uint256 i = 0; i < count; ++i) squares[i] = i * i;
        return (proof(), text, squares);
    }
}

contract Wall is Verifier {
    address public immutable prover;
    string public last;
    constructor(address gateway, address prover_) Verifier(gateway) { prover = prover_; }
    function post(Proof calldata, string calldata said, uint256[] calldata) public
        onlyVerified(prover, Echo.echo.selector)
    {
        last = said;
    }
}
`,
};

const PROGRAMS = {
  echo: { contract: "Echo", verifier: "Wall" },
  mnist: { model: path.join(REPOSITORY, "examples/mnist/model.onnx"), range: [0, 1] },
} satisfies LemmaUserConfig["programs"];

const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** Call it in a `describe`. A test fails if a page of its own broke its policy, threw, or asked another host. */
export function withBrowser() {
  let browser: Browser;
  const stops: (() => unknown)[] = [];
  const faults: string[] = [];
  const origins = new Set<string>();

  before(async () => {
    const executablePath = process.env
      .PATH!.split(path.delimiter)
      .map((folder) => path.join(folder, "chromium"))
      .find((file) => fs.existsSync(file));
    expect(executablePath, "chromium on the PATH").to.be.a("string");
    browser = await chromium.launch({ executablePath, args: QUIET });
  });
  after(() => browser?.close());
  // Before the chains stop.
  afterEach(async () => {
    for (const stop of stops.splice(0).reverse()) await stop();
    origins.clear();
  });
  const provers = withProvers(SOURCES);
  afterEach(() => void expect(faults.splice(0)).to.deep.equal([]));

  return {
    faults,

    async serve(names: (keyof typeof PROGRAMS)[], service: LemmaUserConfig["service"] = {}) {
      const { project, chains, using } = await provers("devnet1");
      const lemma = using({ programs: PROGRAMS, service });
      for (const program of names) await lemma.deploy({ program });
      stops.push(() => fs.rmSync(project.path("service"), { recursive: true, force: true }));
      const start = async (port: number) => {
        const started = await lemma.serve({ programs: names, port, log: () => {} });
        let stopped: Promise<void> | undefined;
        const stop = () => (stopped ??= started.stop());
        stops.push(stop);
        origins.add(new URL(started.url).origin);
        return { ...started, stop };
      };
      const first = await start(0);
      return { ...first, lemma, chain: chains[0], restart: () => start(Number(new URL(first.url).port)) };
    },

    /** Another loopback server. Gives its origin. */
    async listen(listener: http.RequestListener): Promise<string> {
      const server = http.createServer(listener);
      await once(server.listen(0, "127.0.0.1"), "listening");
      stops.push(() => server.close().closeAllConnections());
      const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
      origins.add(origin);
      return origin;
    },

    async open(url: string, options: BrowserContextOptions = {}): Promise<Page> {
      const context = await browser.newContext({ viewport: { width: 1100, height: 900 }, ...options });
      stops.push(() => context.close());
      context.setDefaultTimeout(60_000);
      context.on("request", (request) => {
        if (!origins.has(new URL(request.url()).origin)) faults.push(`It asked for ${request.url()}`);
      });
      context.on("weberror", (error) => faults.push(`It threw: ${error.error().message}`));
      context.on("dialog", (dialog) => (faults.push("It opened a dialog."), void dialog.dismiss()));
      await context.exposeFunction("reportViolation", (rule: string) => faults.push(`It broke ${rule}`));
      await context.addInitScript(
        `addEventListener("securitypolicyviolation", (event) => reportViolation(event.effectiveDirective))`,
      );
      const page = await context.newPage();
      await page.goto(url);
      return page;
    },
  };
}
