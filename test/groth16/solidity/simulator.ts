// A key whose trapdoor is known, so that any signature gets a verifier and any claim a proof, with no circuit.

import { ethers } from "hardhat";
import { type CurveName, invert, reduce, scalarField } from "../../../src/circuit/field";
import { pack, packingOf } from "../../../src/circuit/packing";
import type { Signature } from "../../../src/circuit/signature";
import { committedSpecs, publicSpecs, SIDES } from "../../../src/circuit/statement";
import { CURVES } from "../../../src/groth16/curves";
import { pairingOf } from "../../../src/groth16/pairing";
import { contextSignal } from "../../../src/groth16/solidity/context";
import type { VerifierOptions } from "../../../src/groth16/solidity/generate";
import { jsonOfG1, jsonOfG2, proofOf } from "./forgery";

export interface Run {
  proof: string;
  inputs: bigint[];
  outputs: bigint[];
  commitments: string[];
  context: string;
}

export interface SimulatedProgram {
  readonly options: VerifierOptions;
  /** Lists are empty and the context is zero, unless given. */
  run(claim: Partial<Omit<Run, "proof">>): Run;
}

export function simulatedProgram(
  curve: CurveName,
  signature: Signature,
  name = "simulated",
): SimulatedProgram {
  const field = scalarField(curve);
  const { G1, G2 } = pairingOf(CURVES[curve]);
  const g1 = (scalar: bigint) => G1.Point.BASE.multiplyUnsafe(reduce(field, scalar));
  const g2 = (scalar: bigint) => G2.Point.BASE.multiplyUnsafe(scalar);
  let drawn = 0;
  const draw = () => reduce(field, BigInt(ethers.id(`${name} ${drawn++}`)));

  const specs = SIDES.flatMap((side) => publicSpecs(signature, side));
  const weights = signature.weights ? [draw()] : [];
  const nPublic = packingOf(field, specs).reduce(
    (total, { signalCount }) => total + signalCount,
    committedSpecs(signature).length + weights.length + (signature.contextless ? 0 : 1),
  );
  const [alpha, beta, gamma, delta, constant, ...wires] = Array.from({ length: 5 + nPublic }, draw);
  return {
    options: {
      contractName: "SimulatedVerifier",
      programName: name,
      programId: ethers.id(name),
      signature,
      weightsCommitment: signature.weights && ethers.toBeHex(weights[0], 32),
      setupNotice: [],
      verifyingKey: {
        protocol: "groth16",
        curve: CURVES[curve].snarkjsName,
        nPublic,
        vk_alpha_1: jsonOfG1(g1(alpha)),
        vk_beta_2: jsonOfG2(g2(beta)),
        vk_gamma_2: jsonOfG2(g2(gamma)),
        vk_delta_2: jsonOfG2(g2(delta)),
        IC: [constant, ...wires].map((wire) => jsonOfG1(g1(wire))),
      },
    },
    run({ inputs = [], outputs = [], commitments = [], context = ethers.ZeroHash }) {
      const signals = [
        ...pack(field, specs, [...inputs, ...outputs])!,
        ...commitments.map(BigInt),
        ...weights,
        ...(signature.contextless ? [] : [contextSignal(context)]),
      ];
      const sum = signals.reduce((total, signal, i) => total + signal * wires[i], constant);
      const [a, b] = [draw(), draw()];
      const c = (a * b - alpha * beta - sum * gamma) * invert(field, delta);
      return {
        proof: proofOf(curve, { a: g1(a), b: g2(b), c: g1(c) }),
        inputs,
        outputs,
        commitments,
        context,
      };
    },
  };
}
