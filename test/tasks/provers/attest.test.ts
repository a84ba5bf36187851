import fs from "node:fs";
import { expect } from "chai";
import { toBeHex } from "ethers";
import type { Receipt } from "../../../tasks";
import { describe as describeAttest } from "../../../tasks/attest";
import { describe as describeOperators } from "../../../tasks/operators";
import { messageOf, operator, RUN, SECRET, SEPOLIA, withProvers } from "./harness";

const [ann, bo, cy, di] = [0, 1, 2, 3].map(operator);
const [REQUEST, COPY, out] = ["out/r.request.json", "out/copy.request.json", "out/r.json"];

describe("operators with keys of their own", () => {
  const open = withProvers();

  /** Deploys under two of Ann, Bo and Cy, and proves with no key at all. */
  async function requested() {
    const world = await open("sepolia");
    const members = [ann, bo, cy].map(({ address }) => address);
    const config = { operators: { threshold: 2, members }, chains: { [SEPOLIA]: { hardfork: "osaka" } } };
    const as = (...keys: (typeof ann)[]) =>
      world.withPair({}, config, { accounts: keys.map(({ privateKey }) => privateKey) });
    const owner = world.withPair({}, config);
    const { addresses } = await owner.deploy({ program: "p" });
    const message = await messageOf(as().prove({ ...RUN, context: 7, out }));
    // Lemma mines only a local chain, and would wait here for the block after the receipt's.
    const submit = async (...receipts: (string | Receipt)[]) => {
      await world.chains[0].send("evm_mine", []);
      return owner.submit({ receipts });
    };
    return { ...world, as, owner, submit, message, board: world.at("Board", addresses.sepolia) };
  }

  it("sign in turn, and the last gets the receipt", async () => {
    const { project, as, owner, submit, message, board } = await requested();
    expect(message).to.match(/gave 0 of the 2 signatures.*r\.request\.json, which holds the arguments/);
    expect([fs.statSync(REQUEST).mode & 0o077, fs.existsSync(out)]).to.deep.equal([0, false]);
    await expect(as(ann).prove(RUN)).to.be.rejectedWith(/gave 1 of the 2.*Give `out`/);

    const requests = [REQUEST];
    await expect(as(di).attest({ requests, out })).to.be.rejectedWith("is an operator who has yet to sign");
    const first = await as(cy).attest({ requests, out });
    expect(first).to.deep.include({ signers: [cy.address], outputs: { scaled: [42] } });
    expect(describeAttest(first).join("\n")).to.match(/signatures +1 of 2[^]*Pass the request on/);
    expect([first.receipt, fs.existsSync(out)]).to.deep.equal([undefined, false]);
    await expect(as(cy).attest({ requests, out })).to.be.rejectedWith("is an operator who has yet to sign");
    await expect(as(ann).attest({ requests, out: REQUEST })).to.be.rejectedWith("Give another");
    await as(ann).attest({ requests, out });

    expect(project.read(out) + message + project.notes.join()).not.to.include(SECRET.slice(2, 10));
    const verdict = await owner.verify({ receipt: out });
    expect(verdict).to.include({ valid: true, forgeable: false, context: toBeHex(7, 32) });
    await submit(out);
    expect(await board.last()).to.equal(42);
  });

  it("sign copies side by side, which anyone can merge", async () => {
    const { project, as, owner } = await requested();
    fs.copyFileSync(REQUEST, COPY);
    await as(ann).attest({ requests: [REQUEST] });
    await as(bo).attest({ requests: [COPY] });
    const other = project.write("out/o.json", JSON.stringify({ ...project.readJson(COPY), context: SECRET }));
    await expect(as().attest({ requests: [REQUEST, other] })).to.be.rejectedWith("is not a copy");

    const { receipt, signers } = await as().attest({ requests: [REQUEST, COPY] });
    expect(signers).to.have.members([ann.address, bo.address]);
    expect((await owner.verify({ receipt: receipt! })).valid).to.equal(true);
  });

  it("sign nothing for a request that was tampered with", async () => {
    const { project, as, owner } = await requested();
    await as(ann).attest({ requests: [REQUEST] });
    const good = project.readJson(REQUEST);
    const { call, anchor, bundle } = good;
    const flipped = (hex: string) => `${hex.slice(0, -1)}${hex.endsWith("0") ? 1 : 0}`;
    const changes: [object, RegExp][] = [
      [{ id: flipped(good.id) }, /has no Prover/],
      [{ call: { ...call, prover: flipped(call.prover) } }, /call is not that of p/],
      [{ call: { ...call, data: `0x12345678${call.data.slice(10)}` } }, /call is not that of p/],
      [{ anchor: { ...anchor, chainId: 1 } }, /is for chain 1,/],
      [{ anchor: { ...anchor, hash: flipped(anchor.hash) } }, /not the settlement block's/],
      [{ bundle: { ...bundle, codes: bundle.codes.map(flipped) } }, /bundle/],
      [{ bundle: { ...bundle, nodes: bundle.nodes.map(flipped) } }, /bundle/],
      [{ outputs: { scaled: [43] } }, /malformed/],
    ];
    for (const [change, reason] of changes) {
      const text = JSON.stringify({ ...good, ...change });
      const message = await messageOf(as(bo).attest({ requests: [project.write(COPY, text)], out }));
      expect(message).to.match(reason).and.not.to.include(SECRET.slice(2, 10));
      expect([project.read(COPY), fs.existsSync(out)]).to.deep.equal([text, false]);
    }

    // Another context is another claim, for which Ann's signature does not count.
    project.write(COPY, JSON.stringify({ ...good, context: toBeHex(8, 32) }));
    const { signers, receipt } = await as(bo).attest({ requests: [COPY] });
    expect([signers, receipt]).to.deep.equal([[bo.address], undefined]);
    await owner.gateway({ program: "p", stop: true });
    await expect(as(bo).attest({ requests: [REQUEST] })).to.be.rejectedWith("stopped for good");
  });

  it("are replaced by the gateway's owner, and then count no more", async () => {
    const { as, withPair, submit, sent } = await requested();
    const { receipt } = await as(ann, bo).prove(RUN);
    const shown = (await withPair().operators({})).operators.sepolia;
    expect(shown).to.include({ threshold: 2 }).and.not.to.have.property("asConfigured");

    const next = { operators: { threshold: 1, members: [di.address] } };
    const owner = withPair({}, next);
    expect((await owner.operators({ rotate: true, dryRun: true })).operators.sepolia.asConfigured).to.equal(
      false,
    );
    expect(describeOperators(await owner.operators({})).join("\n")).to.include("2 of 3, not as configured");
    const { entries } = await owner.status({});
    expect(entries.filter(({ state }) => state !== "ok").map(({ contract }) => contract)).to.deep.equal([
      "AttestedSeal",
    ]);
    expect(await sent()).to.deep.equal([5]);

    for (let i = 0; i < 2; i++) {
      const { operators } = await owner.operators({ rotate: true });
      expect(operators.sepolia).to.deep.equal({ seal: shown.seal, ...next.operators, asConfigured: true });
    }
    expect([await sent(), (await owner.status({})).ok]).to.deep.equal([[6], true]);
    expect((await owner.verify({ receipt })).reason).to.include("0 of the operators signed");
    await expect(submit(receipt)).to.be.rejectedWith("0 of the operators signed");
    expect((await submit((await as(di).prove(RUN)).receipt)).network).to.equal("sepolia");
  });
});
