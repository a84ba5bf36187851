// The lists of contributions that end a .zkey and a .ptau. Reading one does not show that it is true.
import { createHash } from "node:crypto";
import { pointBytes, type Curve, type Group } from "../curves";
import { damaged, FieldReader } from "./container";
import { decodeCoordinates } from "./points";
import type { Source } from "./source";
import { SECTION } from "./zkey";
import type { Zkey } from "./zkey-reader";

export interface Label {
  readonly name: string;
  /** `value` was hashed 2^iterations times. */
  readonly beacon?: { readonly value: string; readonly iterations: number };
}

export interface TranscriptEntry extends Label {
  /** What a contributor publishes, and looks for in the final key. It does not cover the label. */
  readonly hash: string;
}

export const MAX_TRANSCRIPT_BYTES = 2 ** 26;
const HASH_BYTES = 64;
const KIND = { secret: 0, beacon: 1 };
const TAG = { name: 1, iterations: 2, value: 3 };
/** Delta after the contribution, then its proof of knowledge. */
const POINTS: readonly Group[] = [1, 1, 1, 2];

export async function readTranscript({ container, source, curve }: Zkey): Promise<TranscriptEntry[]> {
  if (!container.has(SECTION.contributions)) return [];
  const fields = await container.fields(SECTION.contributions, MAX_TRANSCRIPT_BYTES);
  fields.bytes(HASH_BYTES);
  const entries: TranscriptEntry[] = [];
  for (let left = fields.uint32(); left > 0; left--) {
    const hash = createHash("blake2b512");
    for (const group of POINTS) hash.update(hashedForm(curve, group, fields.bytes(pointBytes(curve, group))));
    hash.update(fields.bytes(HASH_BYTES));
    entries.push({ ...readLabel(source, fields), hash: hash.digest("hex") });
  }
  return entries;
}

/** A contribution's kind, then tagged parameters. */
export function readLabel(source: Source, fields: FieldReader): Label {
  const malformed = (): Error => damaged(source, "a contribution's description is malformed");
  const kind = fields.uint32();
  const rest = new FieldReader(fields.bytes(fields.uint32()), malformed);
  const found = new Map<number, Buffer>();
  while (!rest.isEmpty) {
    const [tag] = rest.bytes(1);
    if (found.has(tag) || !Object.values(TAG).includes(tag)) throw malformed();
    found.set(tag, Buffer.from(rest.bytes(tag === TAG.iterations ? 1 : rest.bytes(1)[0])));
  }
  const name = found.get(TAG.name)?.toString("utf8") ?? "";
  if (kind === KIND.secret) return { name };
  const [value, iterations] = [found.get(TAG.value), found.get(TAG.iterations)];
  if (kind !== KIND.beacon || !value?.length || iterations === undefined) throw malformed();
  return { name, beacon: { value: value.toString("hex"), iterations: iterations[0] } };
}

/** Plain big-endian coordinates, with c1 before c0. */
function hashedForm(curve: Curve, group: Group, point: Uint8Array): Buffer {
  const coordinates = decodeCoordinates(curve, point);
  const ordered = group === 1 ? coordinates : [1, 0, 3, 2].map((at) => coordinates[at]);
  return Buffer.from(
    ordered.map((value) => value.toString(16).padStart(2 * curve.coordinateBytes, "0")).join(""),
    "hex",
  );
}
