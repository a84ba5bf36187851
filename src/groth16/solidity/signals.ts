// The Solidity that turns a run into public signals. It mirrors circuit/statement.ts and circuit/packing.ts.

import { capacity, type Field } from "../../circuit/field";
import { type Packing, packingOf } from "../../circuit/packing";
import type { Signature } from "../../circuit/signature";
import { committedSpecs, publicSpecs } from "../../circuit/statement";
import { commentText } from "./text";

/** What a program's public signals hold. */
export interface SignalLayout {
  readonly field: Field;
  /** Of the public inputs, and then of the public outputs. None is empty. */
  readonly packings: readonly Packing[];
  readonly inputCount: number;
  readonly valueCount: number;
  /** The names of the committed tensors, in the order of their signals. */
  readonly committed: readonly string[];
  readonly firstCommitment: number;
  readonly hasWeights: boolean;
  readonly hasContext: boolean;
  readonly signalCount: number;
}

export function signalLayout(field: Field, signature: Signature): SignalLayout {
  const inputs = publicSpecs(signature, "inputs");
  const packings = packingOf(field, [...inputs, ...publicSpecs(signature, "outputs")]);
  const total = (list: readonly Packing[], of: "count" | "signalCount"): number =>
    list.reduce((sum, packing) => sum + packing[of], 0);
  const committed = committedSpecs(signature).map(({ spec }) => spec.name);
  const firstCommitment = total(packings, "signalCount");
  const hasWeights = signature.weights !== undefined;
  const hasContext = !signature.contextless;
  return {
    field,
    packings: packings.filter(({ count }) => count > 0),
    inputCount: total(packings.slice(0, inputs.length), "count"),
    valueCount: total(packings, "count"),
    committed,
    firstCommitment,
    hasWeights,
    hasContext,
    signalCount: firstCommitment + committed.length + Number(hasWeights) + Number(hasContext),
  };
}

export function signalConstants(layout: SignalLayout, weightsCommitment?: string): string {
  const { field, inputCount, valueCount, committed } = layout;
  const names = committed.map((name, i) => `    // Commitment ${i} is to ${commentText(name)}.\n`);
  return `    uint256 private constant INPUT_COUNT = ${inputCount};
    uint256 private constant OUTPUT_COUNT = ${valueCount - inputCount};
    /// @dev The public inputs and outputs together.
    uint256 private constant VALUE_COUNT = ${valueCount};
${names.join("")}    uint256 private constant COMMITMENT_COUNT = ${committed.length};
    bytes32 private constant WEIGHTS_COMMITMENT = ${weightsCommitment?.toLowerCase() ?? 0};
    /// @dev The packed values, the commitments, that to any private weights, and the context if it is bound.
    uint256 private constant SIGNAL_COUNT = ${layout.signalCount};
    /// @dev Any number of this many bits is below the scalar field's order.
    uint256 private constant SIGNAL_BITS = ${capacity(field)};
    uint256 private constant SCALAR_ORDER = 0x${field.order.toString(16)};`;
}

