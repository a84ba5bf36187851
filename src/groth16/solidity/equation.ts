// The Solidity of Groth16's pairing equation, for one proof and for a batch, on either curve.

import type { KeyPoints } from "../verifying-key";
import { MAX_BATCH_SIZE } from "./curves";
import { type EvmCurve, g1Words, proofBytes } from "./evm-curve";

/** How far a chain may raise the pairing's price before its verifiers stop working. */
const PAIRING_MARGIN = 2.5;
const MULTIPLY_GAS_LIMIT = 60_000;

/** Declares `PROOF_BYTES` and `MAX_BATCH_SIZE`, and defines `_isValid` and `_areValid`. */
export interface Equation {
  readonly constants: string;
  readonly functions: string;
}

export function equationOf(curve: EvmCurve, key: KeyPoints): Equation {
  const { wordBytes } = curve;
  const [constantPoint, ...signalPoints] = key.publicWires;
  const pairs = [
    literal("-alpha", g1Words(key.alpha.negate()), wordBytes),
    literal("beta", curve.g2Words(key.beta), wordBytes),
    literal("L: IC[0] until the signals are added", g1Words(constantPoint), wordBytes),
    literal("-gamma", curve.g2Words(key.gamma.negate()), wordBytes),
    literal("C: the point at infinity until the proof's is added", [0n, 0n], wordBytes),
    literal("-delta", curve.g2Words(key.delta.negate()), wordBytes),
  ];
  const signals = signalPoints.map((point, i) =>
    literal(`IC[${i + 1}]`, g1Words(point), key.curve.coordinateBytes),
  );
  const constants = `${sharedConstants(curve, proofBytes(curve))}

    /// @dev The key's points are negated, so that a proof reaches the precompile as it was sent.
    bytes private constant KEY_PAIRS =
${pairs.join("\n")};

    bytes private constant SIGNAL_POINTS =
${signals.join("\n") || '        hex""'};`;
  return {
    constants,
    functions: [FUNCTIONS, CALL_FUNCTIONS, curve.signalTerms, curve.functions].join("\n\n"),
  };
}

export function sharedConstants(curve: EvmCurve, proofLength: number): string {
  const { precompiles, wordBytes, pairingGas } = curve;
  return `    uint256 private constant MAX_BATCH_SIZE = ${MAX_BATCH_SIZE};
    uint256 private constant PROOF_BYTES = ${proofLength};
    uint256 private constant G1_BYTES = ${2 * wordBytes};
    /// @dev A point of G1 and its scalar.
    uint256 private constant TERM_BYTES = ${2 * wordBytes + 32};
    /// @dev A point of G1 and one of G2.
    uint256 private constant PAIR_BYTES = ${6 * wordBytes};
${curve.constants}

    uint256 private constant ADD = ${precompiles.add};
    uint256 private constant MULTIPLY = ${precompiles.multiply};
    uint256 private constant PAIRING = ${precompiles.pairing};
    /// @dev A bad point burns all the gas that a precompile is given. The pairing gets ${PAIRING_MARGIN} times its price.
    uint256 private constant PAIRING_GAS_LIMIT = ${PAIRING_MARGIN * (pairingGas.base + 3 * pairingGas.pair)};
    uint256 private constant PAIRING_GAS_LIMIT_PER_PROOF = ${PAIRING_MARGIN * pairingGas.pair};
    uint256 private constant MULTIPLY_GAS_LIMIT = ${MULTIPLY_GAS_LIMIT};`;
}

function literal(label: string, words: readonly bigint[], bytes: number): string {
  return [`// ${label}`, ...words.map((word) => `hex"${word.toString(16).padStart(2 * bytes, "0")}"`)]
    .map((line) => `        ${line}`)
    .join("\n");
}

