// All that a user's Solidity can name in ours. An ABI would leave out internal functions, modifiers and structs.

import type { Artifacts } from "hardhat/types";

interface AstNode {
  readonly nodeType: string;
  /** In bytes: start, length, and the file's number. */
  readonly src: string;
  readonly visibility?: string;
  readonly body?: AstNode | null;
  readonly nodes?: readonly AstNode[];
}

const SHIPPED = /^contracts\/\w+\.sol$/;
const UNNAMED = ["PragmaDirective", "ImportDirective", "UsingForDirective"];

export async function contractLines(artifacts: Artifacts): Promise<string[]> {
  const byFile = new Map<string, string[]>();
  // A file with only a struct has no artifact, but it is in the build of each file that imports it.
  const shipped = (await artifacts.getAllFullyQualifiedNames()).filter((name) =>
    SHIPPED.test(name.split(":")[0]),
  );
  for (const name of shipped) {
    const own = name.split(":")[0];
    const { input, output } = (await artifacts.getBuildInfo(name))!;
    for (const [file, { ast }] of Object.entries(output.sources)) {
      const { nodes = [] } = ast as AstNode;
      const hasArtifact = nodes.some(({ nodeType }) => nodeType === "ContractDefinition");
      if (file === own || (SHIPPED.test(file) && !hasArtifact))
        byFile.set(file, linesOf(nodes, Buffer.from(input.sources[file].content), "  "));
    }
  }
  return [...byFile.keys()].sort().flatMap((file) => [file, ...byFile.get(file)!]);
}

function linesOf(nodes: readonly AstNode[], source: Buffer, indent: string): string[] {
  return nodes
    .filter(({ nodeType, visibility }) => visibility !== "private" && !UNNAMED.includes(nodeType))
    .flatMap(({ src, body, nodes: members }) => {
      const [start, length] = src.split(":").map(Number);
      const text = source
        .toString("utf8", start, body ? parseInt(body.src) : start + length)
        .replace(/\/\/.*/g, "")
        .replace(/\s+/g, " ")
        .replace(/(?<=\() | (?=\))/g, "");
      const head = indent + (members ? text.split("{")[0] : text).trim();
      return [head, ...linesOf(members ?? [], source, `${indent}  `)];
    });
}
