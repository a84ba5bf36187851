import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";

const SOURCE = ["src/**/*.ts", "tasks/**/*.ts", "scripts/**/*.ts", "examples/**/*.ts", "page/**/*.{ts,tsx}"];
const NODE_GLOBALS = ["__dirname", "__filename", "Buffer", "console", "performance", "process", "setTimeout"];

const TRUSTED_BOUNDS = {
  selector: "MemberExpression[property.name=/^(narrow|advise|adviseStairs)$/]",
  message: "This takes a bound on trust. Outside src/circuit, use assertWithin or a gadget.",
};
const PARTIAL_RUNS = {
  selector: "MemberExpression[object.name=/^(describe|it)$/][property.name=/^(only|skip)$/]",
  message: "Every test runs.",
};

export default defineConfig(
  globalIgnores([
    "artifacts",
    "cache",
    "coverage",
    "dist",
    "keys",
    "lemma-types.d.ts",
    "native/build",
    "page/build",
    "typechain-types",
  ]),
  js.configs.recommended,
  {
    files: ["**/*.js"],
    languageOptions: {
      sourceType: "commonjs",
      globals: Object.fromEntries(NODE_GLOBALS.map((name) => [name, "readonly"])),
    },
  },
  {
    files: ["**/*.{ts,tsx}"],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      eqeqeq: "error",
      "no-restricted-syntax": ["error", TRUSTED_BOUNDS, PARTIAL_RUNS],
      // An assertion that nobody awaits passes whatever happens.
      "@typescript-eslint/no-floating-promises": "error",
    },
  },
  {
    files: SOURCE,
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["src/circuit/**", "test/circuit/**"],
    rules: { "no-restricted-syntax": ["error", PARTIAL_RUNS] },
  },
  {
    // Chai's assertions are property reads.
    files: ["test/**", "service-tests/**", "conformance/**", "examples/*/test/**"],
    rules: { "@typescript-eslint/no-unused-expressions": "off" },
  },
);
