// The Solidity that checks each part of a split program. ../split-seal.ts gives the layout of its proof.

import { keccak256, size } from "viem";
import { encodePartKeys, type SplitKey } from "../split-seal";
import { CALL_FUNCTIONS, type Equation, sharedConstants } from "./equation";
import { type EvmCurve, proofBytes } from "./evm-curve";

export function splitEquation(curve: EvmCurve, key: SplitKey): Equation {
  const keys = encodePartKeys(key);
  const sealBytes = size(keys) + 32 * key.linkCount + key.parts.length * proofBytes(curve);
  const constants = `    uint256 private constant PART_COUNT = ${key.parts.length};
    /// @dev The proof begins with the parts' keys, which would not fit here. Then come the links.
    bytes32 private constant KEYS_HASH = ${keccak256(keys)};
    uint256 private constant KEYS_BYTES = ${size(keys)};
    uint256 private constant LINK_COUNT = ${key.linkCount};
    uint256 private constant PART_PROOF_BYTES = ${proofBytes(curve)};
${sharedConstants(curve, sealBytes)}`;
  return { constants, functions: [FUNCTIONS, CALL_FUNCTIONS, curve.functions].join("\n\n") };
}

const FUNCTIONS = `    /// @dev The proof has the right length, and the signals are below the order.
    function _isValid(bytes calldata proof, uint256[] memory signals) private view returns (bool) {
        if (keccak256(proof[:KEYS_BYTES]) != KEYS_HASH) return false;
        // Parts that share a link read it from the same place, so they cannot differ on it.
        uint256[] memory all = new uint256[](SIGNAL_COUNT + LINK_COUNT);
        uint256 key;
        bool inField = true;
        assembly {
            key := proof.offset
            for { let slot := shl(5, SIGNAL_COUNT) } slot { slot := sub(slot, 0x20) } {
                mstore(add(all, slot), mload(add(signals, slot)))
            }
            for { let i := 0 } lt(i, LINK_COUNT) { i := add(i, 1) } {
                let link := calldataload(add(add(key, KEYS_BYTES), shl(5, i)))
                inField := and(inField, lt(link, SCALAR_ORDER))
                mstore(add(add(all, 0x20), shl(5, add(SIGNAL_COUNT, i))), link)
            }
        }
        if (!inField) return false;
        for (uint256 part = 0; part < PART_COUNT; ++part) {
            uint256 start = KEYS_BYTES + 32 * LINK_COUNT + part * PART_PROOF_BYTES;
            key = _checkPart(key, proof[start:start + PART_PROOF_BYTES], all);
            if (key == 0) return false;
        }
        return true;
    }

    /// @dev Parts have keys of their own, so a batch shares no pairing.
    function _areValid(Run[] calldata runs) private view returns (bool) {
        for (uint256 i = 0; i < runs.length; ++i) {
            Run calldata run = runs[i];
            verifyRun(run.proof, run.inputs, run.outputs, run.commitments, run.context);
        }
        return true;
    }

    /// @dev Takes the place in calldata of the part's key. Returns that of the next, or zero if the proof fails.
    function _checkPart(uint256 key, bytes calldata proof, uint256[] memory all) private view returns (uint256) {
        if (!_isCanonical(proof)) return 0;
        uint256 count;
        assembly {
            count := calldataload(key)
        }
        uint256 pairs = _allocate(4 * PAIR_BYTES);
        uint256 terms = _allocate(count * TERM_BYTES);
        assembly {
            calldatacopy(pairs, add(key, 0x20), mul(3, PAIR_BYTES))
            calldatacopy(add(pairs, mul(2, PAIR_BYTES)), add(proof.offset, PAIR_BYTES), G1_BYTES) // C
            calldatacopy(add(pairs, mul(3, PAIR_BYTES)), proof.offset, PAIR_BYTES) // A and B
            key := add(add(key, 0x20), mul(3, PAIR_BYTES))
            calldatacopy(terms, key, mul(count, TERM_BYTES))
            key := add(key, mul(count, TERM_BYTES))
            // Each term has the place of its signal where the signal belongs.
            for { let i := 0 } lt(i, count) { i := add(i, 1) } {
                let scalar := add(add(terms, mul(i, TERM_BYTES)), G1_BYTES)
                mstore(scalar, mload(add(add(all, 0x20), shl(5, mload(scalar)))))
            }
        }
        // The key's points are good, so they burn nothing and need no limit.
        if (!_addTerms(pairs + PAIR_BYTES, terms, count, gasleft())) return 0;
        if (!_call(PAIRING, PAIRING_GAS_LIMIT + PAIRING_GAS_LIMIT_PER_PROOF, pairs, 4 * PAIR_BYTES, pairs, 0x20)) return 0;
        assembly {
            key := mul(key, eq(mload(pairs), 1))
            // The next part can use the same memory.
            mstore(0x40, pairs)
        }
        return key;
    }`;
