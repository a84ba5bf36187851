// Groth16 on the precompiles of EIP-196 and EIP-197, at the prices of EIP-1108. They take a G2
// coordinate as c1 and then c0, and (0, 0) as the point at infinity.

import { CURVES } from "../curves";
import type { G1Point, G2Point } from "../pairing";
import type { KeyPoints } from "../verifying-key";
import type { EvmCurve } from "./evm-curve";

const PAIRING_GAS = 45_000 + 4 * 34_000;

const FUNCTIONS = `    /// @dev Whether e(A, B) * e(-alpha, beta) * e(L, -gamma) * e(C, -delta) is one, where L commits to the
    /// signals. The key's points are stored negated, so the proof reaches the precompile as it was sent.
    function _isValid(bytes calldata proof, uint256[SIGNAL_COUNT] memory signals) private view returns (bool) {
        bytes memory pairs = PAIRS;
        bool canonical = true;
        assembly {
            calldatacopy(add(pairs, 0x20), proof.offset, 0xc0) // A and B
            calldatacopy(add(pairs, 0x260), add(proof.offset, 0xc0), 0x40) // C
            for { let at := 0 } lt(at, PROOF_BYTES) { at := add(at, 0x20) } {
                canonical := and(canonical, lt(calldataload(add(proof.offset, at)), BASE_ORDER))
            }
        }
        if (!canonical) return false;
        _addSignals(pairs, signals);

        (bool answered, bool holds) = _pairing(pairs);
        if (answered) return holds;
        // A bad point, too little gas and a missing precompile all look alike. The proof is at fault
        // only if good points get an answer, with no more gas than it had.
        (answered, ) = _pairing(PAIRS);
        if (!answered) revert LemmaPrecompileFailed(8);
        return false;
    }

    /// @dev Adds each signal's multiple of its point to L. These points are good, so no call burns its gas.
    function _addSignals(bytes memory pairs, uint256[SIGNAL_COUNT] memory signals) private view {
        bytes memory points = SIGNAL_POINTS;
        uint256 failed = 0;
        assembly {
            let sum := add(pairs, 0x1a0)
            // Free memory: the sum so far, then a point and its scalar, which their product replaces.
            let scratch := mload(0x40)
            let term := add(scratch, 0x40)
            mstore(scratch, mload(sum))
            mstore(add(scratch, 0x20), mload(add(sum, 0x20)))
            for { let i := 0 } lt(i, SIGNAL_COUNT) { i := add(i, 1) } {
                mstore(term, mload(add(points, add(shl(6, i), 0x20))))
                mstore(add(term, 0x20), mload(add(points, add(shl(6, i), 0x40))))
                mstore(add(term, 0x40), mload(add(signals, shl(5, i))))
                // A call to a missing precompile succeeds, and returns nothing.
                let success := staticcall(gas(), 7, term, 0x60, term, 0x40)
                if iszero(and(success, eq(returndatasize(), 0x40))) {
                    failed := 7
                    break
                }
                success := staticcall(gas(), 6, scratch, 0x80, scratch, 0x40)
                if iszero(and(success, eq(returndatasize(), 0x40))) {
                    failed := 6
                    break
                }
            }
            mstore(sum, mload(scratch))
            mstore(add(sum, 0x20), mload(add(scratch, 0x20)))
        }
        if (failed != 0) revert LemmaPrecompileFailed(failed);
    }

    /// @dev The precompile checks that each point is on its curve and in its subgroup.
    function _pairing(bytes memory pairs) private view returns (bool answered, bool holds) {
        assembly {
            let success := staticcall(PAIRING_GAS_LIMIT, 8, add(pairs, 0x20), mload(pairs), 0, 0x20)
            answered := and(success, eq(returndatasize(), 0x20))
            holds := and(answered, eq(mload(0), 1))
        }
    }`;

function constants({ alpha, beta, gamma, delta, publicWires }: KeyPoints): string {
  const [constantPoint, ...signalPoints] = publicWires;
  const pairs = [
    g1("A: alpha until the proof's replaces it", alpha),
    g2("B: beta until the proof's replaces it", beta),
    g1("-alpha", alpha.negate()),
    g2("beta", beta),
    g1("L: IC[0] until the signals are added", constantPoint),
    g2("-gamma", gamma.negate()),
    g1("C: alpha until the proof's replaces it", alpha),
    g2("-delta", delta.negate()),
  ];
  return `    uint256 private constant BASE_ORDER = 0x${word(CURVES.bn254.baseOrder)};
    /// @dev A bad point burns all the gas that the precompile is given. This is 2.5 times its price.
    uint256 private constant PAIRING_GAS_LIMIT = ${2.5 * PAIRING_GAS};

    /// @dev The pairing precompile's input. As it stands here, every point in it is good.
    bytes private constant PAIRS =
${pairs.join("\n")};

    bytes private constant SIGNAL_POINTS =
${signalPoints.map((point, i) => g1(`IC[${i + 1}]`, point)).join("\n")};`;
}

function g1(label: string, point: G1Point): string {
  const { x, y } = point.toAffine();
  return literal(label, [x, y]);
}

function g2(label: string, point: G2Point): string {
  const { x, y } = point.toAffine();
  return literal(label, [x.c1, x.c0, y.c1, y.c0]);
}

function literal(label: string, words: readonly bigint[]): string {
  return [`// ${label}`, ...words.map((value) => `hex"${word(value)}"`)]
    .map((line) => `        ${line}`)
    .join("\n");
}

function word(value: bigint): string {
  return value.toString(16).padStart(64, "0");
}

export const bn254: EvmCurve = {
  proofBytes: 256,
  pairingGas: PAIRING_GAS,
  signalGas: 6_000 + 150,
  signalCodeBytes: 78,
  constants,
  functions: FUNCTIONS,
};
