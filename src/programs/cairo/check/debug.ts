// Ties the instructions of a compiled file to its sources, and notices where they no longer fit.

import fs from "node:fs";
import path from "node:path";
import { LemmaError, quote } from "../../../support/errors";
import { readFile } from "../../../support/files";
import * as z from "../../../support/schema";
import { type Cairo0File, type Site, siteAt } from "../cairo0/file";
import { RET } from "../vm/instruction";
import { felt } from "../vm/values";
import { Source, type SourceFunction } from "./source";

const MAX_SOURCE_BYTES = 2 ** 22;
const MAX_PARENTS = 1000;

const position = z.int().min(1);
const locationSchema = z.object({
  input_file: z.object({ filename: z.string() }),
  start_line: position,
  start_col: position,
  end_line: position,
  end_col: position,
  parent_location: z.array(z.custom<unknown>(() => true, "")).optional(),
});
type Location = z.output<typeof locationSchema>;

/** An instruction, and the part of its function's text that it came from. */
export interface Placed {
  readonly pc: number;
  readonly site: Site;
  readonly start: number;
  readonly end: number;
}

export interface Found {
  /** In full. */
  readonly name: string;
  readonly source: Source;
  readonly written: SourceFunction;
  /** Empty if the compiler left it out. */
  readonly instructions: readonly Placed[];
}

/** Each function of each source outside Cairo's own library. A relative path is tried from each of `folders`. */
export async function functionsOf(
  file: Cairo0File,
  json: unknown,
  subject: string,
  folders: readonly string[],
): Promise<Found[]> {
  const unusable = (what: string): never => {
    throw new LemmaError(
      `${subject} ${what}, which is how its annotations are found.`,
      "Compile it with cairo-compile, and without --no_debug_info.",
    );
  };
  if (!file.debug_info) unusable("has no debug info");
  const contents =
    z
      .record(z.string())
      .safeParse((json as { debug_info: { file_contents?: unknown } }).debug_info.file_contents).data ?? {};
  const compiled = new Map<string, { pc: number; site: Site; chain: Location[] }[]>();
  for (const [key, entry] of Object.entries(file.debug_info!.instruction_locations)) {
    const site = siteAt(file, +key) ?? unusable("has malformed debug info");
    const name = site.accessible_scopes.at(-1) ?? "";
    if (name.startsWith("starkware.") || file.identifiers[name]?.type !== "function") continue;
    // An instruction that uses a reference is placed where that was defined, and the use is its parent.
    const chain: Location[] = [];
    let next: unknown = (entry as { inst?: unknown }).inst;
    for (; next && chain.length < MAX_PARENTS; next = chain.at(-1)!.parent_location?.[0])
      chain.push(locationSchema.safeParse(next).data ?? unusable("has malformed debug info"));
    if (chain.length === 0) unusable("has malformed debug info");
    if (!compiled.has(name)) compiled.set(name, []);
    compiled.get(name)!.push({ pc: +key, site, chain });
  }
  for (const [name, { type }] of Object.entries(file.identifiers))
    if (type === "function" && !name.startsWith("starkware.") && !compiled.has(name))
      unusable(`has no debug info for ${quote(name)}`);

  const sources = new Map<string, { source: Source; module?: string }>();
  const placed = new Map<SourceFunction, Placed[]>();
  for (const [name, instructions] of compiled) {
    const { filename } = instructions[0].chain.at(-1)!.input_file;
    if (!sources.has(filename)) {
      const text = Object.hasOwn(contents, filename) ? contents[filename] : await textOf(filename, folders);
      sources.set(filename, {
        source: new Source(filename, text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n")),
      });
    }
    const entry = sources.get(filename)!;
    const { source } = entry;
    const stale = (line: number): never => {
      throw new LemmaError(
        `${quote(`${filename}:${line}`)} does not fit the compiled ${quote(name)}.`,
        "Compile it again: even a new line of comment moves the code.",
      );
    };
    const spanOf = ({
      start_line,
      start_col,
      end_line,
      end_col,
    }: Location): { start: number; end: number } => ({
      start: source.offsetOf(start_line, start_col),
      end: source.offsetOf(end_line, end_col),
    });
    const all = instructions.map(({ pc, site, chain }) => {
      for (const location of chain)
        if (
          location.input_file.filename === filename &&
          !fits(source, spanOf(location), location, location === chain[0] ? file.data.slice(pc, pc + 2) : [])
        )
          stale(location.start_line);
      return { pc, site, ...spanOf(chain.at(-1)!) };
    });
    const written = source.functions.find(({ start, close }) =>
      all.every((each) => start <= each.start && each.end <= close),
    );
    if (!written || !name.endsWith(`.${written.name}`))
      return stale(instructions[0].chain.at(-1)!.start_line);
    const header = source.code.slice(written.start, written.open).split(/\W+/);
    const names = ["ImplicitArgs", "Args"].flatMap((part) =>
      Object.keys(file.identifiers[`${name}.${part}`]?.members ?? {}),
    );
    if (!names.every((each) => header.includes(each))) stale(source.lineOf(written.start));
    for (const { index } of source.code
      .slice(written.open, written.close)
      .matchAll(/(?<=^[ \t]*)(assert|return|ret|jmp|if|call)\b/gm))
      if (!all.some(({ start }) => source.lineOf(start) === source.lineOf(written.open + index)))
        stale(source.lineOf(written.open + index));
    entry.module = name.slice(0, -written.name.length);
    placed.set(written, all);
  }
  return [...sources.values()].flatMap(({ source, module }) =>
    source.functions.map((written) => ({
      name: module + written.name,
      source,
      written,
      instructions: placed.get(written) ?? [],
    })),
  );
}

/** Whether the text there could be what the compiler saw. `words` start at the instruction, if this is its own place. */
function fits(
  { code }: Source,
  { start, end }: { start: number; end: number },
  { parent_location }: Location,
  [word, immediate]: bigint[],
): boolean {
  const text = code.slice(start, end);
  const splitsWord = (at: number): boolean => /^\w\w$/.test(code.slice(at - 1, at + 1));
  if (!(start < end) || text !== text.trim() || splitsWord(start) || splitsWord(end)) return false;
  if (word === RET) return /^ret/.test(text);
  // `[ap] = 5, ap++` and `[ap] = [fp - 3] + 5, ap++` are most of the places where a number can be compared.
  const number = /^(?:[\w.]+ [+*] )?(\d+|0x[\da-f]+)$/i.exec(text);
  if (!number || word === undefined || parent_location) return true;
  const [isImmediate, isProduct] = [50n, 54n].map((bit) => ((word >> bit) & 1n) === 1n);
  if (number[1] === text) return !isImmediate || immediate === felt(BigInt(text));
  return !isProduct || text.includes("*") || /\+ 0$/.test(text);
}

async function textOf(filename: string, folders: readonly string[]): Promise<string> {
  const parts = filename.split(/[\\/]/);
  // The project may have moved since it was compiled, so shorter and shorter ends of the path are tried too.
  const found = [filename, ...parts.map((_, i) => parts.slice(i).join("/"))]
    .flatMap((end) => folders.map((folder) => path.resolve(folder, end)))
    .find((each) => fs.existsSync(each));
  if (found !== undefined) return (await readFile(found, "source", MAX_SOURCE_BYTES)).toString();
  throw new LemmaError(
    `The source ${quote(filename)} is not found, and annotations are read from it.`,
    "Put it beside the compiled file, or compile with --debug_info_with_source.",
  );
}
