// Compiles a key's verifier with the user's own compiler and settings.

import path from "node:path";
import {
  TASK_COMPILE,
  TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD,
  TASK_COMPILE_SOLIDITY_RUN_SOLC,
  TASK_COMPILE_SOLIDITY_RUN_SOLCJS,
} from "hardhat/builtin-tasks/task-names";
import type { CompilerOutput, HardhatRuntimeEnvironment, SolcBuild, SolcConfig } from "hardhat/types";
import type { Artifact } from "../src/chain/deploy";
import { OLDEST_SOLC } from "../src/groth16/solidity/template";
import type { Key } from "../src/receipt/key";
import { LemmaError, messageOf, quote } from "../src/support/errors";
import type { Project } from "./project";
import { divertingStdout } from "./terminal/streams";
import { sourceOf, verifierOf, writeVerifier } from "./verifier-source";

type SolcOutput = CompilerOutput & { errors?: { severity: string; message: string }[] };

/** For a lasting deployment, whose source and build a block explorer will ask for. */
export async function compileInProject(project: Project, key: Key): Promise<Artifact> {
  const { hre, reporter } = project;
  const file = await writeVerifier(project, key);
  const sourceName = path.relative(hre.config.paths.root, file).split(path.sep).join("/");
  if (!Object.hasOwn(hre.config.solidity.overrides, sourceName)) newestCompiler(hre);
  reporter.note("Compiling the project's contracts.");
  try {
    await divertingStdout(() => hre.run(TASK_COMPILE, { quiet: true }));
    return await hre.artifacts.readArtifact(`${sourceName}:${verifierOf(key).contract}`);
  } catch (error) {
    throw new LemmaError(
      `The project's contracts do not compile: ${quote(messageOf(error))}.`,
      "Run `hardhat compile`, and mend what it reports.",
      { cause: error },
    );
  }
}

/** For a key that a receipt chose. It may be a retired one, so it must not replace the project's verifier. */
export async function compileInMemory({ hre }: Project, key: Key): Promise<Artifact> {
  const compiler = newestCompiler(hre);
  const { contract } = verifierOf(key);
  const input = {
    language: "Solidity",
    sources: { [contract]: { content: await sourceOf(key) } },
    settings: compiler.settings as object,
  };
  try {
    const { contracts, errors } = await divertingStdout(() => runSolc(hre, compiler.version, input));
    const failure = errors?.find(({ severity }) => severity === "error");
    if (failure !== undefined) throw new Error(failure.message);
    const built = contracts[contract][contract];
    return {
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