export function signalFunctions(layout: SignalLayout): string {
  return `    /// @dev Sets every signal, or reverts.
    function _placeRun(
        uint256[] memory signals,
        int256[] calldata inputs,
        int256[] calldata outputs,
        bytes32[] calldata commitments,
        bytes32 context
    ) private pure {
        if (inputs.length != INPUT_COUNT) revert LemmaWrongInputCount(inputs.length, INPUT_COUNT);
        if (outputs.length != OUTPUT_COUNT) revert LemmaWrongOutputCount(outputs.length, OUTPUT_COUNT);
        if (commitments.length != COMMITMENT_COUNT) {
            revert LemmaWrongCommitmentCount(commitments.length, COMMITMENT_COUNT);
        }
        uint256 index = _placeValues(signals, inputs, outputs, 0);
        if (index < INPUT_COUNT) revert LemmaInputOutOfRange(index, inputs[index]);
        if (index < VALUE_COUNT) {
            index -= INPUT_COUNT;
            revert LemmaOutputOutOfRange(index, outputs[index]);
        }
        _placeRest(signals, commitments, context);
    }

    /// @dev Sets every signal from the right number of elements, all below the order. False if one is out of range.
    function _placeInstances(uint256[] memory signals, uint256[] calldata instances) private pure returns (bool) {
        uint256 start;
        assembly {
            start := instances.offset
        }
        // These are places in calldata.
        unchecked {
            int256[] calldata inputs = _valuesAt(start, INPUT_COUNT);
            int256[] calldata outputs = _valuesAt(start + 32 * INPUT_COUNT, OUTPUT_COUNT);
            _placeRest(signals, _commitmentsAt(start + 32 * VALUE_COUNT, COMMITMENT_COUNT), 0);
            return _placeValues(signals, inputs, outputs, SCALAR_ORDER) == VALUE_COUNT;
        }
    }

    function _valuesAt(uint256 start, uint256 count) private pure returns (int256[] calldata values) {
        assembly {
            values.offset := start
            values.length := count
        }
    }

    function _commitmentsAt(uint256 start, uint256 count) private pure returns (bytes32[] calldata commitments) {
        assembly {
            commitments.offset := start
            commitments.length := count
        }
    }

    /// @dev Sets the signals that follow the values.
    function _placeRest(uint256[] memory signals, bytes32[] calldata commitments, bytes32 context) private pure {
        // The counter stays below its constant limit.
        unchecked {
            for (uint256 i = 0; i < COMMITMENT_COUNT; ++i) {
                bytes32 commitment = commitments[i];
                // A precompile would take a number at or above the order for its remainder.
                if (uint256(commitment) >= SCALAR_ORDER) revert LemmaCommitmentOutOfRange(i, commitment);
                signals[${layout.firstCommitment} + i] = uint256(commitment);
            }
        }
${weightsLine(layout)}${contextLines(layout)}
    }

    /// @dev Packs the values, whose counts have been checked. It stops at the first that is out
    /// of its range, since that one would carry into its neighbour's bits, and returns how many came before.
    /// @param modulus Zero for integers. For elements of the field, its order, which a negative one has added.
    function _placeValues(
        uint256[] memory signals,
        int256[] calldata inputs,
        int256[] calldata outputs,
        uint256 modulus
    ) private pure returns (uint256 index) {
        uint256 from;
        while (index < VALUE_COUNT) {
            assembly {
                from := add(outputs.offset, shl(5, sub(index, INPUT_COUNT)))
                if lt(index, INPUT_COUNT) { from := add(inputs.offset, shl(5, index)) }
            }
            uint256 word;
            (word, index) = _packSignal(from, index, modulus);
            if (word >= SCALAR_ORDER) return index;
            assembly {
                signals := add(signals, 0x20)
                mstore(signals, word)
            }
        }
    }

    /// @dev One signal, and the index after its last value. For a value out of range: 2^256 - 1, and its index.
    function _packSignal(uint256 from, uint256 index, uint256 modulus) private pure returns (uint256 word, uint256) {
        (uint256 end, int256 min, int256 max, uint256 width, ) = _tensorAt(index);
        assembly {
            // From here on, end is where this signal's bits end, and max is the range's size less one.
            end := mul(sub(end, index), width)
            if gt(end, SIGNAL_BITS) { end := sub(SIGNAL_BITS, mod(SIGNAL_BITS, width)) }
            max := sub(max, min)
            let shift := 0
            for {} lt(shift, end) { shift := add(shift, width) } {
                // A value below min wraps around, so one comparison checks both limits.
                let excess := sub(calldataload(from), min)
                if gt(excess, max) {
                    excess := sub(excess, modulus)
                    if gt(excess, max) {
                        word := not(0)
                        break
                    }
                }
                word := or(word, shl(shift, excess))
                from := add(from, 0x20)
            }
            index := add(index, div(shift, width))
        }
        return (word, index);
    }

    /// @dev The tensor that holds a value: the index after its last value, the least and the greatest
    /// value, the bits that a value takes in a signal, and its fraction bits.
    function _tensorAt(uint256 index) private pure returns (uint256, int256, int256, uint256, int256) {
${layout.packings.map(tensorRow).join("")}        return (index, 0, 0, 1, 0);
    }`;
}

function weightsLine({ hasWeights, firstCommitment, committed }: SignalLayout): string {
  if (!hasWeights) return "";
  return `        signals[${firstCommitment + committed.length}] = uint256(WEIGHTS_COMMITMENT);\n`;
}

function contextLines({ hasContext }: SignalLayout): string {
  if (!hasContext) return "        if (context != 0) revert LemmaContextNotBound(context);";
  return `        assembly {
            mstore(0, context)
            mstore(add(signals, shl(5, SIGNAL_COUNT)), shr(8, keccak256(0, 0x20))) // the last signal
        }`;
}

function tensorRow({ spec, firstValue, count, width }: Packing): string {
  const end = firstValue + count;
  // A whole element has one bit more than that. Its width only has to leave no room for a neighbour.
  const bits = spec.type === "field" ? "SIGNAL_BITS" : width;
  return `        // ${commentText(spec.name)}: ${spec.type} [${spec.shape.join(", ")}]
        if (index < ${end}) return (${end}, ${spec.min}, ${spec.max}, ${bits}, ${spec.fractionBits});
`;
}
