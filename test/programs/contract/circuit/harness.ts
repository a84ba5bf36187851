// Compiles bytecode against a made-up chain, and compares its circuit with @ethereumjs/evm.
import assert from "node:assert/strict";
import { Common, Mainnet } from "@ethereumjs/common";
import { createEVM } from "@ethereumjs/evm";
import { Account, createAddressFromString } from "@ethereumjs/util";
import * as poseidon from "poseidon-lite";
import {
  type AbiParameter,
  bytesToHex,
  decodeFunctionData,
  type Hex,
  hexToBytes,
  keccak256,
  numberToBytes,
  toBytes,
  zeroHash,
} from "viem";
import type { ChainReader } from "../../../../src/chain/data/reader";
import type { Rules } from "../../../../src/chain/data/rules";
import { constraintCount } from "../../../../src/circuit/constraint-system";
import type { CurveName } from "../../../../src/circuit/field";
import {
  calldataOf,
  layOut,
  type Lengths,
  lengthsFor,
} from "../../../../src/programs/contract/circuit/calldata";
import { compileTrace } from "../../../../src/programs/contract/circuit/compile";
import type { Ground } from "../../../../src/programs/contract/circuit/evm/world";
import type { Lines } from "../../../../src/programs/contract/circuit/lines";
import { traceCall } from "../../../../src/programs/contract/circuit/trace";
import { BeyondBoundsError, solveCall } from "../../../../src/programs/contract/circuit/witness";
import { HOST, HOST_ABI, type Services } from "../../../../src/programs/contract/host";
import { SENDER } from "../../../../src/programs/contract/limits";
import { statementOf } from "../../../../src/receipt/call-statement";
import { PROOF_BYTES } from "../../../../src/receipt/sealed";
import { silentReporter } from "../../../../src/support/reporter";

export const SEED = 20261224;
export const PROVER = `0x${"70".repeat(20)}` as Hex;
export const BLOCK = { chainId: 31337, number: 1000, hash: keccak256("0x01") };

export type Accounts = Record<Hex, { code?: Hex; storage?: Map<bigint, bigint> }>;

export interface Options {
  selector?: Hex;
  maxLoops?: number;
  maxLengths?: number | Lengths;
  accounts?: Accounts;
  curve?: CurveName;
  services?: Services;
  lines?: Lines;
  hardfork?: string;
}

export type Compiled = Awaited<ReturnType<typeof compileCode>>;

