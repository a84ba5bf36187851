// What Lemma calls of the contracts in contracts/, and all their errors.

import { parseAbi } from "viem";

const RUN =
  "struct Run { bytes proof; int256[] inputs; int256[] outputs; bytes32[] commitments; bytes32 context; }";

export const VERIFIER_ABI = parseAbi([
  RUN,
  "function verify(bytes proof, int256[] outputs, bytes32 context) view",
  "function verifyRun(bytes proof, int256[] inputs, int256[] outputs, bytes32[] commitments, bytes32 context) view",
  "function verifyBatch(Run[] runs) view",
  "function programId() view returns (bytes32)",
  "error LemmaWrongProofLength(uint256 length)",
  "error LemmaWrongInputCount(uint256 count, uint256 expected)",
  "error LemmaInputOutOfRange(uint256 index, int256 value)",
  "error LemmaNoSuchInput(uint256 index)",
  "error LemmaWrongCommitmentCount(uint256 count, uint256 expected)",
  "error LemmaCommitmentOutOfRange(uint256 index, bytes32 value)",
  "error LemmaWrongOutputCount(uint256 count, uint256 expected)",
  "error LemmaOutputOutOfRange(uint256 index, int256 value)",
  "error LemmaNoSuchOutput(uint256 index)",
  "error LemmaContextNotBound(bytes32 context)",
  "error LemmaEmptyBatch()",
  "error LemmaBatchTooLarge(uint256 count, uint256 limit)",
  "error LemmaInvalidProof()",
  "error LemmaPrecompileFailed(uint256 precompile)",
]);

export const GATEWAY_ABI = parseAbi([
  RUN,
  "function register(address verifier) returns (bytes32 programId)",
  "function registerCall(address prover, bytes4 selector, bytes32 programId, address sealVerifier)",
  "function registerClaim(bytes32 programId, address sealVerifier)",
  "function verifyAndSaveQuery(bytes32 queryHash, bytes claim) returns (bytes32 id)",
  "function verifyCall(address prover, bytes4 selector, bytes claim) view",
  "function programOfCall(address prover, bytes4 selector) view returns (bytes32)",
  "function pin(uint256 number) returns (bytes32 hash)",
  "function stop(bytes32 programId)",
  "function verifyAndSave(bytes32 programId, Run run) returns (bytes32 id)",
  "function verifyAndSaveBatch(bytes32 programId, Run[] runs) returns (bytes32[] ids)",
  "function verifierOf(bytes32 programId) view returns (address)",
  "function isStopped(bytes32 programId) view returns (bool)",
  "function owner() view returns (address)",
  "function trustNotary(uint8 kind, bytes publicKey) returns (bytes32 keyId)",
  "function revokeNotary(bytes32 keyId)",
  "function isNotaryTrusted(bytes32 keyId) view returns (bool)",
  "function notaryKeys() view returns (bytes32[] keyIds, uint8[] kinds)",
  "error NotaryUnknownKey(bytes32 keyId)",
  "error NotaryKeyRevoked(bytes32 keyId)",
  "error GatewayZeroOwner()",
  "error GatewayNotOwner(address caller)",
  "error GatewayNotPendingOwner(address caller)",
  "error GatewayNotAVerifier(address verifier)",
  "error GatewayAlreadyRegistered(bytes32 programId, address verifier)",
  "error GatewayUnknownProgram(bytes32 programId)",
  "error GatewayProgramStopped(bytes32 programId)",
  "error GatewayZeroProgram()",
  "error GatewayCallAlreadyRegistered(address prover, bytes4 selector, bytes32 programId)",
  "error GatewayUnknownCall(address prover, bytes4 selector)",
  "error GatewayWrongProver(address prover, address expected)",
  "error GatewayWrongSelector(bytes4 selector, bytes4 expected)",
  "error GatewayWrongChain(uint256 chainId, uint256 expected)",
  "error GatewayWrongSeal(uint8 kind, uint8 expected)",
  "error BlockUnknown(uint256 number)",
  "error BlockNotCanonical(uint256 number, bytes32 hash)",
  "error ClaimTooShort(uint256 length)",
]);

/** AttestedSeal's, DevSeal's and their library's. */
export const SEAL_ABI = parseAbi([
  "function sealKind() view returns (uint8)",
  "function operators() view returns (address[])",
  "function threshold() view returns (uint256)",
  "function rotate(address[] operators, uint256 threshold)",
  "error AttestedNotOwner(address caller)",
  "error AttestedBadThreshold(uint256 threshold, uint256 operators)",
  "error AttestedTooManyOperators(uint256 count)",
  "error AttestedBadOperator(address operator)",
  "error AttestedSignersNotRising(address signer)",
  "error AttestedTooFewSigners(uint256 count, uint256 threshold)",
  "error DevSealOnPublicChain(uint256 chainId)",
  "error DevSealOfOtherClaim()",
  "error ClaimTooShort(uint256 length)",
]);

export const GROTH16_SEAL_ABI = parseAbi([
  "function prepare(bytes claim, (uint8, uint64, uint64, address, uint256, uint256)[] reads)",
  "function isPrepared(bytes claim) view returns (bool)",
  "function chainReads() view returns (address)",
  "error Groth16OtherProver(address prover, bytes4 selector)",
  "error Groth16OtherStatement()",
  "error Groth16UnusedWordNotZero()",
  "error Groth16ReadNotProven(uint256 index)",
]);
