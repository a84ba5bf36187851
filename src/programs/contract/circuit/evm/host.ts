// What a Prover asks of Lemma, answered in terms. A request that cannot be met leaves the run with no proof.

import { toFunctionSelector } from "viem";
import { type CurveName, scalarField } from "../../../../circuit/field";
import { permuteValues } from "../../../../circuit/gadgets/poseidon";
import { quote } from "../../../../support/errors";
import { checkPoseidon, HOST_ABI, modelNamed, type Services } from "../../host";
import { runModel } from "../models";
import { less, not } from "../terms/logic";
import { fixedValue, type Term } from "../terms/term";
import { type Bytes, bytesOf, cellsOf, fixedBytes, join } from "./bytes";
import type { Path } from "./path";

export interface HostSettings {
  readonly services: Services;
  readonly curve: CurveName;
}

const NAMES = new Map(HOST_ABI.map((each) => [BigInt(toFunctionSelector(each)), each.name]));
const DOCUMENTS: Record<string, string | undefined> = {
  verifyEmail: "an email proof",
  verifyWeb: "a web proof",
  runQuery: "a query's value",
  readKey: "injected state",
  writeKey: "injected state",
};

export function askHost(path: Path, request: Bytes, { services, curve }: HostSettings): Bytes {
  const { graph, facts } = path;
  const part = (at: bigint, size: bigint): Bytes =>
    path.part(request, graph.constant(at), graph.constant(size));
  const word = (at: bigint): Term => join(part(4n + at, 32n).cells, facts);
  const fixed = (term: Term): bigint => path.constant(term, "asks Lemma for something of a size or kind");
  const tail = (at: bigint): { start: bigint; count: bigint } => ({
    start: fixed(word(at)) + 32n,
    count: fixed(word(fixed(word(at)))),
  });
  const list = (at: bigint): Term[] => {
    const { start, count } = tail(at);
    return Array.from({ length: path.most(graph.constant(count)) }, (_, i) => word(start + 32n * BigInt(i)));
  };
  const answer = (words: readonly Term[]): Bytes => bytesOf(graph, words.flatMap(cellsOf));

  const selector = fixed(join(part(0n, 4n).cells, facts));
  const name = NAMES.get(selector);
  switch (name) {
    case "setBlock":
      return travel(path, path.world.home.chain, word(0n));
    case "setChain":
      return travel(path, word(0n), word(32n));
    case "runModel": {
      const { start, count } = tail(0n);
      const text =
        fixedBytes(facts, part(4n + start, count)) ??
        path.refuse("runs a model whose name is not a constant");
      const name = Buffer.from(text).toString();
      const model = modelNamed(services.models, name);
      if (model.key.curve !== curve)
        path.refuse(`runs the model ${quote(name)}, which is on ${model.key.curve}`, `Put both on ${curve}.`);
      const outputs = runModel(path, [...services.models.keys()].indexOf(name), model, list(32n));
      return answer([graph.constant(32), graph.constant(outputs.length), ...outputs]);
    }
    case "poseidon":
      return answer([poseidon(path, curve, fixed(word(0n)), list(32n))]);
    case undefined:
      return path.refuse("asks Lemma for something that this release does not know");
    default:
      return path.refuse(`uses ${DOCUMENTS[name] ?? name}`);
  }
}

function travel(path: Path, chain: Term, block: Term): Bytes {
  const { graph, state, world } = path;
  const { home, ground } = world;
  const isHome =
    chain === home.chain ||
    path.constant(chain, "travels to a chain") === path.constant(home.chain, "is on a chain");
  if (isHome) {
    path.require(not(less(home.block, block)), "travels to a block after the settlement block");
    state.destination = { ...home, block };
  } else {
    const chainId = path.constant(chain, "travels to a chain");
    if (chainId !== BigInt(ground.l1 ?? home.chainId)) {
      path.refuse(
        `travels from chain ${home.chainId} to chain ${chainId}, whose block hashes a contract there cannot see`,
        "A circuit can teleport only from an OP Stack chain to its L1.",
      );
    }
    path.require(less(block, graph.constant(2n ** 64n)), "travels to a block that does not exist");
    state.destination = { chainId: Number(chainId), chain: graph.constant(chainId), block };
  }
  return bytesOf(graph, cellsOf(graph.constant(1)).slice(31));
}

function poseidon(path: Path, curve: CurveName, order: bigint, values: readonly Term[]): Term {
  const { graph } = path;
  const field = scalarField(curve);
  checkPoseidon(order, values.length);
  if (order !== field.order)
    path.refuse(`uses the Poseidon hash of another curve than ${curve}`, "Set the program's `curve`.");
  for (const value of values)
    path.require(less(value, graph.constant(order)), "hashes a value that is not below the field's order");
  const known = values.map(fixedValue);
  if (!known.includes(undefined))
    return graph.constant(permuteValues(field, [0n, ...(known as bigint[])])[0]);
  return graph.term("poseidon", values, [], () => ({ min: 0n, max: order - 1n }));
}
