// The precompiles of EIP-196 and EIP-197, at the prices of EIP-1108. They take a G2 coordinate as c1 and
// then c0, and (0, 0) as the point at infinity. Every point of G1's curve is in its subgroup.

import { CURVES } from "../curves";
import type { EvmCurve } from "./evm-curve";

const ADD_GAS = 150;
const MULTIPLY_GAS = 6_000;

/** Written out, since with the optimizer off a loop costs twice as much. */
const LATER_WORDS = ["0x20", "0x40", "0x60", "0x80", "0xa0", "0xc0", "0xe0"];

const SIGNAL_TERMS = `    function _signalTerms(uint256[] memory signals) private pure returns (uint256 terms) {
        bytes memory points = SIGNAL_POINTS;
        assembly {
            terms := mload(0x40)
            let term := terms
            for { let i := 0 } lt(i, SIGNAL_COUNT) { i := add(i, 1) } {
                let point := add(add(points, 0x20), shl(6, i))
                mstore(term, mload(point))
                mstore(add(term, 0x20), mload(add(point, 0x20)))
                mstore(add(term, 0x40), mload(add(add(signals, 0x20), shl(5, i))))
                term := add(term, TERM_BYTES)
            }
            mstore(0x40, term)
        }
    }`;

const FUNCTIONS = `    function _isCanonical(bytes calldata proof) private pure returns (bool canonical) {
        assembly {
            let order := BASE_ORDER
            canonical := lt(calldataload(proof.offset), order)
${LATER_WORDS.map((offset) => `            canonical := and(canonical, lt(calldataload(add(proof.offset, ${offset})), order))\n`).join("")}        }
    }

    function _addTerms(uint256 sum, uint256 terms, uint256 count, uint256 gasLimit) private view returns (bool) {
        uint256 failed = 0;
        assembly {
            // Free memory: the sum so far, and then the next product.
            let both := mload(0x40)
            mstore(both, mload(sum))
            mstore(add(both, 0x20), mload(add(sum, 0x20)))
            for { let end := add(terms, mul(count, TERM_BYTES)) } lt(terms, end) { terms := add(terms, TERM_BYTES) } {
                // A call to a missing precompile succeeds, and returns nothing.
                let success := staticcall(gasLimit, MULTIPLY, terms, TERM_BYTES, add(both, G1_BYTES), G1_BYTES)
                if iszero(and(success, eq(returndatasize(), G1_BYTES))) {
                    failed := MULTIPLY
                    break
                }
                success := staticcall(gas(), ADD, both, 0x80, both, G1_BYTES)
                if iszero(and(success, eq(returndatasize(), G1_BYTES))) {
                    failed := ADD
                    break
                }
            }
            mstore(sum, mload(both))
            mstore(add(sum, 0x20), mload(add(both, 0x20)))
        }
        if (failed == 0) return true;
        if (failed == ADD) revert LemmaPrecompileFailed(ADD);
        _assertWorks(MULTIPLY, gasLimit, terms, TERM_BYTES, G1_BYTES);
        return false;
    }`;

export const bn254: EvmCurve = {
  precompiles: { add: 0x06, multiply: 0x07, pairing: 0x08 },
  wordBytes: 32,
  pairingGas: { base: 45_000, pair: 34_000 },
  multiplyGas: MULTIPLY_GAS,
  termsGas: (count) => count * (MULTIPLY_GAS + ADD_GAS),
  codeBytes: { fixed: 7_650, signal: 78 },
  g2Words(point) {
    const { x, y } = point.toAffine();
    return [x.c1, x.c0, y.c1, y.c0];
  },
  constants: `    uint256 private constant BASE_ORDER = 0x${CURVES.bn254.baseOrder.toString(16)};`,
  signalTerms: SIGNAL_TERMS,
  functions: FUNCTIONS,
};
