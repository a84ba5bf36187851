// The iden3 container that .r1cs, .wtns and .zkey share: four letters, a version and a section count, then
// sections in any order, each a 32-bit id, a 64-bit length and its bytes. All integers are little-endian.
import { LemmaError } from "../../support/errors";
import { littleEndian, readLittleEndian, viewOf } from "../integers";
import type { Source } from "./source";

export interface Format {
  readonly magic: string;
  readonly version: number;
}

export interface Section {
  readonly offset: number;
  readonly length: number;
}

const HEADER_BYTES = 12;
const MAX_SECTIONS = 64;
const MAX_FIELDS_BYTES = 4096;

export function uint32s(...values: number[]): Uint8Array {
  return Buffer.concat(values.map((value) => littleEndian(BigInt(value), 4)));
}

export function fileHeader(format: Format, sectionCount: number): Uint8Array {
  return Buffer.concat([Buffer.from(format.magic, "latin1"), uint32s(format.version, sectionCount)]);
}

export function sectionHeader(id: number, length: number): Uint8Array {
  return Buffer.concat([uint32s(id), littleEndian(BigInt(length), 8)]);
}

export function section(id: number, chunks: readonly Uint8Array[]): Uint8Array[] {
  const length = chunks.reduce((total, chunk) => total + chunk.length, 0);
  return [sectionHeader(id, length), ...chunks];
}

/** A prime as headers store it: its size in bytes, then its value. */
export function encodePrime(prime: bigint, bytes: number): Uint8Array {
  return Buffer.concat([uint32s(bytes), littleEndian(prime, bytes)]);
}

export function damaged(source: Source, detail: string): LemmaError {
  return new LemmaError(
    `${source.label} is damaged: ${detail}.`,
    "Restore it from a copy, or make it again.",
  );
}

/** A file whose sections are known to lie inside it. */
export class Container {
  private constructor(
    private readonly source: Source,
    private readonly sections: ReadonlyMap<number, Section>,
  ) {}

  static async open(source: Source, format: Format): Promise<Container> {
    const truncated = (): LemmaError =>
      new LemmaError(
        `${source.label} is truncated: it ends after ${source.size} bytes.`,
        "Copy or download it again, or make it again.",
      );
    const header = await source.read(0, Math.min(HEADER_BYTES, source.size));
    if (!format.magic.startsWith(String.fromCharCode(...header.subarray(0, 4)))) {
      throw new LemmaError(
        `${source.label} is not a .${format.magic} file.`,
        "Check that it is the right file.",
      );
    }
    if (header.length < HEADER_BYTES) throw truncated();
    const version = viewOf(header).getUint32(4, true);
    if (version < 1 || version > format.version) {
      throw new LemmaError(
        `${source.label} has format version ${version}, and Lemma reads up to version ${format.version}.`,
        "Check that it is the right file, or update Lemma.",
      );
    }
    const count = viewOf(header).getUint32(8, true);
    if (count > MAX_SECTIONS) throw damaged(source, `it claims ${count} sections`);

    const sections = new Map<number, Section>();
    for (let index = 0, offset = HEADER_BYTES; index < count; index++) {
      if (offset + HEADER_BYTES > source.size) throw truncated();
      const entry = viewOf(await source.read(offset, HEADER_BYTES));
      const id = entry.getUint32(0, true);
      const length = Number(entry.getBigUint64(4, true));
      offset += HEADER_BYTES;
      if (length > source.size - offset) throw truncated();
      if (sections.has(id)) throw damaged(source, `section ${id} appears twice`);
      sections.set(id, { offset, length });
      offset += length;
    }
    return new Container(source, sections);
  }

  has(id: number): boolean {
    return this.sections.has(id);
  }

  section(id: number, expectedLength?: number): Section {
    const found = this.sections.get(id);
    if (found === undefined) throw damaged(this.source, `section ${id} is missing`);
    if (expectedLength !== undefined && found.length !== expectedLength) {
      throw damaged(this.source, `section ${id} has ${found.length} bytes, where ${expectedLength} belong`);
    }
    return found;
  }

  /** Reads the fields at the start of a section. */
  async fields(id: number, maxBytes = MAX_FIELDS_BYTES): Promise<FieldReader> {
    const { offset, length } = this.section(id);
    const bytes = await this.source.read(offset, Math.min(length, maxBytes));
    return new FieldReader(bytes, () => damaged(this.source, `section ${id} is too short`));
  }
}

export class FieldReader {
  constructor(
    private rest: Uint8Array,
    private readonly tooShort: () => Error,
  ) {}

  get isEmpty(): boolean {
    return this.rest.length === 0;
  }

  bytes(length: number): Uint8Array {
    if (length > this.rest.length) throw this.tooShort();
    const taken = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(length);
    return taken;
  }

  uint32(): number {
    return viewOf(this.bytes(4)).getUint32(0, true);
  }

  prime(): { value: bigint; bytes: number } {
    const bytes = this.uint32();
    return { value: readLittleEndian(this.bytes(bytes)), bytes };
  }
}
