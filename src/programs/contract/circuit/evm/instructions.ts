// Every instruction that neither jumps, calls nor ends. Operands come top of the stack first.

import { EMPTY_CODE_HASH } from "../../../../chain/data/trie";
import { ACCOUNT_FIELDS, HEADER_FIELDS } from "../../../../chain/reads/read";
import { SENDER } from "../../limits";
import { inputsOf } from "../refusal";
import * as math from "../terms/arithmetic";
import { chosen, learn, settled, tightened } from "../terms/facts";
import { add, combine, subtract } from "../terms/linear";
import { both, equal, isZero, less, not, select } from "../terms/logic";
import { slice } from "../terms/pack";
import type { Term } from "../terms/term";
import { type Bytes, bytesOf, cellsOf, fixedCells, join } from "./bytes";
import { hashOf } from "./hashes";
import type { Code } from "./opcodes";
import type { Path } from "./path";
import type { Site } from "./state";
import { ADDRESSES } from "./world";

/** One call. */
export interface Frame {
  readonly code: Code;
  readonly address: Term;
  readonly caller: Term;
  readonly calldata: Bytes;
  readonly site: Site;
  /** Whether it runs as the Prover, and so may travel. */
  readonly isOwn: boolean;
  readonly isStatic: boolean;
  /** Whether the whole run reverts if it does. */
  readonly isVital: boolean;
  readonly depth: number;
}

type Result = Term | void;
type Handler = (operands: Term[], path: Path, frame: Frame) => Result | Promise<Result>;

const RECENT_BLOCKS = 256;
const PARENT_HASH = 0;
const SIZE_OF_CODE = "the size of the code at an address that varies";

/** Where the path knows that an operand is narrow, the circuit should too. */
const narrowly =
  (operation: (a: Term, b: Term) => Term): Handler =>
  ([a, b], { facts }) =>
    operation(tightened(facts, a), tightened(facts, b));
const always =
  (value: bigint): Handler =>
  (_, { graph }) =>
    graph.constant(value);
const unknown =
  (what: string): Handler =>
  (_, { graph }) =>
    graph.unknown(what, { min: 0n, max: 2n ** 64n });
const header =
  (field: keyof typeof HEADER_FIELDS, range?: Term["range"]): Handler =>
  (_, path, { site }) =>
    headerField(path, site, field, range);

