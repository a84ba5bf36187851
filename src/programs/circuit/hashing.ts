// Poseidon and Merkle trees, in a circuit and outside one.

import { type CurveName, scalarField } from "../../circuit/field";
import { permute, permuteValues, WIDEST } from "../../circuit/gadgets/poseidon";
import { ZERO } from "../../circuit/int";
import { LemmaError } from "../../support/errors";
import type { Sheet } from "./sheet";
import { type Constant, FieldValue, type Integer, valueOf, wholeNumber } from "./values";

/** What a circuit's `build` gets beside its inputs. */
export interface Tools {
  /** A constant as a value, to call its methods. */
  readonly constant: (value: Constant) => Integer;
  /** Of one to five values. On BN254 it equals circom's. */
  readonly poseidon: (values: readonly (FieldValue | Constant)[]) => FieldValue;
  /** The root of the tree that has this leaf at this index. Compare it with a root that you trust. */
  readonly merkleRoot: (leaf: FieldValue, index: Integer, siblings: readonly FieldValue[]) => FieldValue;
}

export interface MerkleTree {
  readonly root: bigint;
  /** From the leaf's own neighbour up. */
  siblings(index: number): bigint[];
}

const MAX_DEPTH = 48;

export function toolsOf(sheet: Sheet): Tools {
  const hash: Tools["poseidon"] = (given) => {
    wholeNumber(given.length, 1, WIDEST - 1, "values to hash");
    const values = given.map((value) => valueOf(sheet, value));
    sheet.record("poseidon", ...values);
    return new FieldValue(sheet, permute(sheet.builder, [ZERO, ...values.map(({ element }) => element)])[0]);
  };
  return {
    constant: (value) => valueOf(sheet, value) as Integer,
    poseidon: hash,
    merkleRoot: (leaf, index, siblings) =>
      index.toBits(siblings.length).reduce((node, isRight, level) => {
        const left = isRight.select(siblings[level], node);
        return hash([left, node.add(siblings[level]).sub(left)]);
      }, leaf),
  };
}

/** What `poseidon` gives in a circuit on this curve. */
export function poseidon(values: readonly Constant[], curve: CurveName = "bn254"): bigint {
  wholeNumber(values.length, 1, WIDEST - 1, "values to hash");
  return permuteValues(scalarField(curve), [0n, ...values.map((value) => inField(value, curve))])[0];
}

/** The tree that `merkleRoot` follows. Its unused leaves are 0. */
export function merkleTree(
  leaves: readonly Constant[],
  depth: number,
  curve: CurveName = "bn254",
): MerkleTree {
  wholeNumber(leaves.length, 0, 2 ** wholeNumber(depth, 0, MAX_DEPTH, "levels"), "leaves at this depth");
  const levels = [{ nodes: leaves.map((leaf) => inField(leaf, curve)), empty: 0n }];
  const nodeAt = (level: number, index: number): bigint => levels[level].nodes[index] ?? levels[level].empty;
  for (let level = 0; level < depth; level++) {
    const { nodes, empty } = levels[level];
    const parent = (_: unknown, i: number): bigint =>
      poseidon([nodeAt(level, 2 * i), nodeAt(level, 2 * i + 1)], curve);
    levels.push({
      nodes: Array.from({ length: Math.ceil(nodes.length / 2) }, parent),
      empty: poseidon([empty, empty], curve),
    });
  }
  return {
    root: nodeAt(depth, 0),
    siblings: (index) => {
      wholeNumber(index, 0, 2 ** depth - 1, "as a leaf's index");
      return Array.from({ length: depth }, (_, level) => {
        const place = Math.floor(index / 2 ** level);
        return nodeAt(level, place % 2 === 0 ? place + 1 : place - 1);
      });
    },
  };
}

/** Reduced in silence, two different values would hash alike. */
function inField(value: Constant, curve: CurveName): bigint {
  const isWhole = typeof value === "bigint" || Number.isSafeInteger(value);
  if (isWhole && value >= 0 && value < scalarField(curve).order) return BigInt(value);
  throw new LemmaError(
    `A value to hash is not an element of ${curve}'s field.`,
    "Give a whole number from 0 to its order less 1.",
  );
}
