import { createHash } from "node:crypto";
import fs from "node:fs/promises";
import path from "node:path";
import { LemmaError, quote } from "../support/errors";
import { readFile } from "../support/files";
import { formatOf, imagesIn, PIXELS_FILE } from "./format";
import type { Input } from "./input";
import { parseJson, partsOf, tensorsOf } from "./json";
import { LIMITS } from "./limits";
import type { Data } from "./samples";
import { decodeText } from "./text";

/** Takes the path of a file, or the value that a JSON file would hold. */
export async function loadInput(source: string | object): Promise<Input> {
  if (typeof source !== "string") return { origin: "The input", tensors: tensorsOf(source, "The input") };
  const [input, ...others] = await readParts(source, "input file");
  if (others.length === 0) return input;
  throw new LemmaError(
    `The input file ${quote(source)} holds ${others.length + 1} inputs.`,
    "Give one. A file of many is for --data and `calibration`.",
  );
}

/** Reads a file of many samples, or a folder of images. */
export async function loadData(source: string): Promise<Data> {
  if (!(await isFolder(source))) return { path: source, parts: await readParts(source, "data file") };
  const parts: Input[] = [];
  for (const file of await imagesIn(source)) parts.push(...(await readParts(file, "image")));
  return { path: source, parts };
}

/** SHA-256, in hex, of all that `loadData` reads. */
export async function hashData(source: string): Promise<string> {
  const files = (await isFolder(source)) ? await imagesIn(source) : [source];
  const hash = createHash("sha256");
  for (const file of files) {
    const bytes = await readFile(file, "data file", LIMITS.bytes);
    hash.update(bytes);
    const format = formatOf(bytes, file, `The data file ${quote(file)}`);
    if (format === "png" || format === "jpeg") hash.update((await pixelsBeside(file))?.bytes ?? "");
  }
  return hash.digest("hex");
}

async function readParts(file: string, role: string): Promise<Input[]> {
  const origin = `The ${role} ${quote(file)}`;
  const bytes = await readFile(file, role, LIMITS.bytes);
  const format = formatOf(bytes, file, origin);
  switch (format) {
    case "json":
      return partsOf(parseJson(decodeText(bytes), origin), origin, file);
    case "npy":
      return [{ origin, tensors: [(await import("./npy")).readNpy(bytes, origin)] }];
    case "csv":
      return [{ origin, tensors: await (await import("./csv")).readCsv(decodeText(bytes), origin) }];
    default: {
      const { readImage } = await import("./image");
      return [{ origin, tensors: await readImage(bytes, format, origin, await pixelsBeside(file)) }];
    }
  }
}

async function pixelsBeside(image: string): Promise<{ file: string; bytes: Buffer } | undefined> {
  const file = path.join(path.dirname(image), PIXELS_FILE);
  const stats = await fs.stat(file).catch(() => undefined);
  return stats && { file, bytes: await readFile(file, "pixel settings", 2 ** 16) };
}

async function isFolder(source: string): Promise<boolean> {
  return (await fs.stat(source).catch(() => undefined))?.isDirectory() ?? false;
}
