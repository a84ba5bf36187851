// hardhat-lemma/notary: makes the emails and web proofs that a Prover takes, and runs the notaries behind them.

export type { UnverifiedEmail } from "./email/dns-record";
export type { PreverifyOptions } from "./email/lookup";
export { preverifyEmail } from "./email/preverify";
export { type NotaryOptions, type RunningNotary, serveNotary } from "./server";
export { notarize, type Notarized, type NotarizeOptions } from "./web/notarize";
export type { Manifest } from "./web/web-notary";
