import { expect } from "chai";
import { Contract } from "ethers";
import fc from "fast-check";
import { decodeFunctionResult, encodeFunctionData, toHex, zeroHash } from "viem";
import { isInAncestry } from "../../src/chain/data/ancestry";
import { INPUT } from "../tasks/project";
import { SECRET } from "../tasks/provers/harness";
import { SCALER } from "./abi";
import { PROGRAMS } from "./sources";
import { bodyOf, TINY, until, withWorld } from "./world";

const scale = (value: bigint) => encodeFunctionData({ abi: SCALER, args: [value, SECRET as "0x"] });

describe("the service's JSON-RPC", () => {
  const world = withWorld();
  const call = (changes = {}, options = {}) => [
    { to: world.addressOf("scale"), data: scale(21n), gas_limit: 500, ...changes },
    { chain_id: 31337, ...options },
  ];

  /** Each reply up to the last. */
  async function polled(hash: string) {
    const replies: Awaited<ReturnType<typeof world.ann.rpc>>[] = [];
    await until(async () => {
      const { result } = await world.ann.rpc("v_getProofReceipt", { hash });
      replies.push(result);
      return result.status === 0 || result.state === "done";
    });
    return replies;
  }

  it("gives its health and versions to anyone, under the request's id", async () => {
    const { request, post } = world.stranger;
    expect(await (await request("/health")).text()).to.equal("OK");
    for (const id of [1, "a", null]) {
      const reply = await post(JSON.stringify({ jsonrpc: "2.0", id, method: "v_versions", params: [] }));
      expect(reply).to.include({ status: 200, jsonrpc: "2.0", id }).and.not.to.have.property("error");
      expect(reply.result).to.have.keys("call_guest_id", "chain_guest_id", "api_version", "risc0_version");
      expect(reply.result.api_version).to.match(/^1\.\d+\.\d+$/);
    }
  });

  it("lists its programs", async () => {
    const programs = await world.ann.client.listPrograms();
    expect(programs.map(({ name }) => name)).to.deep.equal(Object.keys(PROGRAMS));
    expect(programs[0]).to.deep.include({
      seal: "groth16",
      inputs: [{ name: "x", type: "float", shape: [1, 4] }],
    });
    expect(programs.find(({ name }) => name === "scale")).to.deep.include({
      kind: "contract",
      seal: "attested",
      chainId: 31337,
      inputs: [
        { name: "value", type: "uint256" },
        { name: "secret", type: "bytes32" },
      ],
    });
  });

  it("answers v_call and v_getProofReceipt in vlayer's shapes, with a proof that passes as it is", async () => {
    const { result: hash } = await world.ann.rpc("v_call", call({ gas_limit: undefined, vgas_limit: 500 }));
    expect(hash).to.match(/^0x[0-9a-f]{64}$/);
    const replies = await polled(hash);
    const { data, ...last } = replies.pop()!;
    for (const reply of replies) {
      expect(reply).to.have.keys("status", "state").and.to.include({ status: 1 });
      expect(reply.state).to.be.oneOf(["queued", "proving"]);
    }
    expect(last).to.deep.equal({ status: 1, state: "done" });
    expect(data.proof.callAssumptions.settleChainId).to.equal(toHex(31337));
    const [, scaled] = decodeFunctionResult({ abi: SCALER, data: data.evm_call_result });
    const signer = await world.chains.devnet1.getSigner();
    const board = new Contract(world.verifiers["devnet1 scale"], world.abiOf("Pair", "Board"), signer);
    await board.post(data.proof, scaled);
    expect(await board.last()).to.equal(42);
  });

  it("gives a failed call a status of 0, its error and no data", async () => {
    const { result: hash } = await world.ann.rpc("v_call", call({ data: scale(13n) }));
    const last = (await polled(hash)).pop()!;
    expect(last).to.have.keys("status", "state", "error").and.to.include({ status: 0, state: "proving" });
    expect(last.error).to.include("Unlucky()");
    expect((await world.ann.rpc("lemma_submit", { hash })).error.message).to.include("it is failed");
  });

  it("lists jobs newest first, with none of the store's own fields", async () => {
    const { prove, client, job, rpc } = world.ann;
    const [first, second] = [await prove(TINY), await prove(TINY)].map(({ ticket }) => ticket.hash);
    const { jobs, canSubmit } = await client.listJobs({ limit: 2 });
    expect([jobs.map(({ hash }) => hash), canSubmit]).to.deep.equal([[second, first], true]);
    const fields = ["hash", "program", "id", "seal", "state", "createdAt", "startedAt", "endedAt", "receipt"];
    expect(jobs[0]).to.have.keys(fields);
    expect(await job(first)).to.have.keys(...fields, "args");
    expect((await rpc("v_getProofReceipt", { hash: first })).error.message).to.include("not a Prover's");
  });

  it("proves that blocks lead to the head", async () => {
    const { rpc } = world.ann;
    const chain = world.chains.devnet1;
    const { result } = await rpc("v_getChainProof", { chain_id: 31337, block_numbers: [5, 0, 2, 2] });
    const ancestry = { ...result, first: BigInt(result.first) };
    expect(result.hashes).to.have.keys("0", "2", "5");
    expect(result.head.number).to.equal(await chain.getBlockNumber());
    for (const [text, hash] of Object.entries<"0x">({
      ...result.hashes,
      [result.head.number]: result.head.hash,
    })) {
      expect(hash).to.equal((await chain.getBlock(Number(text)))!.hash);
      expect(isInAncestry(ancestry, { number: BigInt(text), hash })).to.equal(true);
    }
    expect(isInAncestry(ancestry, { number: 2n, hash: result.hashes[5] })).to.equal(false);
    const { error } = await rpc("v_getChainProof", { chain_id: 31337, block_numbers: [987654] });
    expect(error.code).to.equal(-32603);
    expect(error.message).to.include("987654");
  });

  it("refuses what is not one call", async () => {
    const good = bodyOf("lemma_listPrograms");
    const cases: [string | Buffer<ArrayBuffer>, number, RegExp][] = [
      ["", -32700, /empty/],
      [good.slice(0, -1), -32700, /not JSON/],
      [
        Buffer.from(bodyOf("lemma_prove", { program: "tell", input: [0, 0, "é"] }), "latin1"),
        -32700,
        /UTF-8/,
      ],
      [good.replace("{", '{"method":"v_call",'), -32700, /"method" twice/],
      [`[${good}]`, -32600, /no batch/],
      ["null", -32600, /JSON-RPC 2.0/],
      [good.replace('"id":1,', ""), -32600, /no notification/],
      [good.replace("2.0", "1.0"), -32600, /JSON-RPC 2.0/],
      [good.replace("}", `,"params":${"[".repeat(100_000)}${"]".repeat(100_000)}}`), -32600, /nested/],
    ];
    for (const [body, code, message] of cases) {
      const reply = await world.ann.post(body);
      expect([reply.status, reply.id, reply.error.code], String(message)).to.deep.equal([400, null, code]);
      expect(reply.error.message).to.match(message);
    }
    const lost = await world.ann.request("/nowhere");
    expect([lost.status, await lost.json()]).to.deep.equal([
      404,
      { error: "This service has no such route." },
    ]);
  });

  it("refuses bad methods and params before they cost anything", async () => {
    const { rpc, client } = world.bo;
    const before = (await client.listJobs()).jobs;
    const file = world.project.path("input.json");
    const above = encodeFunctionData({
      abi: world.abiOf("Others", "Reader"),
      functionName: "above",
      args: [1],
    });
    const cases: [string, unknown, RegExp, number?][] = [
      ["eth_accounts", [], /no method/, -32601],
      ["constructor", [], /no method/, -32601],
      ["lemma_getJob", { hash: zeroHash }, /no job/, -32600],
      ["v_getProofReceipt", { hash: zeroHash }, /no job/, -32600],
      ["v_getProofReceipt", [zeroHash], /expected an object/],
      ["lemma_getJob", { hash: "../lock" }, /64 hex digits/],
      ["lemma_listJobs", { limit: 201 }, /at most 200/],
      ["v_call", call().slice(0, 1), /list of two/],
      ["v_call", call({ from: zeroHash }), /unknown field "from"/],
      ["v_call", call({}, { block_no: 1 }), /unknown field "block_no"/],
      ["v_call", call({ data: `${scale(1n)}0` }), /whole bytes/],
      ["v_call", call({ data: "0x12345678" }), /no Prover/],
      ["v_call", call({ to: world.verifiers["devnet1 scale"] }), /no Prover/],
      ["v_call", call({ data: scale(1n) + "00".repeat(5_000_000) }), /over the limit/],
      ["v_call", call({ to: world.addressOf("above"), data: above.slice(0, -2) }), /not hold the arguments/],
      ["v_call", call({}, { chain_id: 1 }), /Its chains are: 31337/],
      ["v_getChainProof", { chain_id: 1, block_numbers: [1] }, /no network for chain 1/],
      ["v_getChainProof", { chain_id: 31337, block_numbers: [] }, /at least 1/],
      ["lemma_prove", { ...TINY, out: "r.json" }, /unknown field "out"/],
      ["lemma_prove", { ...TINY, program: world.project.path("tiny.onnx") }, /no program/],
      ["lemma_prove", { ...TINY, chainId: 31338 }, /Leave out `chainId`/],
      ["lemma_prove", { ...TINY, context: "me" }, /context/],
      ["lemma_prove", { ...TINY, seconds: 0 }, /at least 1/],
      ["lemma_prove", { ...TINY, input: { x: [1] } }, /\b4\b/],
      ["lemma_prove", { program: "scale", input: [1] }, /a list of 2/],
      ["lemma_prove", { program: "scale", input: [1, SECRET], opening: {} }, /no commitments/],
      ["lemma_prove", { program: "product", input: {}, context: "1" }, /would not bind a context/],
      ["lemma_prove", { program: "sealed", input: INPUT }, /only under a `secret`/],
      ["lemma_attest", {}, /malformed/],
      // Text is never a path, though the file is there and holds a good input.
      ["lemma_prove", { ...TINY, input: file }, /an object or a list/],
      ["lemma_prove", { ...TINY, input: { x: file } }, /Use numbers/],
      ["lemma_prove", { program: "product", input: file }, /an object or a list/],
      ["lemma_prove", { program: "sealed", input: INPUT, opening: file }, /an object or a list/],
    ];
    for (const [method, params, message, code = -32602] of cases) {
      const reply = await rpc(method, params);
      expect([reply.status, reply.id, reply.error?.code], String(message)).to.deep.equal([200, 1, code]);
      expect(reply.error.message).to.match(message);
    }
    expect((await client.listJobs()).jobs).to.deep.equal(before);
  });

  it("reads an integer that a double would round", async () => {
    const body = bodyOf("lemma_prove", { program: "scale", input: [0, SECRET], seconds: 500 });
    const { result: hash } = await world.ann.post(body.replace("[0,", "[1000000000000000000001,"));
    const { args } = await world.ann.client.waitForProvingResult({ hash });
    expect(args[1]).to.equal(2000000000000000000002n);
  });

  it("never fails on a random body, and takes no job from one", async () => {
    const { post, client } = world.bo;
    const before = (await client.listJobs()).jobs;
    const junk = fc.jsonValue({ maxDepth: 3 });
    const named = (names: string[]) =>
      fc.dictionary(fc.constantFrom(...names, "__proto__"), junk, { maxKeys: 2 });
    const methods = ["v_call", "v_getProofReceipt", "v_getChainProof", "lemma_prove", "lemma_attest"];
    const anyMethod = fc.constantFrom(...methods, "lemma_getJob", "lemma_submit", "lemma_prepare");
    const order = fc.record({
      program: fc.constantFrom("tiny", "sealed", "scale", "tell"),
      input: fc.oneof(junk, named(["x", "input_data", "value", "secret"])),
    });
    const opening = fc.record({ version: fc.constant(1), inputs: fc.oneof(junk, named(["x"])) });
    const bodies = fc.oneof(
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      fc.json(),
      fc
        .tuple(anyMethod, fc.oneof(junk, named(["hash", "chain_id", "version"])))
        .map((each) => bodyOf(...each)),
      order.map((params) => bodyOf("lemma_prove", params)),
      opening.map((each) => bodyOf("lemma_prove", { program: "sealed", input: INPUT, opening: each })),
      fc.tuple(junk, junk).map(([data, context]) => bodyOf("v_call", call({ data }, { context }))),
    );
    await fc.assert(
      fc.asyncProperty(bodies, async (body) => {
        const { status, error } = await post(body);
        expect(status).to.be.oneOf([200, 400]);
        expect(error.code).to.be.oneOf([-32700, -32600, -32602]);
      }),
      { seed: 9, numRuns: 600 },
    );
    expect((await client.listJobs()).jobs).to.deep.equal(before);
  });
});
