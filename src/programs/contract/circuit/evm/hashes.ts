import { keccak256, sha256 } from "viem";
import { less, select } from "../terms/logic";
import { type Facts, make } from "../terms/range";
import type { Term } from "../terms/term";
import { type Bytes, fixedBytes, wordsOf } from "./bytes";

export function hashOf(op: "keccak" | "sha256", facts: Facts, bytes: Bytes): Term {
  const { cells, length } = bytes;
  const { graph } = length;
  const known = fixedBytes(facts, bytes);
  if (known !== undefined) return graph.constant(BigInt((op === "keccak" ? keccak256 : sha256)(known)));
  // On a path that the run does not take, the length may be anything.
  const within = select(less(length, graph.constant(cells.length + 1)), length, graph.constant(0));
  return make(graph, op, [within, ...wordsOf(facts, bytes)], [BigInt(cells.length)]);
}
