// Compiles a key's verifier, and the gateway, with the user's own compiler and settings.

import {
  TASK_COMPILE,
  TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD,
  TASK_COMPILE_SOLIDITY_RUN_SOLC,
  TASK_COMPILE_SOLIDITY_RUN_SOLCJS,
} from "hardhat/builtin-tasks/task-names";
import type { CompilerOutput, HardhatRuntimeEnvironment, SolcBuild, SolcConfig } from "hardhat/types";
import { type Artifact, asRecorded, type Contract } from "../src/chain/deploy";
import { GATEWAY } from "../src/chain/gateway";
import { type Compiler, recordsOnAnyNetwork } from "../src/chain/records";
import { verifierNameOf } from "../src/groth16/solidity/names";
import { GENERATED_NOTICE, OLDEST_SOLC } from "../src/groth16/solidity/template";
import type { Key } from "../src/receipt/key";
import { pathFrom } from "../src/receipt/paths";
import { LemmaError, messageOf, quote } from "../src/support/errors";
import type { Project } from "./project";
import { divertingStdout } from "./terminal/streams";
import { sourceOf, writeGenerated, writeVerifier } from "./verifier-source";

type SolcOutput = CompilerOutput & { errors?: { severity: string; message: string }[] };

export type Description = Omit<Contract, keyof Artifact>;

export interface Built extends Contract {
  /** As solc names it: its source, a colon and its name. */
  readonly qualifiedName: string;
}

/** For a lasting deployment, whose source and build a block explorer will ask for. */
export async function buildVerifier(project: Project, key: Key): Promise<Built> {
  const sourceName = await compileWith(project, await writeVerifier(project, key));
  const description = describeVerifier(key);
  return readBuilt(project, `${sourceName}:${description.name}`, description);
}

/** It compiles the contracts of the seals that need no key too. */
export async function buildGateway(project: Project): Promise<Built> {
  await compileWith(
    project,
    await importOwn(project, "Gateway", [GATEWAY, "AttestedSeal", "DevSeal", "FactSeal"]),
  );
  return readOwn(project, { name: GATEWAY, role: { role: "gateway" }, args: [] });
}

/** Writes a file of the project's that imports these contracts of Lemma's, and returns its path. */
export function importOwn(project: Project, file: string, contracts: readonly string[]): Promise<string> {
  const stub = `// SPDX-License-Identifier: MIT
${GENERATED_NOTICE}. Do not edit.
pragma solidity ^${OLDEST_SOLC};

// Hardhat compiles a package's contract only if the project imports it.
// solhint-disable no-unused-import
${contracts.map((name) => `import {${name}} from "hardhat-lemma/contracts/${name}.sol";\n`).join("")}`;
  return writeGenerated(project, file, stub);
}

/** One of the contracts that Lemma ships, once it is compiled. */
export async function readOwn(project: Project, description: Description): Promise<Built> {
  const name = `contracts/${description.name}.sol:${description.name}`;
  // In Lemma's own repository it is one of the project's contracts.
  const isInPackage = await project.hre.artifacts.artifactExists(`hardhat-lemma/${name}`);
  return readBuilt(project, isInPackage ? `hardhat-lemma/${name}` : name, description);
}

/** For a key that a receipt or a record chose. It may be a retired one, so it must not replace the project's verifier. */
export async function buildVerifierInMemory(
  { hre }: Project,
  key: Key,
  compiler: Compiler = compilerOf(newestCompiler(hre)),
): Promise<Built> {
  const description = describeVerifier(key);
  const contract = description.name;
  const outputSelection = { "*": { "*": ["abi", "evm.bytecode.object", "evm.deployedBytecode.object"] } };
  const input = {
    language: "Solidity",
    sources: { [contract]: { content: await sourceOf(key) } },
    settings: { ...compiler.settings, outputSelection },
  };
  try {
    const { contracts, errors } = await divertingStdout(() => runSolc(hre, compiler.version, input));
    const failure = errors?.find(({ severity }) => severity === "error");
    if (failure !== undefined) throw new Error(failure.message);
    const built = contracts[contract][contract];
    return {
      ...description,
      qualifiedName: `${contract}:${contract}`,
      compiler,
      abi: built.abi as unknown[],
      bytecode: `0x${built.evm.bytecode.object}`,
      deployedBytecode: `0x${built.evm.deployedBytecode.object}`,
    };
  } catch (error) {
    throw new LemmaError(
      `Cannot compile ${contract} with solc ${compiler.version}: ${quote(messageOf(error))}.`,
      "Check `solidity` in the Hardhat config, and that `hardhat compile` works.",
      { cause: error },
    );
  }
}

