// Copies a template into a folder. It needs no Hardhat, which runs no plugin's task without a config.

import fs from "node:fs";
import path from "node:path";
import { LemmaError, messageOf, quote } from "../../src/support/errors";
import type { InitResult } from "../api";
import { TYPES_FILE, TYPES_MARK, typesFile } from "../typing/file";
import * as fresh from "./project-files";
import { DEFAULT_TEMPLATE, examplePath, loadTemplate, PACKAGE_ROOT, type Template } from "./templates";

/** Where a template's files go, but for its contracts and tests. */
const PROGRAMS = "programs";
/** In Hardhat's order of preference. */
const CONFIG_FILES = ["ts", "cts", "cjs", "js"].map((extension) => `hardhat.config.${extension}`);

/** The others are from `root`. Without them, Hardhat's defaults hold. */
export interface Destination {
  readonly root: string;
  readonly configFile?: string;
  readonly sources?: string;
  readonly tests?: string;
  /** The names of the configured programs, where the config has been loaded. */
  readonly programs?: readonly string[];
}

interface PackageJson {
  version?: string;
  type?: string;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

export function scaffold(destination: Destination, name = DEFAULT_TEMPLATE): InitResult {
  const { root } = destination;
  const template = loadTemplate(name);
  const declared = declaredPackages(root);
  const config = destination.configFile ?? CONFIG_FILES.find((file) => fs.existsSync(path.join(root, file)));
  const home = `${PROGRAMS}/${name}`;
  const entries = entriesOf(template, home);

  const files = templateFiles(template, destination);
  if (config === undefined) files.set(CONFIG_FILES[0], fresh.configFile(entries));
  // A project's own version of one of these is as good.
  const defaults = {
    "package.json": fresh.PACKAGE_JSON,
    "tsconfig.json": fresh.TSCONFIG,
    ".gitignore": fresh.GITIGNORE,
    [TYPES_FILE]: typesFile([]),
  };
  const created = [...files, ...Object.entries(defaults)]
    .filter(([file, content]) => create(path.join(root, file), content))
    .map(([file]) => file);
  const differs = ([file, content]: [string, string | Buffer]): boolean =>
    !contentOf(root, file).equals(Buffer.from(content));
  const kept = [...files].filter(differs).map(([file]) => file);
  if (!contentOf(root, TYPES_FILE).toString().startsWith(TYPES_MARK)) kept.push(TYPES_FILE);

  const packages = Object.entries({
    "hardhat-lemma": readPackage(PACKAGE_ROOT).version,
    ...fresh.PACKAGES,
    ...(config === undefined && { solc: fresh.SOLC_VERSION }),
    ...template.packages,
  }).filter(([each]) => !declared.includes(each));
  return {
    template: name,
    created,
    kept,
    edits: [
      ...(config === undefined ? [] : configEdits(destination, config, name, entries)),
      ...ignoreEdits(root),
    ],
    ...(packages.length > 0 && {
      install: `npm install --save-dev --save-exact ${packages.map((each) => each.join("@")).join(" ")}`,
    }),
    next: [
      "npx hardhat test",
      `npx hardhat run ${home}/demo.ts`,
      ...(template.next ?? [
        `npx hardhat lemma prove ${name} --input ${home}/${template.input}`,
        "npx hardhat lemma submit receipt.json",
      ]),
    ],
  };
}

export function describe({ template, created, kept, edits, install, next }: InitResult): string[] {
  const section = (heading: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? ["", heading, ...lines.map((line) => `  ${line}`)] : [];
  return [
    ...section(`Added from the template ${template}:`, created),
    ...section("Kept as they were, though they differ from the template's:", kept),
    ...edits.flatMap(({ file, instruction, lines }) => section(`In ${file}, ${instruction}:`, lines)),
    ...section("Install what it needs:", install === undefined ? [] : [install]),
    ...section("Then try:", next),
  ].slice(1);
}

function entriesOf({ name, program, others }: Template, home: string): string[] {
  return Object.entries({ ...(program && { [name]: program }), ...others }).map(([each, settings]) => {
    const [[kind, source]] = Object.entries(settings);
    const placed = kind === "contract" ? settings : { ...settings, [kind]: `${home}/${source as string}` };
    return `${/^\w+$/.test(each) ? each : JSON.stringify(each)}: ${fresh.literal(placed)}`;
  });
}

/** By their paths in the project. */
function templateFiles(
  { name, files }: Template,
  { sources = "contracts", tests = "test" }: Destination,
): Map<string, string | Buffer> {
  const { posix } = path;
  const placed = files.map((file): [string, string | Buffer] => {
    const content = fs.readFileSync(examplePath(name, file));
    const [folder, ...rest] = file.split("/");
    // A template may borrow another's contract, and all of a project's are in one folder.
    if (file.endsWith(".sol"))
      return [
        posix.join(sources, posix.basename(file)),
        content.toString().replace(/from "\.\.\/[^"]*\/contracts\//g, 'from "./'),
      ];
    if (folder !== "test") return [posix.join(PROGRAMS, name, file), content];
    // A test leaves its example's folder, so its imports from there, and from the root, must follow.
    const moved = (_: string, specifier: string): string => {
      const target = specifier.startsWith("../../")
        ? specifier.slice("../../".length)
        : posix.join(PROGRAMS, name, specifier);
      return `from "${posix.relative(tests, target).replace(/^(?!\.\.\/)/, "./")}"`;
    };
    return [posix.join(tests, ...rest), content.toString().replace(/from "\.\.\/([^"]+)"/g, moved)];
  });
  return new Map([...placed, [posix.join(PROGRAMS, "steps.ts"), fs.readFileSync(examplePath("steps.ts"))]]);
}

function configEdits(
  { root, programs }: Destination,
  file: string,
  name: string,
  entries: readonly string[],
): InitResult["edits"] {
  const text = contentOf(root, file).toString();
  const isTypeScript = file.endsWith("ts");
  // Where the config has been loaded, Lemma is in it somehow.
  const plugins = [fresh.TOOLBOX, ...(programs ? [] : ["hardhat-lemma"])]
    .filter((plugin) => !new RegExp(`["']${plugin}["']`).test(text))
    .map((plugin) => (isTypeScript ? `import "${plugin}";` : `require("${plugin}");`));
  const isConfigured = entries.length === 0 || (programs?.includes(name) ?? text.includes(entries[0]));
  return [
    { instruction: "add at the top", lines: plugins },
    {
      instruction: "add to the exported config, whose solidity must be 0.8.24 or later",
      lines: isConfigured ? [] : [`lemma: { programs: { ${entries.join(", ")} } },`],
    },
    {
      instruction: "change the file's name, so that Hardhat runs the template's TypeScript",
      lines: isTypeScript ? [] : [file.replace(/\.c?js$/, ".ts")],
    },
  ]
    .filter(({ lines }) => lines.length > 0)
    .map((edit) => ({ file, ...edit }));
}

function ignoreEdits(root: string): InitResult["edits"] {
  const file = ".gitignore";
  const present = contentOf(root, file).toString().split(/\s*\n/);
  const lines = [...fresh.SECRETS, "/keys/", "/state/", "/headers/", "/service/"].filter(
    (line) => !present.includes(line),
  );
  return lines.length > 0
    ? [{ file, instruction: "add, to keep secrets, keys, state and the header index out of git", lines }]
    : [];
}

function declaredPackages(root: string): string[] {
  if (!fs.existsSync(path.join(root, "package.json"))) return [];
  const { type, dependencies, devDependencies } = readPackage(root);
  if (type !== "module") return Object.keys({ ...dependencies, ...devDependencies });
  throw new LemmaError(
    'This package.json has "type": "module", where Hardhat 2 does not run the templates\' TypeScript.',
    "Remove that line, or use a folder with a package.json of its own.",
  );
}

function readPackage(folder: string): PackageJson {
  const file = path.join(folder, "package.json");
  try {
    return { ...(JSON.parse(fs.readFileSync(file, "utf8").trim()) as PackageJson) };
  } catch (cause) {
    throw new LemmaError(`Cannot read ${quote(file)}: ${quote(messageOf(cause))}.`, "Mend it.", { cause });
  }
}

/** Empty for what cannot be read, such as a folder or a broken link. */
function contentOf(root: string, file: string): Buffer {
  try {
    return fs.readFileSync(path.join(root, file));
  } catch {
    return Buffer.alloc(0);
  }
}

/** False if the name is taken, even by a broken link. The system decides that, so no race can overwrite. */
function create(file: string, content: string | Buffer): boolean {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, content, { flag: "wx" });
    return true;
  } catch (cause) {
    const { code, syscall } = cause as NodeJS.ErrnoException;
    if (code === "EEXIST" && syscall === "open") return false;
    throw new LemmaError(
      `Cannot write ${quote(file)}: ${messageOf(cause)}.`,
      "Check the path and its permissions, and run init again.",
      { cause },
    );
  }
}
