// One call of a Prover's function: which block each of its calls runs in, and its limits.

import { EVMError, type EVMResult, Message } from "@ethereumjs/evm";
import {
  type Address,
  bytesToBigInt,
  createAddressFromBigInt,
  createAddressFromString,
} from "@ethereumjs/util";
import { bytesToHex, encodeAbiParameters, type Hex, hexToBytes } from "viem";
import type { Block } from "../../../chain/data/evidence";
import type { ChainReader } from "../../../chain/data/reader";
import type { Rules } from "../../../chain/data/rules";
import type { Trust } from "../../../notary/keys";
import { toBytes32 } from "../../../receipt/names";
import { LemmaError } from "../../../support/errors";
import type { Action } from "../../cairo/state/wire";
import type { Documents } from "../documents";
import { type Answer, HOST, readRequest, type Request, type Services, serve } from "../host";
import { checkCalldata, GAS_LIMIT, MAX_BLOCKS, MAX_QUERIES, SENDER } from "../limits";
import { BlockEvm } from "./block-evm";
import { BlockState, Overlay } from "./overlay";

const CALL = 0xf1;
/** JUMPDEST, which every loop passes, and KECCAK256, which can take a second by itself. */
const CLOCKED = [0x5b, 0x20];
/** BALANCE, EXTCODESIZE, EXTCODECOPY and EXTCODEHASH. */
const ACCOUNT_READS = [0x31, 0x3b, 0x3c, 0x3f];
const HOST_GAS = 1000n;
const { OUT_OF_GAS, CODESTORE_OUT_OF_GAS, REVERT } = EVMError.errorMessages;

export interface ProverCall {
  readonly prover: Hex;
  readonly data: Hex;
}

export type QueryCall = readonly [name: string, from: bigint, to: bigint];

export interface Environment {
  readonly services: Services;
  /** Without it, no notary is trusted. */
  readonly trust?: Trust;
  readonly timeoutSeconds: number;
  rulesAt(block: Block): Rules;
  /** Gives the value. Without it, a call of a query ends the run. */
  readonly runQuery?: (args: QueryCall, settlement: Block) => Promise<Hex>;
  /** Gives the value that a read finds, or the root after a write. Without it, either ends the run. */
  readonly askState?: (action: Action) => Promise<bigint>;
}

export type Outcome = ({ readonly returned: Hex } | { readonly reverted: Hex }) & {
  readonly gasUsed: bigint;
  /** The blocks that it travelled to. Nothing has yet shown that they are on their chains. */
  readonly visited: readonly Block[];
};

interface Frame {
  /** Where its calls to other contracts go. Only the Prover's own frames have one. */
  destination?: BlockEvm;
}

export function runProver(
  call: ProverCall,
  settlement: Block,
  reader: ChainReader,
  environment: Environment,
): Promise<Outcome> {
  checkCalldata(call.data);
  return new Machine(call, settlement, reader, environment).run();
}

class Machine {
  readonly #overlay = new Overlay();
  readonly #evms = new Map<string, BlockEvm>();
  readonly #frames: Frame[] = [];
  readonly #home: BlockEvm;
  readonly #prover: Address;
  readonly #start: number;
  #documents?: Documents;
  #queries = 0;

  constructor(
    readonly call: ProverCall,
    settlement: Block,
    readonly reader: ChainReader,
    readonly environment: Environment,
  ) {
    this.#start = performance.now() - reader.waitedMs;
    this.#prover = createAddressFromString(call.prover);
    this.#home = this.#evmOf(settlement);
    // Solidity checks that a contract has code before it calls it, so these must see what the call will.
    const own = bytesToBigInt(this.#prover.bytes);
    const evmFor = (address: bigint): BlockEvm => (address !== own && this.#frame.destination) || this.#home;
    for (const opcode of ACCOUNT_READS) this.#home.redirect(opcode, evmFor);
    // Here and not in #route, which a call never reaches if the Prover cannot afford it.
    this.#home.watch(CALL, ({ stack }) => {
      const [, to, value] = stack.peek(3);
      if (value !== 0n && this.#awayAt(createAddressFromBigInt(BigInt.asUintN(160, to)))) {
        throw new LemmaError(
          "The Prover sends ether to another block.",
          "Send none after setBlock or setChain.",
        );
      }
    });
  }

