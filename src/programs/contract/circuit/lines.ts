// The source line of each instruction, from solc's source map.

import { Code } from "./evm/opcodes";

export interface SourceMap {
  /** The compiler's map of the deployed code. */
  readonly map: string;
  /** The project's own files, by their number in the map. An instruction from any other keeps its caller's line. */
  readonly files: ReadonlyMap<number, { readonly name: string; readonly text: string }>;
}

export interface Lines {
  /** As in "contracts/Credit.sol:12". */
  placeOf(pc: number): string | undefined;
  textOf(place: string): string | undefined;
}

export function linesOf(bytes: Uint8Array, { map, files }: SourceMap): Lines {
  const { starts } = new Code(bytes);
  const [places, texts] = [new Map<number, string>(), new Map<string, string>()];
  // The map counts bytes.
  const sources = new Map(
    Array.from(files, ([id, { name, text }]) => [id, { name, lines: linesIn(Buffer.from(text)) }]),
  );
  let entry = [0, 0, -1];
  let whole: string | undefined;
  map.split(";").forEach((text, i) => {
    const given = text.split(":");
    entry = entry.map((earlier, field) => (given[field] ? Number(given[field]) : earlier));
    const [start, , id] = entry;
    // The compiler gives code of its own the span of the whole contract, which the first instruction has.
    const source = entry.join() === (whole ??= entry.join()) ? undefined : sources.get(id);
    if (source === undefined) return;
    const line = source.lines.findLastIndex((each) => each.start <= start);
    const place = `${source.name}:${line + 1}`;
    places.set(starts[i], place);
    texts.set(place, source.lines[line]?.text);
  });
  return { placeOf: (pc) => places.get(pc), textOf: (place) => texts.get(place) };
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
