// The examples import "hardhat-lemma/…", as a user's files would. Node would take that from dist/, which a
// fresh clone lacks and which may be stale, so here it comes from the source. tsconfig.json's `paths` agree.

import Module from "node:module";
import path from "node:path";
import { compilerOptions } from "../tsconfig.json";

const sources = new Map(Object.entries(compilerOptions.paths));
const loader = Module as unknown as { _resolveFilename(request: string, ...rest: unknown[]): string };
const resolve = loader._resolveFilename.bind(Module);

loader._resolveFilename = (request, ...rest) => {
  const source = sources.get(request)?.[0];
  return resolve(source === undefined ? request : path.join(__dirname, "..", source), ...rest);
};