export async function compileCode(code: Hex, parameters: readonly AbiParameter[], options: Options = {}) {
  const {
    selector = "0x12345678",
    curve = "bn254",
    services = { models: new Map() },
    maxLoops,
    lines = { placeOf: () => undefined },
  } = options;
  const accounts: Accounts = { ...options.accounts, [PROVER]: { ...options.accounts?.[PROVER], code } };
  const lengths = lengthsFor(parameters, options.maxLengths);
  const codeOf = (account: Hex) => hexToBytes(accounts[account]?.code ?? "0x");
  const slot = (account: Hex, key: bigint) => Promise.resolve(accounts[account]?.storage?.get(key) ?? 0n);
  const rules = {
    hardfork: options.hardfork ?? "osaka",
    refusedOpcodes: [],
    isRefusedAddress: () => false,
  } as unknown as Rules;
  const ground: Ground = {
    chainId: BLOCK.chainId,
    code: hexToBytes(code),
    ownSlot: (key) => slot(PROVER, key),
    sample: () =>
      Promise.resolve({ rules, isPlain: true, slot, code: (account) => Promise.resolve(codeOf(account)) }),
  };
  const reader = {
    block: () => Promise.resolve({}),
    slot: (_: unknown, account: Hex, key: bigint) => slot(account, key),
    account: (_: unknown, account: Hex) =>
      Promise.resolve({
        nonce: 0n,
        balance: 0n,
        storageRoot: zeroHash,
        codeHash: keccak256(codeOf(account)),
      }),
  } as unknown as ChainReader;

  const trace = await traceCall(
    { selector, parameters, lengths, name: "the test", curve, services, maxLoops, ...lines },
    ground,
  );
  const { circuit, wiring, constraintsByPlace } = await compileTrace(trace, curve, services, silentReporter);
  const call = { selector, codeHash: keccak256(code), lengths, models: {}, ...wiring };
  const dataOf = (values: readonly unknown[]) =>
    calldataOf(
      selector,
      layOut(parameters, (name) => lengths[name], values),
    );

  let refusal = "";
  /** Fails unless the circuit gives just these values. Undefined if it has no witness. */
  async function solveData(data: Hex, encoded: Hex) {
    const claim = {
      id: zeroHash,
      context: zeroHash,
      call: { prover: PROVER, selector },
      block: BLOCK,
      encoded,
    };
    try {
      const solved = await solveCall(circuit, call, {
        claim,
        data,
        bundle: reader,
        live: reader,
      });
      assert.equal(solved.assignment.firstViolation(), undefined, "the honest witness breaks a constraint");
      return { ...solved, claim, statement: statementOf(claim, solved.reads) };
    } catch (error) {
      if (!(error instanceof BeyondBoundsError)) throw error;
      refusal = error.message;
      return undefined;
    }
  }

  const solve = (values: readonly unknown[], encoded: Hex) => solveData(dataOf(values), encoded);

  /** The circuit must give what the EVM returns, and have no witness where it reverts. */
  async function check(...values: unknown[]) {
    const encoded = await runEvm(accounts, dataOf(values), services);
    const solved = await solve(values, encoded ?? "0x");
    assert.equal(
      solved !== undefined,
      encoded !== undefined,
      encoded ? `the EVM returns, but: ${refusal}` : "a revert is provable",
    );
    return solved;
  }
  const evm = (...values: unknown[]) => runEvm(accounts, dataOf(values), services);
  return {
    circuit,
    call,
    trace,
    constraints: constraintCount(circuit),
    constraintsByPlace,
    accounts,
    solve,
    solveData,
    check,
    evm,
    dataOf,
  };
}

/** The values after the Proof, or undefined for a revert. */
export async function runEvm(accounts: Accounts, data: Hex, { models }: Services): Promise<Hex | undefined> {
  let isAborted = false;
  const host = async ({ data: request }: { data: Uint8Array }) => {
    const { functionName, args } = decodeFunctionData({ abi: HOST_ABI, data: bytesToHex(request) });
    let words = [1n];
    if (functionName === "poseidon") {
      isAborted ||= args[1].some((value) => value >= args[0]);
      words = [poseidon[`poseidon${args[1].length as 1}`]([...args[1]])];
    } else if (functionName === "runModel") {
      const outputs = await models
        .get(args[0])!
        .run(args[1])
        .catch(() => ((isAborted = true), []));
      words = [32n, BigInt(outputs.length), ...outputs];
    } else isAborted ||= (args.at(-1) as bigint) > BLOCK.number;
    const returnValue = Buffer.concat(
      words.map((word) => numberToBytes(BigInt.asUintN(256, word), { size: 32 })),
    );
    return { executionGasUsed: 0n, returnValue };
  };
  const evm = await createEVM({
    common: new Common({ chain: Mainnet, hardfork: "osaka" }),
    customPrecompiles: [{ address: createAddressFromString(HOST), function: host }],
  });
  for (const [account, { code = "0x", storage = new Map() }] of Object.entries(accounts)) {
    const address = createAddressFromString(account);
    await evm.stateManager.putAccount(address, new Account());
    await evm.stateManager.putCode(address, hexToBytes(code));
    for (const [key, value] of storage)
      await evm.stateManager.putStorage(address, numberToBytes(key, { size: 32 }), toBytes(value));
  }
  const [caller, to] = [SENDER, PROVER].map(createAddressFromString);
  const { execResult } = await evm.runCall({
    caller,
    origin: caller,
    to,
    data: hexToBytes(data),
    gasLimit: 2n ** 24n,
  });
  return execResult.exceptionError || isAborted
    ? undefined
    : bytesToHex(execResult.returnValue.subarray(PROOF_BYTES));
}
