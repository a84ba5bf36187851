// A Prover and its Verifier, from the project's artifacts, with their constructors' arguments.

import {
  type Abi,
  type AbiFunction,
  type AbiParameter,
  type Address,
  hexToBytes,
  isHex,
  toFunctionSelector,
} from "viem";
import { addressFor } from "../../src/chain/deploy";
import { verifierName } from "../../src/groth16/solidity/names";
import { argumentsFrom } from "../../src/programs/contract/arguments";
import { provableFunctions, proverFunction, verifierFunction } from "../../src/programs/contract/functions";
import { programIdOf } from "../../src/programs/contract/identity";
import type { Callable } from "../../src/programs/contract/run/bound";
import type { Hex } from "../../src/receipt/names";
import { LemmaError, quote } from "../../src/support/errors";
import type { Project } from "../project";
import type { PairSettings } from "../settings/contract";
import { suggest } from "../suggest";
import { type Built, compile, readBuilt } from "../verifier-build";
import type { ContractProgram } from "./choice";

const [CALLER, PUSH1, PUSH32, INVALID] = [0x33, 0x60, 0x7f, 0xfe];

type Unplaced = Omit<Built, "role" | "args">;

export interface Sources {
  readonly prover: Unplaced;
  readonly function: AbiFunction;
  /** With the function that takes the result. */
  readonly verifier?: Unplaced & { readonly selector: Hex };
}

export async function buildPair(project: Project, program: ContractProgram): Promise<Sources> {
  const { settings } = program;
  await compile(project);
  const read = async (setting: "contract" | "verifier"): Promise<Unplaced> => {
    const qualifiedName = await qualified(project, settings[setting]!);
    return readBuilt(project, qualifiedName, { name: recordName(project, program, setting, qualifiedName) });
  };
  const prover = await read("contract");
  const wanted = proverFunction(prover.abi as Abi, prover.name, settings.function);
  if (settings.verifier === undefined) return { prover, function: wanted };
  const verifier = await read("verifier");
  const receiver = verifierFunction(verifier.abi as Abi, verifier.name, settings.verifierFunction, wanted);
  return { prover, function: wanted, verifier: { ...verifier, selector: toFunctionSelector(receiver) } };
}

export function settingsOn({ settings }: ContractProgram, network: string): PairSettings {
  return { ...settings, ...settings.networks.get(network) };
}

/** Where the Prover goes. Under groth16, `terms` is the id of its key. `contract` is absent if the user deploys it. */
export function placeProver(
  { name, settings: { seal } }: ContractProgram,
  sources: Sources,
  terms: Hex,
  { args = [], address }: PairSettings,
): { callable: Callable; contract?: Built } {
  const { prover } = sources;
  const contract = address
    ? undefined
    : {
        ...deployable(prover),
        salt: terms,
        args: argumentsFrom(parametersOf(prover), args, `\`args\` of ${name}`),
      };
  const selector = toFunctionSelector(sources.function);
  const call = { prover: (address ?? addressFor(contract!)).toLowerCase() as Hex, selector };
  const id = seal === "groth16" ? terms : programIdOf(terms, call);
  return {
    callable: { program: name, id, seal, call, function: sources.function, abi: prover.abi as Abi },
    contract: contract && {
      ...contract,
      role: { role: "prover", program: name, programId: id, seal, selector },
    },
  };
}

export function placeVerifier(
  { name }: ContractProgram,
  { selector, ...verifier }: NonNullable<Sources["verifier"]>,
  given: Record<"gateway" | "prover", Address>,
  { verifierArgs = [] }: PairSettings,
): Built {
  const givenFor = ({ name = "", type }: AbiParameter): Address | undefined => {
    const role = /^_?(?:proof)?(gateway|prover)(?:address|contract)?_?$/i.exec(name)?.[1].toLowerCase();
    return type === "address" && role ? given[role as keyof typeof given] : undefined;
  };
  const parameters = parametersOf(verifier);
  const others = parameters.filter((each) => givenFor(each) === undefined);
  const values = argumentsFrom(others, verifierArgs, `\`verifierArgs\` of ${name}`);
  return {
    ...deployable(verifier),
    role: { role: "consumer", program: name, prover: given.prover, selector },
    args: parameters.map((each) => givenFor(each) ?? values.shift()),
  };
}

/** Under CREATE2 that is the factory, so `Ownable(msg.sender)` would leave a contract with no owner. */
export function constructorReadsSender({ bytecode }: Unplaced): boolean {
  const code = hexToBytes(bytecode);
  for (let at = 0; at < code.length && code[at] !== INVALID; at++) {
    if (code[at] === CALLER) return true;
    if (code[at] >= PUSH1 && code[at] <= PUSH32) at += code[at] - PUSH1 + 1;
  }
  return false;
}

function parametersOf({ abi }: Unplaced): readonly AbiParameter[] {
  return (abi as Abi).find((item) => item.type === "constructor")?.inputs ?? [];
}

function deployable(contract: Unplaced): Unplaced {
  if (contract.bytecode !== "0x" && isHex(contract.bytecode)) return contract;
  throw new LemmaError(
    `${contract.name} ${contract.bytecode === "0x" ? "is abstract" : "links to a library"}, so Lemma cannot deploy it.`,
    "Name a whole contract whose libraries are internal. Or deploy a Prover yourself, and set its `address`.",
  );
}

/** A record says which program it is of, so programs that share a contract, or its name, have one each. */
function recordName(
  { config }: Project,
  { name, settings }: ContractProgram,
  setting: "contract" | "verifier",
  qualifiedName: string,
): string {
  const [source, contract] = partsOf(qualifiedName);
  const isIt = (each: string | undefined): boolean => each === source || each?.split(":").at(-1) === contract;
  if (setting === "verifier" && isIt(settings.contract)) return `${contract}_${name}_verifier`;
  const isShared = [...config.programs].some(
    ([other, its]) =>
      other !== name &&
      ("contract" in its ? [its.contract, its.verifier].some(isIt) : verifierName(other) === contract),
  );
  return isShared || !config.programs.has(name) ? `${contract}_${name}` : contract;
}

/** A qualified name's source and contract. */
export function partsOf(qualifiedName: string): string[] {
  return qualifiedName.split(/:(?=[^:]*$)/);
}

async function qualified({ hre: { artifacts } }: Project, wanted: string): Promise<string> {
  const all = await artifacts.getAllFullyQualifiedNames();
  let found = all.filter((each) => [each, ...partsOf(each)].includes(wanted));
  const isSource = wanted.endsWith(".sol");
  if (isSource) {
    const built = await Promise.all(found.map((each) => artifacts.readArtifact(each)));
    found = found.filter((_, i) => built[i].bytecode !== "0x" && provableFunctions(built[i].abi).length > 0);
  }
  if (found.length === 1) return found[0];
  if (found.length > 1)
    throw new LemmaError(
      `${quote(wanted)} could mean several contracts.`,
      `In the config, name one of: ${found.join(", ")}.`,
    );
  throw isSource
    ? new LemmaError(
        `The project compiles no Prover from ${quote(wanted)}.`,
        "Give a file among its sources, with a contract whose function returns a Proof first.",
      )
    : new LemmaError(
        `The project has no contract ${quote(wanted)}.`,
        suggest(
          wanted,
          all.map((each) => each.split(":").at(-1)!),
        ),
      );
}
