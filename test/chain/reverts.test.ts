import { expect } from "chai";
import { Interface } from "ethers";
import { GATEWAY_ABI, SEAL_ABI, VERIFIER_ABI } from "../../src/chain/abi";
import { withConnection } from "../../src/chain/connection";
import { simulate } from "../../src/chain/reverts";
import {
  AttestedSeal__factory,
  DevSeal__factory,
  FactSeal__factory,
  ILemmaVerifier__factory,
  ProofGateway__factory,
} from "../../typechain-types";
import { answering, freshChain, tampered } from "./harness";

const verifier = ILemmaVerifier__factory.createInterface();
const gateway = ProofGateway__factory.createInterface();
const attested = AttestedSeal__factory.createInterface();
const call = { to: `0x${"5".repeat(40)}`, data: "0x" } as const;

describe("a revert", () => {
  it("becomes words", async () => {
    const provider = await freshChain();
    const cases: [string, string][] = [
      [verifier.encodeErrorResult("LemmaInvalidProof"), "does not hold"],
      [verifier.encodeErrorResult("LemmaWrongProofLength", [5]), "5 bytes"],
      [verifier.encodeErrorResult("LemmaWrongOutputCount", [2, 3]), "2 output values, not 3"],
      [verifier.encodeErrorResult("LemmaOutputOutOfRange", [1, -9]), "value 1 is outside"],
      [verifier.encodeErrorResult("LemmaPrecompileFailed", [8]), "precompile 8 failed"],
      [
        gateway.encodeErrorResult("GatewayProgramStopped", [`0x${"7".repeat(64)}`]),
        "has stopped the key 0x77",
      ],
      [gateway.encodeErrorResult("Error", ["no\u001b[2J"]), 'reverted with "no\\u001b[2J"'],
      [gateway.encodeErrorResult("Panic", [0x12]), "divided by zero"],
      [
        gateway.encodeErrorResult("GatewayUnknownCall", [call.to, "0x11223344"]),
        `0x11223344 of the Prover ${call.to}`,
      ],
      [
        gateway.encodeErrorResult("GatewayWrongSelector", ["0x11223344", "0x55667788"]),
        "0x11223344, not 0x55667788",
      ],
      [gateway.encodeErrorResult("GatewayWrongChain", [1, 10]), "for chain 1, not 10"],
      [gateway.encodeErrorResult("GatewayWrongSeal", [3, 2]), "not of the kind"],
      [gateway.encodeErrorResult("BlockUnknown", [9]), "cannot show the hash of block 9"],
      [
        gateway.encodeErrorResult("BlockNotCanonical", [9, `0x${"7".repeat(64)}`]),
        "block 9 is not this chain's",
      ],
      [
        attested.encodeErrorResult("AttestedTooFewSigners", [1, 2]),
        "1 of the operators signed these values, and it takes 2",
      ],
      [attested.encodeErrorResult("AttestedSignersNotRising", [call.to]), "in rising order"],
      [attested.encodeErrorResult("ClaimTooShort", [5]), "ClaimTooShort(5)"],
      ["0x12345678", "the error 0x12345678"],
      ["0x", "gave no reason"],
    ];
    for (const [data, words] of cases) {
      await provider.send("hardhat_setCode", [call.to, answering(data, "fd").deployedBytecode]);
      const outcome = await withConnection({ name: "local", provider }, (connection) =>
        simulate(connection, call),
      );
      expect(outcome).to.have.property("refusal").that.includes(words);
    }
  });

  it("is not what a failing node is taken for", async () => {
    const provider = tampered(await freshChain(), { eth_call: () => Promise.reject(new Error("busy")) });
    const simulating = withConnection({ name: "local", provider }, (connection) =>
      simulate(connection, call),
    );
    await expect(simulating).to.be.rejectedWith('"local" failed: "busy"');
  });

  it("is known for every error that the contracts declare", () => {
    for (const [abi, contract] of [
      [VERIFIER_ABI, verifier],
      [GATEWAY_ABI, gateway],
      [
        SEAL_ABI,
        new Interface(
          [...attested.fragments, ...DevSeal__factory.abi, ...FactSeal__factory.abi].filter(
            ({ type }) => type !== "constructor",
          ),
        ),
      ],
    ] as const) {
      const signatures = ({ fragments }: Interface, type: string) => [
        ...new Set(fragments.filter((each) => each.type === type).map((each) => each.format())),
      ];
      const ours = new Interface(abi);
      expect(signatures(ours, "error")).to.have.members(signatures(contract, "error"));
      expect(signatures(contract, "function")).to.include.members(signatures(ours, "function"));
    }
  });
});
