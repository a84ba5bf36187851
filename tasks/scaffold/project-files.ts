// What every new project needs, whatever its template.

export const SOLC_VERSION = "0.8.30";
export const TOOLBOX = "@nomicfoundation/hardhat-toolbox";

/** Exact, since the newest of several belong to Hardhat 3 or break ts-node. npm adds the toolbox's peers. */
export const PACKAGES: Readonly<Record<string, string>> = {
  hardhat: "2.29.1",
  [TOOLBOX]: "6.1.2",
  typescript: "5.9.3",
  "ts-node": "10.9.2",
  "@types/node": "20.19.43",
};

/** Files that hold private values. */
export const SECRETS = ["*.opening.json", "*.request.json", "*.secret.json", "*.wtns"];

export const GITIGNORE = `node_modules/
artifacts/
cache/
typechain-types/
coverage/

# Secrets: openings, requests to operators, private weights (weights.secret.json) and witnesses.
${SECRETS.join("\n")}
.env

# Too large for git. Back it up elsewhere: the key of a deployed verifier cannot be made again.
/keys/

# The tries of injected state. Back it up elsewhere: a contract holds only their roots.
/state/

# The index of block hashes, which can be fetched again.
/headers/

# The jobs of \`lemma serve\`, with the private inputs of those that have not ended.
/service/
`;

export const PACKAGE_JSON = `{
  "private": true,
  "scripts": { "test": "hardhat test" }
}
`;

export const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2023",
    "module": "node16",
    "strict": true,
    "esModuleInterop": true,
    "resolveJsonModule": true,
    "skipLibCheck": true,
    "noEmit": true
  }
}
`;

export function configFile(programs: readonly string[]): string {
  return `import "${TOOLBOX}";
import "hardhat-lemma";
// Compiles with npm's solc package if it has the version below, so that nothing is downloaded.
import "hardhat-lemma/solc";
import type { HardhatUserConfig } from "hardhat/config";

const config: HardhatUserConfig = {
  solidity: "${SOLC_VERSION}",
  lemma: {
    programs: {${programs.map((entry) => `\n      ${entry},`).join("")}${programs.length > 0 ? "\n    " : ""}},
  },
  // The first test to prove also makes the key.
  mocha: { timeout: 600_000 },
};

export default config;
`;
}

/** A value as a person would write it in a config. */
export function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const members = Object.entries(value).map(([name, each]) => `${name}: ${literal(each)}`);
  return `{ ${members.join(", ")} }`;
}