const FUNCTIONS = `    /// @dev The proof has the right length, and the signals are below the order.
    function _isValid(bytes calldata proof, uint256[] memory signals) private view returns (bool) {
        if (!_isCanonical(proof)) return false;
        uint256 pairs = _newPairs(1);
        uint256 one;
        assembly {
            // Given a literal, viaIR would copy _holds for this caller, and the key's points with it.
            one := eq(proof.length, PROOF_BYTES)
            calldatacopy(add(pairs, mul(2, PAIR_BYTES)), add(proof.offset, PAIR_BYTES), G1_BYTES) // C
            calldatacopy(add(pairs, mul(3, PAIR_BYTES)), proof.offset, PAIR_BYTES) // A and B
        }
        return _holds(pairs, one, signals);
    }

    /// @dev Checks the product of the runs' equations, each raised to its weight. The weights add up to one,
    /// so alpha and IC[0] stay as they are, and C and the signals become weighted sums.
    function _areValid(Run[] calldata runs) private view returns (bool) {
        uint256 pairs = _newPairs(runs.length);
        uint256[] memory weights = _weights(runs.length);
        uint256[] memory signals = new uint256[](SIGNAL_COUNT);
        uint256[] memory sums = new uint256[](SIGNAL_COUNT);
        // These are addresses in memory, and the number of runs is small.
        unchecked {
            uint256 terms = _allocate(runs.length * TERM_BYTES);
            for (uint256 i = 0; i < runs.length; ++i) {
                Run calldata run = runs[i];
                uint256 weight;
                assembly {
                    weight := mload(add(add(weights, 0x20), shl(5, i)))
                }
                if (!_placeProof(run.proof, weight, pairs + (3 + i) * PAIR_BYTES, terms + i * TERM_BYTES)) return false;
                _placeRun(signals, run.inputs, run.outputs, run.commitments, run.context);
                assembly {
                    for { let slot := shl(5, SIGNAL_COUNT) } slot { slot := sub(slot, 0x20) } {
                        let product := mulmod(mload(add(signals, slot)), weight, SCALAR_ORDER)
                        mstore(add(sums, slot), addmod(mload(add(sums, slot)), product, SCALAR_ORDER))
                    }
                }
            }
            if (!_addTerms(pairs + 2 * PAIR_BYTES, terms, weights.length, MULTIPLY_GAS_LIMIT)) return false;
        }
        return _holds(pairs, weights.length, sums);
    }

    /// @dev Every weight depends on every byte of every run, so that errors made to cancel under one set of
    /// weights get another. All but the first are 248 random bits, and the first brings the sum to one.
    /// If each run is off by the same error, so is the batch; if not, one try in 2^248 makes them cancel.
    function _weights(uint256 count) private pure returns (uint256[] memory weights) {
        weights = new uint256[](count);
        assembly {
            let data := mload(0x40)
            mstore(data, PROGRAM_ID)
            calldatacopy(add(data, 0x20), 0, calldatasize())
            mstore(0, keccak256(data, add(calldatasize(), 0x20)))
            let first := 1
            for { let i := 1 } lt(i, count) { i := add(i, 1) } {
                mstore(0x20, i)
                let weight := shr(8, keccak256(0, 0x40))
                mstore(add(add(weights, 0x20), shl(5, i)), weight)
                first := addmod(first, sub(SCALAR_ORDER, weight), SCALAR_ORDER)
            }
            mstore(add(weights, 0x20), first)
        }
    }

    /// @dev Writes weight * A and B to the pair, and C and the weight to the term. False if a point is bad.
    function _placeProof(
        bytes calldata proof,
        uint256 weight,
        uint256 pair,
        uint256 term
    ) private view returns (bool answered) {
        if (proof.length != PROOF_BYTES) revert LemmaWrongProofLength(proof.length);
        if (!_isCanonical(proof)) return false;
        // This is _call written out, which each proof of a batch would otherwise pay for.
        assembly {
            calldatacopy(pair, proof.offset, PAIR_BYTES)
            calldatacopy(term, proof.offset, G1_BYTES)
            mstore(add(term, G1_BYTES), weight)
            answered := staticcall(MULTIPLY_GAS_LIMIT, MULTIPLY, term, TERM_BYTES, pair, G1_BYTES)
            answered := and(answered, eq(returndatasize(), G1_BYTES))
            calldatacopy(term, add(proof.offset, PAIR_BYTES), G1_BYTES)
        }
        if (!answered) _assertWorks(MULTIPLY, MULTIPLY_GAS_LIMIT, term, TERM_BYTES, G1_BYTES);
    }

    /// @dev Whether e(-alpha, beta) * e(L, -gamma) * e(C, -delta), times each proof's e(A, B), is one, where
    /// L commits to the signals. The precompile checks that each point is on its curve and in its subgroup.
    function _holds(uint256 pairs, uint256 proofs, uint256[] memory signals) private view returns (bool holds) {
        // The number of proofs is small.
        unchecked {
            // The key's points are good, so they burn nothing and need no limit.
            if (!_addTerms(pairs + PAIR_BYTES, _signalTerms(signals), SIGNAL_COUNT, gasleft())) return false;
            uint256 gasLimit = PAIRING_GAS_LIMIT + proofs * PAIRING_GAS_LIMIT_PER_PROOF;
            if (!_call(PAIRING, gasLimit, pairs, (3 + proofs) * PAIR_BYTES, pairs, 0x20)) return false;
        }
        assembly {
            holds := eq(mload(pairs), 1)
        }
    }

    /// @dev The key's three pairs, and room after them for one from each proof.
    function _newPairs(uint256 proofs) private pure returns (uint256 pairs) {
        // This copy is the last thing in memory, so it can grow.
        bytes memory key = KEY_PAIRS;
        assembly {
            pairs := add(key, 0x20)
            mstore(0x40, add(pairs, mul(add(3, proofs), PAIR_BYTES)))
        }
    }`;

export const CALL_FUNCTIONS = `    /// @dev False if the precompile refuses a point.
    function _call(
        uint256 precompile,
        uint256 gasLimit,
        uint256 input,
        uint256 inputBytes,
        uint256 output,
        uint256 outputBytes
    ) private view returns (bool answered) {
        assembly {
            answered := staticcall(gasLimit, precompile, input, inputBytes, output, outputBytes)
            // A call to a missing precompile succeeds, and returns nothing.
            answered := and(answered, eq(returndatasize(), outputBytes))
        }
        if (!answered) _assertWorks(precompile, gasLimit, input, inputBytes, outputBytes);
    }

    /// @dev A bad point, too little gas and a missing precompile all look alike. The point is at fault only
    /// if as many points at infinity get an answer, with no more gas than it had. Overwrites the input.
    function _assertWorks(
        uint256 precompile,
        uint256 gasLimit,
        uint256 input,
        uint256 inputBytes,
        uint256 outputBytes
    ) private view {
        bool works;
        assembly {
            calldatacopy(input, calldatasize(), inputBytes) // zeros
            works := staticcall(gasLimit, precompile, input, inputBytes, 0, 0)
            works := and(works, eq(returndatasize(), outputBytes))
        }
        if (!works) revert LemmaPrecompileFailed(precompile);
    }

    /// @dev The memory is not cleared.
    function _allocate(uint256 size) private pure returns (uint256 start) {
        assembly {
            start := mload(0x40)
            mstore(0x40, add(start, size))
        }
    }`;
