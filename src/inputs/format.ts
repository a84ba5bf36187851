// A file's content says what it is. Its name only settles what the content leaves open.

import fs from "node:fs/promises";
import path from "node:path";
import { LemmaError, messageOf, quote } from "../support/errors";
import { checkLimit } from "./limits";
import { decodeText } from "./text";

export type Format = "json" | "csv" | "npy" | "png" | "jpeg";

/** Beside an image, says how its pixels become a model's values. */
export const PIXELS_FILE = "pixels.json";

const FORMATS = "Save it as JSON, CSV, .npy, PNG or JPEG.";
const SIGNATURES = { npy: "\x93NUMPY", png: "\x89PNG", jpeg: "\xff\xd8\xff" } as const;
const FOREIGN: readonly (readonly [RegExp, string, string])[] = [
  [/^PK\p{Cc}{2}/u, "a zip file, as .npz, .xlsx and .pt files are", "Save it with numpy.save, or as CSV."],
  [/^\p{Cc}\x8b/u, "compressed with gzip", "Unpack it first."],
  [/^\x80\p{Cc}/u, "a Python pickle, which could run code", "Save it with numpy.save."],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", "Run `git lfs pull`."],
  [/^(GIF8|RIFF.{4}WEBP|II\*\0|MM\0\*|BM.{4}\0{4}|.{4}ftyp)/s, "an image of another format", FORMATS],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, "in UTF-32", "Save it as UTF-8."],
];

export function formatOf(bytes: Buffer, file: string, origin: string): Format {
  const start = bytes.toString("latin1", 0, 32);
  for (const [format, signature] of Object.entries(SIGNATURES)) {
    if (start.startsWith(signature)) return format as Format;
  }
  for (const [pattern, kind, remedy] of FOREIGN) {
    if (pattern.test(start)) throw new LemmaError(`${origin} is ${kind}.`, remedy);
  }
  const text = decodeText(bytes.subarray(0, 4096)).trimStart();
  if (text.includes("\0") || (text !== "" && /\.(npy|png|jpe?g)$/i.test(file))) {
    throw new LemmaError(`${origin} is damaged, or of a format that Lemma does not read.`, FORMATS);
  }
  if (/\.(jsonl?|ndjson)$/i.test(file)) return "json";
  return /^(\{|\[\s*[-\d["{tf])/.test(text) ? "json" : "csv";
}

/** The images in a folder and in those under it, in an order that is the same on every system. */
export async function imagesIn(folder: string): Promise<string[]> {
  const origin = `The folder ${quote(folder)}`;
  const files: string[] = [];
  let bytes = 0;
  try {
    const names = (await fs.readdir(folder, { recursive: true })).map((name) =>
      name.replaceAll(path.sep, "/"),
    );
    // Hidden files include the "._" twins that macOS leaves.
    for (const name of names
      .filter((each) => /\.(png|jpe?g)$/i.test(each) && !/(^|\/)\./.test(each))
      .sort()) {
      files.push(path.join(folder, name));
      bytes += (await fs.stat(path.join(folder, name))).size;
    }
  } catch (cause) {
    throw new LemmaError(`${origin} cannot be read: ${messageOf(cause)}.`, "Check its permissions.", {
      cause,
    });
  }
  checkLimit("bytes", bytes, origin);
  if (files.length > 0) return files;
  throw new LemmaError(`${origin} has no PNG or JPEG image.`, "Give a folder of images, or a data file.");
}