function describeVerifier(key: Key): Description {
  const { program, id, setup } = key;
  const role = { role: "verifier", program, programId: id, seal: "groth16", setup } as const;
  return { name: verifierNameOf(key), role, args: [] };
}

/** Compiles the project, and returns the source name of one of its files. */
async function compileWith(project: Project, file: string): Promise<string> {
  const { hre, reporter } = project;
  const sourceName = pathFrom(hre.config.paths.root, file);
  if (!Object.hasOwn(hre.config.solidity.overrides, sourceName)) newestCompiler(hre);
  reporter.note("Compiling the project's contracts.");
  await compile(project);
  return sourceName;
}

export async function compile({ hre }: Project): Promise<void> {
  try {
    await divertingStdout(() => hre.run(TASK_COMPILE, { quiet: true }));
  } catch (error) {
    throw new LemmaError(
      `The project's contracts do not compile: ${quote(messageOf(error))}.`,
      "Run `hardhat compile`, and mend what it reports.",
      { cause: error },
    );
  }
}

export async function readBuilt<Known extends Pick<Contract, "name">>(
  { hre, config }: Project,
  qualifiedName: string,
  description: Known,
): Promise<Known & Omit<Built, keyof Description>> {
  const { abi, bytecode, deployedBytecode } = await hre.artifacts.readArtifact(qualifiedName);
  const build = await hre.artifacts.getBuildInfo(qualifiedName);
  if (build === undefined)
    throw new LemmaError(`${qualifiedName} has no build info.`, "Run `hardhat clean`.");
  const compiler = compilerOf({ version: build.solcVersion, settings: build.input.settings });
  const artifact = { abi, bytecode, deployedBytecode, compiler } as Artifact;
  return {
    ...description,
    ...asRecorded(artifact, await recordsOnAnyNetwork(config.deployments, description.name)),
    qualifiedName,
  };
}

/** What solc is asked to print does not shape the code. */
function compilerOf({ version, settings }: SolcConfig): Compiler {
  const shaping = Object.entries(settings as object).filter(([name]) => name !== "outputSelection");
  return { version, settings: Object.fromEntries(shaping) };
}

async function runSolc(
  hre: HardhatRuntimeEnvironment,
  solcVersion: string,
  input: object,
): Promise<SolcOutput> {
  const build = (await hre.run(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD, {
    quiet: true,
    solcVersion,
  })) as SolcBuild;
  const running = build.isSolcJs
    ? hre.run(TASK_COMPILE_SOLIDITY_RUN_SOLCJS, { input, solcJsPath: build.compilerPath })
    : hre.run(TASK_COMPILE_SOLIDITY_RUN_SOLC, { input, solcPath: build.compilerPath, solcVersion });
  return (await running) as SolcOutput;
}

/** The one that Hardhat picks for a verifier. A config that names none gets 0.7.3, which is too old. */
function newestCompiler({ config }: HardhatRuntimeEnvironment): SolcConfig {
  const compare = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });
  const [newest] = config.solidity.compilers.toSorted((a, b) => compare(b.version, a.version));
  if (newest !== undefined && compare(newest.version, OLDEST_SOLC) >= 0) return newest;
  throw new LemmaError(
    `A verifier needs solc ${OLDEST_SOLC} or later, and the Hardhat config has none.`,
    'Set `solidity` there, for example to "0.8.28".',
  );
}
