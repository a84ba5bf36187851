// The two functions of a pair in their ABIs, and a Prover's values as a receipt shows them.

import {
  type Abi,
  type AbiFunction,
  type AbiParameter,
  concat,
  decodeAbiParameters,
  type Hex,
  toFunctionSignature,
} from "viem";
import { InvalidReceiptError, type Outputs, type OutputValue, toValue } from "../../receipt/outputs";
import { PROOF_BYTES, PROOF_TYPE } from "../../receipt/sealed";
import { LemmaError, quote } from "../../support/errors";

export function provableFunctions(abi: Abi): AbiFunction[] {
  return functionsOf(abi).filter(({ outputs }) => typesOf(outputs.slice(0, 1)) === PROOF_TYPE);
}

/** `wanted` is a name, or a signature where the name is overloaded. */
export function proverFunction(abi: Abi, contract: string, wanted: string | undefined): AbiFunction {
  return theOne(provableFunctions(abi), wanted, `${contract} has`, "that returns a Proof first", "function");
}

/** It must take just what the Prover returns: `onlyVerified` refuses any other calldata. */
export function verifierFunction(
  abi: Abi,
  contract: string,
  wanted: string | undefined,
  { outputs }: AbiFunction,
): AbiFunction {
  const fitting = functionsOf(abi).filter(({ inputs }) => typesOf(inputs) === typesOf(outputs));
  const types = typesOf(outputs).replace(PROOF_TYPE, "Proof");
  return theOne(fitting, wanted, `${contract} has`, `that takes just (${types})`, "verifierFunction");
}

/**
 * By name, or by position where there is none. Each member of a struct, and each item of a list that holds more
 * than plain values, has a name of its own, as in `loans[0].amount`.
 */
export function outputsOf({ outputs }: AbiFunction, encoded: Hex): Outputs {
  const entries: [string, OutputValue[]][] = [];
  const add = (parameter: AbiParameter, value: unknown, name: string): void => {
    const itemType = /^(.*)\[\d*\]$/.exec(parameter.type)?.[1];
    if (itemType !== undefined) {
      const items = value as unknown[];
      if (items.length === 0 || /^(?!tuple)\w+$/.test(itemType)) entries.push([name, items.map(plain)]);
      else items.forEach((item, i) => add({ ...parameter, type: itemType }, item, `${name}[${i}]`));
    } else if ("components" in parameter) {
      parameter.components.forEach((member, i) =>
        add(member, (value as unknown[])[i], `${name}.${member.name}`),
      );
    } else entries.push([name, [plain(value)]]);
  };
  const values = decode(outputs, encoded);
  outputs.slice(1).forEach((output, i) => add(output, values[i + 1], output.name || String(i)));
  return Object.fromEntries(entries);
}

/** Without names, viem gives each struct as a list. */
export function unnamed(each: AbiParameter): AbiParameter {
  return "components" in each
    ? { type: each.type, components: each.components.map(unnamed) }
    : { type: each.type };
}

function decode(outputs: readonly AbiParameter[], encoded: Hex): readonly unknown[] {
  try {
    return decodeAbiParameters(outputs.map(unnamed), concat([`0x${"00".repeat(PROOF_BYTES)}`, encoded]));
  } catch {
    throw new InvalidReceiptError("its values are not of the types that the Prover's function returns");
  }
}

function plain(value: unknown): OutputValue {
  return typeof value === "string" ? value : toValue(BigInt(value as bigint | number | boolean), 0);
}

function functionsOf(abi: Abi): AbiFunction[] {
  return abi.filter((item) => item.type === "function");
}

function typesOf(inputs: readonly AbiParameter[]): string {
  return toFunctionSignature({
    type: "function",
    name: "f",
    inputs,
    outputs: [],
    stateMutability: "view",
  }).slice(2, -1);
}

function theOne(
  candidates: readonly AbiFunction[],
  wanted: string | undefined,
  subject: string,
  quality: string,
  setting: string,
): AbiFunction {
  const signatureOf = (each: AbiFunction): string => toFunctionSignature(each).replace(PROOF_TYPE, "Proof");
  const found = candidates.filter((each) => [undefined, each.name, signatureOf(each)].includes(wanted));
  if (found.length === 1) return found[0];
  const named = wanted === undefined ? "" : ` ${quote(wanted)}`;
  throw new LemmaError(
    `${subject} ${found.length === 0 ? "no" : "more than one"} public function${named} ${quality}.`,
    candidates.length === 0
      ? "Add one, with the Proof of hardhat-lemma/contracts/Proof.sol."
      : `Set \`${setting}\` to one of: ${candidates.map(signatureOf).join(", ")}.`,
  );
}
