// From a Scarb.toml to the one compiled file that is wanted of it.

import { spawn } from "node:child_process";
import fs from "node:fs/promises";
import path from "node:path";
import { parse } from "smol-toml";
import { parseDocument, readJson } from "../../receipt/json-file";
import { LemmaError, messageOf, quote } from "../../support/errors";
import { readFile } from "../../support/files";
import type { Reporter } from "../../support/reporter";
import * as z from "../../support/schema";

const MANIFEST = "Scarb.toml";
const MAX_BYTES = 2 ** 20;
/** Folders that the patterns of a workspace may visit. */
const MAX_FOLDERS = 10_000;
/** Of what Scarb prints, for a message. */
const MAX_LOG = 4000;
const BUILD = "Run `scarb build`.";

// Names become arguments and parts of paths. Scarb lets a package inherit other fields, but none that is read here.
const nameSchema = z.string().regex(/^\w[\w.-]*$/, "expected letters, digits and _");
const targetSchema = z.object({ name: nameSchema.optional(), casm: z.enum([true, false]).optional() });
const manifestSchema = z.object({
  package: z.object({ name: nameSchema }).optional(),
  workspace: z.object({ members: z.array(z.string()).optional() }).optional(),
  executable: targetSchema.optional(),
  target: z
    .object({
      executable: z.array(targetSchema).optional(),
      "starknet-contract": z.array(targetSchema).optional(),
    })
    .optional(),
});
const contractsSchema = z.object({
  contracts: z.array(
    z.object({
      contract_name: z.string(),
      module_path: z.string().optional(),
      artifacts: z.object({ casm: nameSchema.nullable().optional() }),
    }),
  ),
});

type Manifest = z.output<typeof manifestSchema> & { readonly file: string };

interface Choice {
  readonly package?: string;
  readonly target?: string;
}

/** Builds the package if Scarb is installed. */
export async function builtByScarb(file: string, choice: Choice, reporter: Reporter): Promise<string> {
  const given = await readManifest(file);
  const { root, members } = await workspaceOf(given);
  // Only the root of a workspace stands for the others, and only if it has nothing to run itself.
  const isOwn = targetsOf(given).length > 0 || given.workspace === undefined;
  const name = choice.package ?? (isOwn ? given.package?.name : undefined);
  const packages = members.filter((member) => name !== undefined || targetsOf(member).length > 0);
  const member = chosen(packages, (it) => [it.package!.name], name, "package", file);
  const targets = targetsOf(member);
  if (targets.length === 0) throw nothingToRun(member.file);

  const targetFolder = path.resolve(process.env.SCARB_TARGET_DIR || path.join(root, "target"));
  const folder = path.join(targetFolder, "dev");
  if (!(await build(member, targetFolder, reporter)))
    reporter.note(`Scarb is not installed, so ${quote(folder)} is used as it is, and may be out of date.`);

  // A target's own name spares the others, which need not have been built.
  const named = targets.filter((target) => target.name === choice.target);
  const programs: { names: string[]; file: string }[] = [];
  for (const { name, isContract } of named.length > 0 ? named : targets) {
    if (!isContract) {
      programs.push({ names: [name], file: `${name}.executable.json` });
      continue;
    }
    const list = await built(folder, `${name}.starknet_artifacts.json`);
    const json = await readJson(list, "list of contracts");
    const { contracts } = checked(json, list, contractsSchema, BUILD);
    for (const { contract_name, module_path = contract_name, artifacts } of contracts)
      if (artifacts.casm) programs.push({ names: [contract_name, module_path], file: artifacts.casm });
  }
  // An executable has the package's name unless it is given one, and so has a target of contracts.
  const wanted = named.every((target) => target.isContract) && named.length > 0 ? undefined : choice.target;
  return built(folder, chosen(programs, (it) => it.names, wanted, "target", member.file).file);
}

function targetsOf(manifest: Manifest): { name: string; isContract: boolean }[] {
  const { package: own, executable, target } = manifest;
  if (own === undefined) return [];
  const executables = [...(executable ? [executable] : []), ...(target?.executable ?? [])];
  const contracts = target?.["starknet-contract"]?.filter(({ casm }) => casm) ?? [];
  return [...executables, ...contracts].map(({ name = own.name }, i) => ({
    name,
    isContract: i >= executables.length,
  }));
}

function chosen<T>(
  all: readonly T[],
  namesOf: (item: T) => string[],
  name: string | undefined,
  setting: keyof Choice,
  file: string,
): T {
  const found = all.filter((item) => name === undefined || namesOf(item).includes(name));
  if (found.length === 1) return found[0];
  if (all.length === 0) throw nothingToRun(file);
  // Two contracts may differ only in their modules.
  const names = [...new Set(all.map((item) => namesOf(item).at(found.length > 1 && name ? -1 : 0)!))];
  throw new LemmaError(
    `${quote(file)} has ${found.length > 1 ? "more than one" : "no"} ${setting} ${name === undefined ? "to run" : `named ${quote(name)}`}.`,
    `Set \`${setting}\` to one of ${names.slice(0, 50).map(quote).join(", ")}.`,
  );
}

function nothingToRun(file: string): LemmaError {
  return new LemmaError(
    `${quote(file)} builds no executable and no CASM class.`,
    "Add [[target.executable]], or [[target.starknet-contract]] with `casm = true`.",
  );
}

