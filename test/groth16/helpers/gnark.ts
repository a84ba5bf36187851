// snarkjs's files in the shape that gnark gives them.
import type { G1Json, G2Json, Proof, VerifyingKey } from "../../../src/groth16/types";

const g1 = ([X, Y]: G1Json) => ({ X, Y });
const g2 = ([x, y]: G2Json) => ({ X: { A0: x[0], A1: x[1] }, Y: { A0: y[0], A1: y[1] } });

export function gnarkKey(key: VerifyingKey) {
  return {
    G1: { Alpha: g1(key.vk_alpha_1), K: key.IC.map(g1) },
    G2: { Beta: g2(key.vk_beta_2), Delta: g2(key.vk_delta_2), Gamma: g2(key.vk_gamma_2) },
    CommitmentKeys: null,
    PublicAndCommitmentCommitted: [],
  };
}

export function gnarkProof({ pi_a, pi_b, pi_c }: Proof) {
  return { Ar: g1(pi_a), Krs: g1(pi_c), Bs: g2(pi_b), Commitments: [], CommitmentPok: { X: 0, Y: 0 } };
}
