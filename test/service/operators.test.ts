import { text } from "node:stream/consumers";
import { expect } from "chai";
import { Contract } from "ethers";
import { INPUT } from "../tasks/project";
import { messageOf, SECRET } from "../tasks/provers/harness";
import { OPERATORS, TOKENS, withServers, withWorld } from "./world";

const SCALE = { program: "scale", input: [21, SECRET] };
const SCORE = { program: "score", input: [INPUT.x.map((value) => `${value}e18`)] };
const programs = { scale: {}, score: { models: ["tiny"] } };
const flipped = (hex: string) => `${hex.slice(0, -1)}${hex.endsWith("0") ? 1 : 0}`;

describe("operators' servers, with one key each and two of three needed", () => {
  const world = withWorld();
  const { serve, mock } = withServers(world);
  type Server = Awaited<ReturnType<typeof serve>>;
  /** What each of the first server's two peers does with a request. With no answer, it hangs up. */
  type Peer = (body: string) => Promise<unknown>;
  let [first, second, third, elsewhere] = [] as Server[];
  let peers: Peer[];

  const to =
    (server: Server): Peer =>
    (body) =>
      server.post(body);
  const down: Peer = async () => undefined;
  const hanging: Peer = () => new Promise(() => {});
  const saying =
    (result: unknown): Peer =>
    async () => ({ result });

  before(async () => {
    const on = (i: number) => ({ accounts: [OPERATORS[i].privateKey] });
    const service = { tokens: { first: TOKENS.ann } };
    second = await serve({ networks: { guarded: on(1) }, programs, service });
    third = await serve({ networks: { guarded: on(2) }, programs, service });
    elsewhere = await serve({ networks: { twin: on(2) }, programs: { scale: {} }, service });
    const relay = async (i: number) => ({
      token: TOKENS.ann,
      url: await mock(async (request, response) => {
        const hasToken = request.headers.authorization === `Bearer ${TOKENS.ann}`;
        const reply = hasToken && (await peers[i](await text(request)).catch(() => undefined));
        return reply ? response.end(JSON.stringify(reply)) : response.destroy();
      }),
    });
    first = await serve({
      networks: { guarded: on(0) },
      programs,
      service: { peers: [await relay(0), await relay(1)] },
    });
  });

  async function expectPassing(): Promise<void> {
    const { args } = await first.prove(SCALE);
    const signer = await world.chains.guarded.getSigner();
    const board = new Contract(world.verifiers["guarded scale"], world.abiOf("Pair", "Board"), signer);
    expect((await (await board.post(...args)).wait()).status).to.equal(1);
  }

  /** What the first server asks of its peers. */
  async function requestFor(order: typeof SCALE | typeof SCORE) {
    let asked = "";
    peers = [(body) => to(second)((asked = body)), down];
    await first.prove(order);
    return JSON.parse(asked).params;
  }

  it("make a seal that passes on chain, while any one peer is down or hangs", async () => {
    for (peers of [
      [to(second), to(third)],
      [down, to(third)],
      [to(second), hanging],
    ])
      await expectPassing();
  });

  it("count no lie", async () => {
    const old = (await second.rpc("lemma_attest", { ...(await requestFor(SCALE)), context: SECRET })).result;
    expect(old).to.have.length(1);
    const echo: Peer = async (body) => ({ result: JSON.parse(body).params.signatures });
    const lies = [old, [flipped(old[0])], [], [null], "0x", { length: 1 }].map(saying);
    for (const liar of [...lies, echo]) {
      peers = [liar, down];
      const message = await messageOf(first.prove(SCALE));
      expect(message).to.match(/has 1 of the 2 signatures.*gave no reply/);
      if (liar !== echo) expect(message).to.include("gave no operator's signature");
    }
    peers = [lies[0], to(third)];
    await expectPassing();
  });

  it("get no signature from one whose node has another chain", async () => {
    while ((await world.chains.twin.getBlockNumber()) < (await world.chains.guarded.getBlockNumber()) + 3)
      await world.chains.twin.send("evm_mine", []);
    expect(elsewhere.programs[0]).to.deep.equal(first.programs[0]);
    peers = [to(elsewhere), down];
    expect(await messageOf(first.prove(SCALE))).to.match(
      /has 1 of the 2 signatures.*Block .* on the network twin, and not/,
    );
  });

  it("sign nothing for a request that was tampered with", async () => {
    const good = await requestFor(SCALE);
    const { call, anchor, bundle } = good;
    const changes: [object, RegExp][] = [
      [{ id: flipped(good.id) }, /not of this service's scale/],
      [{ call: { ...call, prover: flipped(call.prover) } }, /no Prover/],
      [{ anchor: { ...anchor, chainId: 31337 } }, /no network for chain 31337/],
      [{ anchor: { ...anchor, hash: flipped(anchor.hash) } }, /not the settlement block's/],
      [{ bundle: { ...bundle, codes: bundle.codes.map(flipped) } }, /bundle/],
      [{ bundle: { ...bundle, nodes: bundle.nodes.map(flipped) } }, /bundle/],
      [{ outputs: { scaled: [43] } }, /malformed/],
    ];
    for (const [change, reason] of changes) {
      const reply = await second.rpc("lemma_attest", { ...good, ...change });
      expect(reply).not.to.have.property("result");
      expect(reply.error.message).to.match(reason);
    }
    expect((await second.rpc("lemma_attest", good)).result).to.have.length(1);
    expect((await second.client.listJobs()).jobs).to.deep.equal([]);
  });

  it("sign for a Prover only with the models that it was deployed with, and only under an attested seal", async () => {
    const good = await requestFor(SCORE);
    const underScale = await second.rpc("lemma_attest", { ...good, id: first.programs[0].id });
    expect(underScale.error.message).to.include("same deployment and models");
    for (const score of [{}, { models: ["shown"] }])
      await expect(serve({ networks: { guarded: {} }, programs: { score } })).to.be.rejectedWith(
        "other models",
      );

    const { id, address } = world.main.programs.find(({ name }) => name === "tell")!;
    const { call } = (await world.ann.prove({ program: "tell", input: [0, 0, ""] })).receipt;
    const dev = {
      id,
      call: { prover: address, data: call!.selector },
      anchor: { ...good.anchor, chainId: 31337 },
    };
    const { error } = await world.ann.rpc("lemma_attest", { ...good, ...dev });
    expect(error.message).to.include("under an attested seal");
  });
});