async function built(folder: string, name: string): Promise<string> {
  const file = path.join(folder, name);
  if (await exists(file)) return file;
  throw new LemmaError(`${quote(file)} has not been built.`, `Install Scarb if need be. ${BUILD}`);
}

/** The nearest workspace that lists it. A package in none is its own. */
async function workspaceOf(given: Manifest): Promise<{ root: string; members: Manifest[] }> {
  const start = path.dirname(given.file);
  for (let root = start; ; root = path.dirname(root)) {
    const file = path.join(root, MANIFEST);
    const manifest = root === start ? given : (await exists(file)) ? await readManifest(file) : undefined;
    if (manifest?.workspace !== undefined) {
      const folders = await foldersOf(root, manifest.workspace.members ?? []);
      if (root === start || folders.has(start)) {
        const members = [manifest];
        folders.delete(root);
        for (const folder of folders)
          if (await exists(path.join(folder, MANIFEST)))
            members.push(await readManifest(path.join(folder, MANIFEST)));
        return { root, members: members.filter((member) => member.package !== undefined) };
      }
    }
    if (root === path.dirname(root)) return { root: start, members: given.package ? [given] : [] };
  }
}

/** Patterns have `*`, `?`, `[ab]` and `**`. */
async function foldersOf(root: string, patterns: readonly string[]): Promise<Set<string>> {
  const found = new Set<string>();
  let visits = 0;
  const visit = async (folder: string, [part, ...rest]: string[]): Promise<void> => {
    if (++visits > MAX_FOLDERS)
      throw new LemmaError(
        `The members of the workspace ${quote(root)} span over ${MAX_FOLDERS} folders.`,
        "List them more narrowly.",
      );
    if (part === undefined) return void found.add(folder);
    if (!/[*?[]/.test(part)) return visit(path.join(folder, part), rest);
    if (part === "**") await visit(folder, rest);
    for (const entry of await fs.readdir(folder, { withFileTypes: true }).catch(() => [])) {
      const inner = path.join(folder, entry.name);
      if (entry.name.startsWith(".") || entry.isFile()) continue;
      if (part !== "**") await (matches(part, entry.name) && visit(inner, rest));
      else if (entry.isDirectory()) await visit(inner, [part, ...rest]);
    }
  };
  for (const pattern of patterns) await visit(root, pattern.split("/"));
  return found;
}

/** Keeps every length of the name that the pattern so far can cover, so nothing is tried twice. */
function matches(pattern: string, name: string): boolean {
  let ends = [0];
  for (const [token, not, set] of pattern.matchAll(/\[(!?)([^\]]+)\]|./gs)) {
    const isIn = (c: string): boolean =>
      [...set.matchAll(/(.)(?:-(.))?/gs)].some(([, from, to = from]) => from <= c && c <= to);
    const fits = (c: string): boolean => (set ? isIn(c) === !not : token === "?" || token === c);
    ends =
      token === "*" && ends.length > 0
        ? Array.from({ length: name.length + 1 - ends[0] }, (_, i) => ends[0] + i)
        : ends.filter((at) => at < name.length && fits(name[at])).map((at) => at + 1);
  }
  return ends.includes(name.length);
}

async function readManifest(file: string): Promise<Manifest> {
  const text = new TextDecoder().decode(await readFile(file, "Scarb manifest", MAX_BYTES));
  const remedy = "Check it with `scarb metadata`.";
  let toml: unknown;
  try {
    toml = parse(text);
  } catch (error) {
    throw new LemmaError(`${quote(file)} is not TOML: ${quote(messageOf(error))}.`, remedy);
  }
  return { ...checked(toml, file, manifestSchema, remedy), file };
}

function checked<T>(json: unknown, file: string, schema: z.Schema<T>, remedy: string): T {
  return parseDocument(json, quote(file), { version: Infinity, schema, remedy });
}

function exists(file: string): Promise<boolean> {
  return fs.stat(file).then(Boolean, () => false);
}

/** False if there is no Scarb. It runs in the package's folder, where a version manager looks for its version. */
function build({ file, package: own }: Manifest, targetFolder: string, reporter: Reporter): Promise<boolean> {
  const settings = ["--manifest-path", file, "--target-dir", targetFolder, "--profile", "dev"];
  const scarb = spawn("scarb", [...settings, "build", "--package", own!.name], {
    cwd: path.dirname(file),
    stdio: ["ignore", "pipe", "pipe"],
  });
  let log = "";
  for (const stream of [scarb.stdout, scarb.stderr])
    stream.setEncoding("utf8").on("data", (text: string) => (log = (log + text).slice(-MAX_LOG)));
  return new Promise((resolve, reject) => {
    const fail = (words: string): void =>
      reject(
        new LemmaError(
          `\`scarb build\` fails for ${quote(file)}:\n${words.trim().replace(/[^\P{C}\n]/gu, " ")}\n`,
          "Mend that, or give the path of a compiled file.",
        ),
      );
    scarb.on("spawn", () => reporter.note(`Building ${quote(own!.name)} with Scarb.`));
    scarb.on("error", (error: NodeJS.ErrnoException) =>
      error.code === "ENOENT" ? resolve(false) : fail(error.message),
    );
    scarb.on("close", (code, signal) =>
      code === 0 ? resolve(true) : fail(log || `It ends with ${signal ?? code}.`),
    );
  });
}
