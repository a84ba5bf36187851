// The EVM of one block, under that block's own rules. What it cannot answer as the chain would ends the run.

import { createCustomCommon, Mainnet } from "@ethereumjs/common";
import { EVM, type EVMResult, type ExecResult, type Message, NobleBN254 } from "@ethereumjs/evm";
import { type Address, createAddressFromString, hexToBytes, setLengthLeft } from "@ethereumjs/util";
import { numberToBytes } from "viem";
import type { Block } from "../../../chain/data/evidence";
import type { ChainReader } from "../../../chain/data/reader";
import type { Rules } from "../../../chain/data/rules";
import { LemmaError } from "../../../support/errors";
import { PRECOMPILE_GAS_LIMIT, SENDER } from "../limits";
import type { BlockState } from "./overlay";

/** It needs a trusted setup of several megabytes, which Lemma does not ship. */
const POINT_EVALUATION = `0x${"a".padStart(40, "0")}`;
const BLOBBASEFEE = 0x4a;

type OpHandler = EVM["_opcodeMap"][number]["opHandler"];
export type RunState = Parameters<OpHandler>[0];
type CallOptions = Parameters<EVM["runCall"]>[0];
type Precompile = Parameters<EVM["runPrecompile"]>[0];

export interface BlockEvmOptions {
  readonly block: Block;
  readonly rules: Rules;
  readonly reader: ChainReader;
  readonly state: BlockState;
  /** Gets every call and creation first. `proceed` runs it here. */
  route(message: Message, proceed: () => Promise<EVMResult>): Promise<EVMResult>;
}

export class BlockEvm extends EVM {
  readonly block: Block;
  readonly #options: BlockEvmOptions;

  constructor(options: BlockEvmOptions) {
    const { block, rules, reader, state } = options;
    const { chainId, header } = block;
    super({
      common: createCustomCommon({ chainId }, Mainnet, { hardfork: rules.hardfork, eips: rules.eips }),
      stateManager: state,
      bn254: new NobleBN254(),
      blockchain: {
        getBlock: async (number) => {
          const hash = hexToBytes(await reader.ancestorHash(block, BigInt(number)));
          return { hash: () => hash };
        },
        putBlock: () => Promise.resolve(),
        shallowCopy() {
          return this;
        },
      },
    });
    this.block = block;
    this.#options = options;
    this._tx = { gasPrice: 0n, origin: createAddressFromString(SENDER) };
    this._block = {
      header: {
        number: rules.blockNumber,
        coinbase: createAddressFromString(rules.coinbase),
        timestamp: header.timestamp,
        difficulty: rules.prevRandao,
        prevRandao: setLengthLeft(numberToBytes(rules.prevRandao), 32),
        gasLimit: header.gasLimit,
        baseFeePerGas: header.baseFeePerGas,
        getBlobGasPrice: () => rules.blobBaseFee,
      },
    };
    // As at the start of a transaction, so that a call with little gas has as much as it would on chain.
    for (const address of [...this.precompiles.keys(), SENDER]) this.journal.addAlwaysWarmAddress(address);
    const lacksBlobFee = rules.blobBaseFee === undefined && this.common.isActivatedEIP(7516);
    for (const opcode of [...rules.refusedOpcodes, ...(lacksBlobFee ? [BLOBBASEFEE] : [])]) {
      const refuse = (): never => this.#refuse(`the opcode 0x${opcode.toString(16)}`);
      // Where the fork is in doubt, the opcode may be marked invalid, and would fail before its handler ran.
      const { opcodeInfo } = this._opcodeMap[0x00];
      this._opcodeMap[opcode] = { opcodeInfo, opHandler: refuse, gasHandler: refuse };
    }
  }

  /** Runs `before` ahead of each such instruction. */
  watch(opcode: number, before: (state: RunState) => void): void {
    this.#wrap(opcode, (handler) => (state, common) => (before(state), handler(state, common)));
  }

  /** Has an instruction that reads an account read it where `evmFor` says. */
  redirect(opcode: number, evmFor: (address: bigint) => BlockEvm): void {
    this.#wrap(opcode, (handler) => async (state, common) => {
      const { stateManager } = evmFor(BigInt.asUintN(160, state.stack.peek()[0]));
      const interpreter = state.interpreter as unknown as { _stateManager: unknown };
      interpreter._stateManager = state.stateManager = stateManager;
      try {
        await handler(state, common);
      } finally {
        interpreter._stateManager = state.stateManager = this.stateManager;
      }
    });
  }

  override runCall(options: CallOptions): Promise<EVMResult> {
    return this.#options.route(options.message!, () => this.runHere(options.message!));
  }

  runHere(message: Message): Promise<EVMResult> {
    // The EVM takes this set for granted, but the first call and one from an older fork come with none.
    message.createdAddresses ??= new Set();
    return super.runCall({ message, skipNonceIncrement: true });
  }

  isPrecompile(address: Address): boolean {
    return this.getPrecompile(address) !== undefined;
  }

  /** A call that moves no value need not read its caller's account, which saves a proof in every block. */
  protected override async _executeCall(message: Parameters<EVM["_executeCall"]>[0]): Promise<EVMResult> {
    const address = message.codeAddress.toString();
    const lacksSetup = address === POINT_EVALUATION && this.isPrecompile(message.codeAddress);
    if (lacksSetup || this.#options.rules.isRefusedAddress(address))
      this.#refuse(`the precompile at ${address}`);
    if (message.value !== 0n && !message.delegatecall) return super._executeCall(message);

    await this._loadCode(message);
    const { code, data, gasLimit, gasRefund } = message;
    if (typeof code === "function")
      return { execResult: { ...(await this.runPrecompile(code, data, gasLimit)), gasRefund } };
    if (code!.length > 0) return { execResult: await this.runInterpreter(message) };
    return { execResult: { executionGasUsed: 0n, gasRefund, returnValue: new Uint8Array(0) } };
  }

  protected override async runPrecompile(
    code: Precompile,
    data: Uint8Array,
    gas: bigint,
  ): Promise<ExecResult> {
    const result = await super.runPrecompile(
      code,
      data,
      gas < PRECOMPILE_GAS_LIMIT ? gas : PRECOMPILE_GAS_LIMIT,
    );
    return result.exceptionError ? { ...result, executionGasUsed: gas } : result;
  }

  #wrap(opcode: number, wrapper: (handler: OpHandler) => OpHandler): void {
    const entry = this._opcodeMap[opcode];
    if (!entry.opcodeInfo.isInvalid)
      this._opcodeMap[opcode] = { ...entry, opHandler: wrapper(entry.opHandler) };
  }

  #refuse(what: string): never {
    const { chainId, header } = this.block;
    throw new LemmaError(
      `The run uses ${what} at block ${header.number} of chain ${chainId}, and Lemma cannot be sure to answer as that chain would.`,
      `Do without it. If it is the hard fork that is in doubt, set lemma.chains[${chainId}].hardfork.`,
    );
  }
}
