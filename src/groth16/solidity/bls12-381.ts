// The precompiles of EIP-2537. They take 48-byte coordinates padded to 64, c0 before c1, and zeros as the
// point at infinity. Multiplication and pairing check the subgroup. Addition does not, so it is given only
// the key's points and products.

import { CURVES } from "../curves";
import type { EvmCurve } from "./evm-curve";

const ADD_GAS = 375;
const MULTIPLY_GAS = 12_000;

/** Rows of the EIP's table: a number of terms, and the thousandths of the full price that each pays. */
const DISCOUNTS = [
  [1, 1000],
  [2, 949],
  [3, 848],
  [4, 797],
  [5, 764],
  [8, 728],
  [16, 677],
  [32, 627],
  [64, 576],
  [128, 519],
];

const SIGNAL_TERMS = `    /// @dev Puts back the padding that SIGNAL_POINTS leaves out.
    function _signalTerms(uint256[] memory signals) private pure returns (uint256 terms) {
        bytes memory points = SIGNAL_POINTS;
        assembly {
            terms := mload(0x40)
            let term := terms
            for { let i := 0 } lt(i, SIGNAL_COUNT) { i := add(i, 1) } {
                let point := add(add(points, 0x20), mul(i, 0x60))
                mstore(term, shr(128, mload(point)))
                mstore(add(term, 0x20), mload(add(point, 0x10)))
                mstore(add(term, 0x40), shr(128, mload(add(point, 0x30))))
                mstore(add(term, 0x60), mload(add(point, 0x40)))
                mstore(add(term, 0x80), mload(add(add(signals, 0x20), shl(5, i))))
                term := add(term, TERM_BYTES)
            }
            mstore(0x40, term)
        }
    }`;

const FUNCTIONS = `    function _isCanonical(bytes calldata proof) private pure returns (bool canonical) {
        assembly {
            canonical := 1
            for { let i := 0 } lt(i, proof.length) { i := add(i, 0x40) } {
                let high := calldataload(add(proof.offset, i))
                let lowIsBelow := lt(calldataload(add(proof.offset, add(i, 0x20))), BASE_ORDER_LOW)
                canonical := and(canonical, lt(high, add(BASE_ORDER_HIGH, lowIsBelow)))
            }
        }
    }

    function _addTerms(uint256 sum, uint256 terms, uint256 count, uint256 gasLimit) private view returns (bool) {
        // The precompile refuses an empty list.
        if (count == 0) return true;
        // The sum so far, and then that of the terms.
        uint256 both = _allocate(0x100);
        assembly {
            for { let i := 0 } lt(i, G1_BYTES) { i := add(i, 0x20) } {
                mstore(add(both, i), mload(add(sum, i)))
            }
        }
        // The count is a few hundred at most.
        unchecked {
            if (!_call(MULTIPLY, count * gasLimit, terms, count * TERM_BYTES, both + G1_BYTES, G1_BYTES)) return false;
        }
        return _call(ADD, gasleft(), both, 0x100, sum, G1_BYTES);
    }`;

/** The table is convex, so a straight line between two of its rows errs on the high side. */
function discount(count: number): number {
  const next = DISCOUNTS.findIndex(([terms]) => terms >= count);
  if (next <= 0) return DISCOUNTS.at(next)![1];
  const [[from, high], [to, low]] = DISCOUNTS.slice(next - 1);
  return Math.ceil(high - ((high - low) * (count - from)) / (to - from));
}

const { baseOrder } = CURVES["bls12-381"];

export const bls12381: EvmCurve = {
  precompiles: { add: 0x0b, multiply: 0x0c, pairing: 0x0f },
  wordBytes: 64,
  pairingGas: { base: 37_700, pair: 32_600 },
  multiplyGas: MULTIPLY_GAS,
  termsGas: (count) => (count === 0 ? 0 : (count * MULTIPLY_GAS * discount(count)) / 1000 + ADD_GAS),
  codeBytes: { fixed: 8_300, signal: 117 },
  g2Words(point) {
    const { x, y } = point.toAffine();
    return [x.c0, x.c1, y.c0, y.c1];
  },
  constants: `    uint256 private constant BASE_ORDER_HIGH = 0x${(baseOrder >> 256n).toString(16)};
    uint256 private constant BASE_ORDER_LOW = 0x${BigInt.asUintN(256, baseOrder).toString(16)};`,
  signalTerms: SIGNAL_TERMS,
  functions: FUNCTIONS,
};