export const HANDLERS: Readonly<Record<string, Handler | undefined>> = {
  ADD: ([a, b]) => add(a, b),
  SUB: ([a, b]) => subtract(a, b),
  MUL: narrowly(math.multiply),
  DIV: narrowly(math.divide),
  MOD: narrowly(math.modulo),
  EXP: narrowly(math.power),
  SDIV: ([a, b]) => math.signedDivide(a, b),
  SMOD: ([a, b]) => math.signedModulo(a, b),
  ADDMOD: ([a, b, n], { graph }) => math.multiplyModulo(a, graph.constant(1), b, n),
  MULMOD: ([a, b, n], { graph }) => math.multiplyModulo(a, b, graph.constant(0), n),
  SIGNEXTEND: ([index, word]) => math.signExtend(index, word),
  LT: ([a, b]) => less(a, b),
  GT: ([a, b]) => less(b, a),
  SLT: ([a, b]) => less(a, b, true),
  SGT: ([a, b]) => less(b, a, true),
  EQ: ([a, b]) => equal(a, b),
  ISZERO: ([a]) => isZero(a),
  AND: ([a, b]) => math.bitwise("and", a, b),
  OR: ([a, b]) => math.bitwise("or", a, b),
  XOR: ([a, b]) => math.bitwise("xor", a, b),
  NOT: ([a]) => math.complement(a),
  BYTE: ([index, word]) => math.byteOf(index, word),
  SHL: ([by, word]) => math.shifted("left", word, by),
  SHR: ([by, word]) => math.shifted("right", word, by),
  SAR: ([by, word]) => math.shifted("signed", word, by),
  CLZ: ([word], { graph }) => {
    let isBlank = graph.constant(1);
    const blanks = Array.from(
      { length: 256 },
      (_, i) => (isBlank = both(isBlank, not(slice(word, 255 - i, 1)))),
    );
    return combine(
      graph,
      blanks,
      blanks.map(() => 1n),
    );
  },
  KECCAK256: ([pointer, size], path) => hashOf("keccak", path.facts, path.load(pointer, size)),

  POP: () => {},
  JUMPDEST: () => {},
  PC: (_, { graph, state }) => graph.constant(state.pc - 1),
  GAS: unknown("the gas left"),
  MSIZE: unknown("the size of memory"),
  MLOAD: ([pointer], path) => join(path.load(pointer, path.graph.constant(32)).cells, path.facts),
  MSTORE: ([pointer, word], path) => void (path.state.memory = path.state.memory.store(path, pointer, word)),
  MSTORE8: ([pointer, word], path) => path.save(pointer, bytesOf(path.graph, cellsOf(word).slice(31))),
  MCOPY: ([to, from, size], path) => path.save(to, path.load(from, size)),
  // Nothing can be stored, so nothing has been.
  TLOAD: always(0n),

  ADDRESS: (_, __, { address }) => address,
  CALLER: (_, __, { caller }) => caller,
  ORIGIN: always(BigInt(SENDER)),
  CALLVALUE: always(0n),
  GASPRICE: always(0n),
  BLOBHASH: always(0n),
  CALLDATALOAD: ([offset], path, { calldata }) =>
    join(path.part(calldata, offset, path.graph.constant(32)).cells, path.facts),
  CALLDATASIZE: (_, { facts }, { calldata }) => chosen(facts, calldata.length),
  CALLDATACOPY: ([to, from, size], path, { calldata }) => path.save(to, path.part(calldata, from, size)),
  CODESIZE: (_, { graph }, { code }) => graph.constant(code.bytes.length),
  CODECOPY: ([to, from, size], path, { code }) => copyCode(path, code.bytes, to, from, size),
  RETURNDATASIZE: (_, { facts, state }) => chosen(facts, state.returned.length),

  SLOAD: ([key], { world, state }, { site, address }) => world.slot(state, site, address, key),
  BALANCE: ([word], path, frame) => accountField(path, frame, word, "balance"),
  SELFBALANCE: (_, path, frame) => accountField(path, frame, frame.address, "balance"),
  EXTCODESIZE: async ([word], path, frame) => {
    const { graph, facts, world } = path;
    const account = settled(facts, slice(word, 0, 160));
    if (account === world.prover || inputsOf([account]).every(({ source }) => source!.from === "read"))
      return graph.constant((await codeAt(path, frame, word)).length);
    // The code's hash says only whether there is any.
    const isEmpty = equal(
      accountField(path, frame, word, "codeHash"),
      graph.constant(BigInt(EMPTY_CODE_HASH)),
    );
    return select(isEmpty, graph.constant(0), graph.unknown(SIZE_OF_CODE, { min: 1n, max: 2n ** 32n }));
  },
  EXTCODECOPY: async ([word, to, from, size], path, frame) =>
    copyCode(path, await codeAt(path, frame, word), to, from, size),
  EXTCODEHASH: ([word], path, frame) => {
    const [nonce, balance, hash] = (["nonce", "balance", "codeHash"] as const).map((field) =>
      accountField(path, frame, word, field),
    );
    const isEmpty = both(
      both(isZero(nonce), isZero(balance)),
      equal(hash, path.graph.constant(BigInt(EMPTY_CODE_HASH))),
    );
    return select(isEmpty, path.graph.constant(0), hash);
  },

  CHAINID: (_, __, { site }) => site.chain,
  NUMBER: async (_, path, { site }) => (await assertPlain(path, site, "block.number"), site.block),
  COINBASE: header("coinbase", ADDRESSES),
  TIMESTAMP: header("timestamp", { min: 0n, max: 2n ** 64n - 1n }),
  GASLIMIT: header("gasLimit"),
  BASEFEE: header("baseFeePerGas"),
  PREVRANDAO: async (_, path, { site }) => {
    await assertPlain(path, site, "block.prevrandao");
    const difficulty = headerField(path, site, "difficulty");
    return select(isZero(difficulty), headerField(path, site, "mixHash"), difficulty);
  },
  BLOCKHASH: ([number], { graph, world, state }, { site }) => {
    const none = graph.constant(0);
    const isRecent = both(
      less(number, site.block),
      not(less(graph.constant(RECENT_BLOCKS), subtract(site.block, number))),
    );
    if (learn(state.facts, isRecent) === undefined) return none;
    const use = { ...state, path: [...state.path, { condition: isRecent, branch: HANDLERS }] };
    // As the EVM finds it, so that the run's own headers have it.
    const child = { ...site, block: add(number, 1) };
    return select(isRecent, world.read(use, "header", child, none, graph.constant(PARENT_HASH)), none);
  },
};

function headerField(
  { graph, world, state }: Path,
  site: Site,
  field: keyof typeof HEADER_FIELDS,
  range?: Term["range"],
): Term {
  return world.read(state, "header", site, graph.constant(0), graph.constant(HEADER_FIELDS[field]), range);
}

/** The Prover's own frames see other accounts at their destination, and its own at the settlement block. */
function accountField(
  { graph, world, state }: Path,
  frame: Frame,
  word: Term,
  field: keyof typeof ACCOUNT_FIELDS,
): Term {
  const account = slice(word, 0, 160);
  const stays = frame.isOwn ? equal(account, world.prover) : graph.constant(1);
  const [chain, block] = (["chain", "block"] as const).map((part) =>
    select(stays, frame.site[part], state.destination[part]),
  );
  return world.read(state, "account", { chain, block }, account, graph.constant(ACCOUNT_FIELDS[field]));
}

async function codeAt(path: Path, frame: Frame, word: Term): Promise<Uint8Array> {
  const { world, state } = path;
  const account = slice(word, 0, 160);
  if (account === world.prover && frame.site === world.home) return world.ground.code;
  const address = path.constant(account, "looks at the code of an account");
  return world.code(state, frame.isOwn ? state.destination : frame.site, address);
}

function copyCode(path: Path, code: Uint8Array, to: Term, from: Term, size: Term): void {
  path.save(to, path.part(bytesOf(path.graph, fixedCells(path.graph, code)), from, size));
}

async function assertPlain(path: Path, site: Site, what: string): Promise<void> {
  if (!(await path.world.sample(site)).isPlain)
    path.refuse(`uses ${what}, which the headers of chain ${site.chainId} do not hold`);
}
