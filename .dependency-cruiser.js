/** Each layer may import only from those after it. */
const LAYERS = [
  "tasks",
  "src/service",
  "src/react",
  "src/sdk",
  "src/lora",
  "src/programs",
  "src/notary",
  "src/receipt",
  "src/chain",
  "src/groth16",
  "src/inputs",
  "src/circuit",
  "src/support",
];

const anyOf = (folders) => `^(${folders.join("|")})/`;

module.exports = {
  forbidden: [
    { name: "no-cycles", from: {}, to: { circular: true } },
    {
      name: "no-hardhat-in-src",
      from: { path: "^src/" },
      to: { path: "node_modules/(hardhat|@nomicfoundation)/" },
    },
    { name: "no-unresolved", from: {}, to: { couldNotResolve: true } },
    {
      name: "only-what-is-published",
      from: {},
      to: { path: anyOf(["bench", "conformance", "examples", "scripts", "test", "typechain-types"]) },
    },
    {
      name: "only-declared-dependencies",
      from: {},
      to: { dependencyTypes: ["npm-dev", "npm-no-pkg"], dependencyTypesNot: ["npm-peer"] },
    },
    { name: "every-folder-has-a-layer", from: {}, to: { path: "^src/", pathNot: anyOf(LAYERS) } },
    ...LAYERS.slice(1).map((layer, index) => ({
      name: "imports-point-down",
      from: { path: `^${layer}/` },
      to: { path: anyOf(LAYERS.slice(0, index + 1)) },
    })),
  ].map((rule) => ({ severity: "error", ...rule })),
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ["exports"],
      conditionNames: ["require", "import", "node", "default"],
    },
  },
};
