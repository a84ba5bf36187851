// The plugin as JavaScript, built once for all the processes that the tests start. Under ts-node, each of
// them would spend seconds on compiling it again.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import ts from "typescript";
import { compilerOptions } from "../../tsconfig.json";

export const REPOSITORY = path.resolve(__dirname, "../..");

let built: string | undefined;

/** The folder that holds `tasks`, `src` and `scripts` as JavaScript, until this process ends. */
export function builtPlugin(): string {
  return (built ??= build());
}

function build(): string {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-plugin-"));
  process.once("exit", () => fs.rmSync(root, { recursive: true, force: true }));
  for (const name of ["examples", "native", "node_modules", "page"]) {
    fs.symlinkSync(path.join(REPOSITORY, name), path.join(root, name), "junction");
  }
  // The plugin finds its own root by this file.
  fs.writeFileSync(path.join(root, "package.json"), "{}");
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, REPOSITORY);
  for (const folder of ["scripts", "src", "tasks", "typechain-types"]) {
    const names = fs.readdirSync(path.join(REPOSITORY, folder), { recursive: true, encoding: "utf8" });
    for (const name of names.filter((file) => /(?<!\.d)\.ts$/.test(file))) {
      const source = fs.readFileSync(path.join(REPOSITORY, folder, name), "utf8");
      const file = path.join(root, folder, name.replace(/ts$/, "js"));
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, ts.transpile(source, options, name));
    }
  }
  return root;
}