  async run(): Promise<Outcome> {
    const { block } = this.#home;
    if ((await this.reader.code(block, this.#prover.toString())).length === 0) {
      throw new LemmaError(
        `There is no contract at ${this.call.prover} in block ${block.header.number} of chain ${block.chainId}.`,
        "Deploy the Prover, or settle on a block after its deployment.",
      );
    }
    const data = hexToBytes(this.call.data);
    const message = new Message({
      caller: createAddressFromString(SENDER),
      to: this.#prover,
      data,
      gasLimit: GAS_LIMIT,
    });
    const { execResult } = await this.#within({ destination: this.#home }, () => this.#home.runHere(message));
    const { exceptionError, returnValue, executionGasUsed: gasUsed } = execResult;
    if (exceptionError && exceptionError.error !== REVERT) {
      throw new LemmaError(
        `The Prover stopped on a fault: ${exceptionError.error}.`,
        "Check its arguments, and that it is compiled for an EVM version that the chain has.",
      );
    }
    const visited = [...this.#evms.values()].filter((evm) => evm !== this.#home).map((evm) => evm.block);
    const output = bytesToHex(returnValue);
    return { ...(exceptionError ? { reverted: output } : { returned: output }), gasUsed, visited };
  }

  get #frame(): Frame {
    return this.#frames[this.#frames.length - 1];
  }

  #route(message: Message, proceed: () => Promise<EVMResult>): Promise<EVMResult> {
    const { destination } = this.#frame;
    const { to } = message;
    if (to !== undefined && message.codeAddress.toString() === HOST) return this.#askHost(message);
    // A delegatecall is to the caller's own address. Run in another block, it would read the wrong storage.
    if (destination !== undefined && to?.equals(this.#prover)) return this.#within({ destination }, proceed);
    const away = to && this.#awayAt(to);
    if (away === undefined) return this.#within({}, proceed);
    return this.#within({}, () => away.runHere(message).finally(() => away.transientStorage.clear()));
  }

  /** The other block in which the current frame's call to this address runs, if there is one. */
  #awayAt(to: Address): BlockEvm | undefined {
    const { destination } = this.#frame;
    const stays = destination === this.#home || to.equals(this.#prover) || this.#home.isPrecompile(to);
    return stays ? undefined : destination;
  }

  async #within(frame: Frame, run: () => Promise<EVMResult>): Promise<EVMResult> {
    this.#checkClock();
    this.#frames.push(frame);
    const result = await run();
    this.#frames.pop();
    const fault = result.execResult.exceptionError?.error;
    // Arguments could burn gas so that a call fails which would not, and a `catch` would then give a false result.
    if (fault === OUT_OF_GAS || fault === CODESTORE_OUT_OF_GAS) throw outOfGas();
    return result;
  }

  async #askHost({ data, gasLimit, gasRefund }: Message): Promise<EVMResult> {
    this.#checkClock();
    const frame = this.#frame;
    if (frame.destination === undefined) {
      throw new LemmaError(
        "A contract that the Prover called uses setBlock, setChain or another function of Prover's.",
        "Only the Prover's own code may. Move the call there.",
      );
    }
    if (gasLimit < HOST_GAS) throw outOfGas();
    const answer = await this.#answer(readRequest(bytesToHex(data)), frame);
    const outcome =
      "returned" in answer
        ? { returnValue: hexToBytes(answer.returned) }
        : { returnValue: hexToBytes(answer.reverted), exceptionError: new EVMError(REVERT) };
    return { execResult: { executionGasUsed: HOST_GAS, gasRefund, ...outcome } };
  }

  async #answer(request: Request, frame: Frame): Promise<Answer> {
    const { services, trust, askState } = this.environment;
    switch (request.functionName) {
      case "setBlock":
        frame.destination = await this.#travel(BigInt(this.#home.block.chainId), request.args[0]);
        return { returned: "0x01" };
      case "setChain":
        frame.destination = await this.#travel(...request.args);
        return { returned: "0x01" };
      case "runModel":
      case "poseidon":
        return { returned: await serve(request, services) };
      case "runQuery":
        return { returned: encodeAbiParameters([{ type: "bytes" }], [await this.#query(request.args)]) };
      case "readKey":
      case "writeKey": {
        const [label, root, key, value] = request.args;
        if (askState === undefined) throw new LemmaError("There is no state here.", "Use it from a Prover.");
        return { returned: toBytes32(await askState({ label, root, key, value })) };
      }
      default:
        this.#documents ??= new (await import("../documents")).Documents(trust);
        return this.#documents.serve(request);
    }
  }

  async #query(args: QueryCall): Promise<Hex> {
    const { runQuery } = this.environment;
    if (runQuery === undefined) throw new LemmaError("A query cannot be run here.", "Call it from a Prover.");
    if (++this.#queries > MAX_QUERIES)
      throw new LemmaError(
        `The Prover runs more than ${MAX_QUERIES} queries.`,
        "Run fewer, or group one by a key.",
      );
    const start = performance.now();
    const value = await runQuery(args, this.#home.block);
    this.reader.waitedMs += performance.now() - start;
    return value;
  }

  async #travel(chainId: bigint, number: bigint): Promise<BlockEvm> {
    const known = this.#evms.get(`${chainId}/${number}`);
    if (known !== undefined) return known;
    const home = this.#home.block;
    if (chainId === BigInt(home.chainId) && number > home.header.number) {
      throw new LemmaError(
        `The Prover travels to block ${number}, which is after the settlement block ${home.header.number}.`,
        "Name a block that has been mined, or settle on a later one.",
      );
    }
    if (chainId === 0n || chainId > Number.MAX_SAFE_INTEGER)
      throw new LemmaError(
        `The Prover travels to chain ${chainId}, which is no chain's id.`,
        "Check the id.",
      );
    if (this.#evms.size > MAX_BLOCKS) {
      throw new LemmaError(
        `The Prover travels to more than ${MAX_BLOCKS} blocks.`,
        "Visit fewer, or share the work among several proofs.",
      );
    }
    return this.#evmOf(await this.reader.block(Number(chainId), number));
  }

  #evmOf(block: Block): BlockEvm {
    const { reader } = this;
    const evm = new BlockEvm({
      block,
      reader,
      rules: this.environment.rulesAt(block),
      state: new BlockState(reader, block, this.#overlay),
      route: (message, proceed) => this.#route(message, proceed),
    });
    for (const opcode of CLOCKED) evm.watch(opcode, () => this.#checkClock());
    this.#evms.set(`${block.chainId}/${block.header.number}`, evm);
    return evm;
  }

  #checkClock(): void {
    const { timeoutSeconds } = this.environment;
    if (performance.now() - this.reader.waitedMs - this.#start <= timeoutSeconds * 1000) return;
    throw new LemmaError(
      `The Prover ran for more than ${timeoutSeconds} s, not counting the wait for chain data.`,
      "Look for a loop that does not end, or raise the program's `timeout`.",
    );
  }
}

function outOfGas(): LemmaError {
  return new LemmaError(
    `A call ran out of gas, which ends the run even inside a \`try\`. A run has ${GAS_LIMIT} in all.`,
    "Look for a loop that does not end, or a call that is given too little.",
  );
}
