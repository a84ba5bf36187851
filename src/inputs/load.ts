import { quote } from "../support/errors";
import { readFile } from "../support/files";
import type { Input } from "./input";
import { parseJson, tensorsOf } from "./json";

export const MAX_INPUT_BYTES = 2 ** 28;

/** Takes the path of a file, or the value that a JSON file would hold. */
export async function loadInput(source: string | object): Promise<Input> {
  if (typeof source !== "string") return { origin: "The input", tensors: tensorsOf(source, "The input") };
  const origin = `The input file ${quote(source)}`;
  const json = parseJson(await readFile(source, "input file", MAX_INPUT_BYTES), origin);
  return { origin, tensors: tensorsOf(json, origin) };
}

/** Reads a file of many runs: a JSON array with one input in each element. */
export async function loadSamples(file: string): Promise<Input[]> {
  const origin = `The data file ${quote(file)}`;
  const json = parseJson(await readFile(file, "data file", MAX_INPUT_BYTES), origin);
  const rows: unknown[] = Array.isArray(json) ? json : [json];
  return rows.map((row, i) => {
    const place = `Sample ${i + 1} of ${quote(file)}`;
    return { origin: place, tensors: tensorsOf(row, place) };
  });
}
