/** Projective x, y, z as decimal strings. z is "1", or "0" for the point at infinity. */
export type G1Json = [string, string, string];

/** As `G1Json`, with each coordinate as [c0, c1] for c0 + c1·i. The EVM takes c1 first. */
export type G2Json = [[string, string], [string, string], [string, string]];

export type SnarkjsCurveName = "bn128" | "bls12381";

/** snarkjs's `verification_key.json`. */
export interface VerifyingKey {
  protocol: "groth16";
  curve: SnarkjsCurveName;
  nPublic: number;
  vk_alpha_1: G1Json;
  vk_beta_2: G2Json;
  vk_gamma_2: G2Json;
  vk_delta_2: G2Json;
  /** The pairing of alpha and beta. Written for other tools, and never trusted when read. */
  vk_alphabeta_12?: string[][][];
  /** One point for the constant 1, then one for each public signal. */
  IC: G1Json[];
}

/** snarkjs's `proof.json`. */
export interface Proof {
  pi_a: G1Json;
  pi_b: G2Json;
  pi_c: G1Json;
  protocol: "groth16";
  curve: SnarkjsCurveName;
}

export interface ProofWithSignals {
  proof: Proof;
  publicSignals: string[];
}
