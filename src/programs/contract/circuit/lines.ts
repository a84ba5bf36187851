// The source line of each instruction, from solc's source map.

import { Code } from "./evm/opcodes";

const CONSTANT = /^[\w.\s]+\sconstant\s[\w\s]+=/;
const EXTERNAL = /^function\s+\w+\s*\([^)]*\)[^{(]*\bexternal\b/;

export interface SourceMap {
  /** The compiler's map of the deployed code. */
  readonly map: string;
  /** The project's own files, by their number in the map. An instruction from any other keeps its caller's line. */
  readonly files: ReadonlyMap<number, { readonly name: string; readonly text: string }>;
}

export interface Lines {
  /** As in "contracts/Credit.sol:12". */
  placeOf(pc: number): string | undefined;
  /** The same for all instructions that the map puts in one external function. */
  readonly ownerOf: (pc: number) => number | undefined;
  textOf(place: string): string | undefined;
}

export function linesOf(bytes: Uint8Array, { map, files }: SourceMap): Lines {
  const { starts } = new Code(bytes);
  const [places, texts] = [new Map<number, string>(), new Map<string, string>()];
  // The map counts bytes.
  const sources = new Map(
    Array.from(files, ([id, { name, text }]) => [
      id,
      { name, bytes: Buffer.from(text), lines: linesIn(Buffer.from(text)) },
    ]),
  );
  const spans = new Map<number, number[]>();
  const externals = new Map<string, number[]>();
  let entry = [0, 0, -1];
  let whole: string | undefined;
  map.split(";").forEach((text, i) => {
    const given = text.split(":");
    entry = entry.map((earlier, field) => (given[field] ? Number(given[field]) : earlier));
    const [start, length, id] = entry;
    // The compiler gives code of its own the span of the whole contract, which the first instruction has.
    const source = entry.join() === (whole ??= entry.join()) ? undefined : sources.get(id);
    if (source === undefined) return;
    const line = source.lines.findLastIndex((each) => each.start <= start);
    // The place of a constant is where it is used.
    if (CONSTANT.test(source.lines[line]?.text ?? "")) return;
    const place = `${source.name}:${line + 1}`;
    spans.set(starts[i], entry);
    if (EXTERNAL.test(source.bytes.toString("latin1", start, start + length)))
      externals.set(entry.join(), entry);
    places.set(starts[i], place);
    texts.set(place, source.lines[line]?.text);
  });
  const functions = [...externals.values()];
  const owners = new Map<number, number>();
  for (const [pc, [start, , id]] of spans) {
    const owner = functions.findIndex(
      ([from, length, file]) => file === id && start >= from && start < from + length,
    );
    if (owner >= 0) owners.set(pc, owner);
  }
  return {
    placeOf: (pc) => places.get(pc),
    ownerOf: (pc) => owners.get(pc),
    textOf: (place) => texts.get(place),
  };
}

function linesIn(source: Buffer): { start: number; text: string }[] {
  let start = 0;
  return source
    .toString()
    .split("\n")
    .map((line) => ({
      start: (start += Buffer.byteLength(line) + 1) - Buffer.byteLength(line) - 1,
      text: line.trim(),
    }));
}
