// Compiles a fixture with solc itself, since Hardhat builds a project in only one way.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import hre from "hardhat";
import { type Abi, hexToBytes, toFunctionSelector } from "viem";
import { linesOf } from "../../../../src/programs/contract/circuit/lines";
import { proverFunction } from "../../../../src/programs/contract/functions";
import { compileCode, type Options } from "./harness";

export const MODES = {
  "without the optimiser": { evmVersion: "paris" },
  "with the optimiser": { evmVersion: "cancun", optimizer: { enabled: true } },
  "via IR": { evmVersion: "cancun", optimizer: { enabled: true }, viaIR: true },
};

export type Fixture = ReturnType<typeof buildFixture>;

/** `source` stands in for the file's text. */
export function buildFixture(file: string, settings: object = MODES["with the optimiser"], source?: string) {
  const sources: Record<string, { content: string }> = {};
  const add = (name: string, found: string): void => {
    const content = (name === file ? source : undefined) ?? fs.readFileSync(found, "utf8");
    sources[name] = { content };
    for (const [, given] of content.matchAll(/^import .*"(.+)";/gm)) {
      const next = given.startsWith(".") ? path.posix.join(path.posix.dirname(name), given) : given;
      if (!(next in sources))
        add(next, path.join(hre.config.paths.root, next.startsWith("@") ? "node_modules" : "", next));
    }
  };
  add(file, path.join(__dirname, "fixtures", file));
  const outputSelection = {
    [file]: {
      "*": ["abi", "evm.bytecode.object", "evm.deployedBytecode.object", "evm.deployedBytecode.sourceMap"],
    },
  };
  const input = JSON.stringify({ language: "Solidity", sources, settings: { ...settings, outputSelection } });
  const name = createHash("sha256")
    .update(hre.config.solidity.compilers[0].version + input)
    .digest("hex");
  const cached = path.join(hre.config.paths.cache, `fixture-${name}.json`);
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it takes a second to load
  if (!fs.existsSync(cached)) fs.writeFileSync(cached, require("solc").compile(input));
  const output = JSON.parse(fs.readFileSync(cached, "utf8"));
  const failure = output.errors?.find(({ severity }: { severity: string }) => severity === "error");
  if (failure) throw new Error(failure.formattedMessage);

  const codeOf = (contract: string) =>
    `0x${output.contracts[file][contract].evm.deployedBytecode.object}` as const;
  const abiOf = (contract: string): Abi => output.contracts[file][contract].abi;
  const text = sources[file].content;
  const placesOf = (contract: string) =>
    linesOf(hexToBytes(codeOf(contract)), {
      map: output.contracts[file][contract].evm.deployedBytecode.sourceMap,
      files: new Map([[output.sources[file].id, { name: file, text }]]),
    });
  return {
    codeOf,
    abiOf,
    placesOf,
    creationCodeOf: (contract: string) =>
      `0x${output.contracts[file][contract].evm.bytecode.object}` as const,
    /** Of the functions that return a Proof. */
    namesIn: (contract: string) =>
      abiOf(contract).flatMap((item) =>
        item.type === "function" && item.outputs[0]?.internalType === "struct Proof" ? item.name : [],
      ),
    /** The place of the first line that has this text. */
    lineWith: (part: string | RegExp) =>
      `${file}:${text.split("\n").findIndex((line) => (typeof part === "string" ? line.includes(part) : part.test(line))) + 1}`,
    async compile(contract: string, name: string, options: Options = {}) {
      const wanted = proverFunction(abiOf(contract), contract, name);
      const compiled = await compileCode(codeOf(contract), wanted.inputs, {
        selector: toFunctionSelector(wanted),
        lines: placesOf(contract),
        ...options,
      });
      return { ...compiled, function: wanted };
    },
  };
}
