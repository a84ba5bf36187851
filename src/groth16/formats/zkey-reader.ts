import { SCALAR_BYTES } from "../../circuit/field";
import { LemmaError } from "../../support/errors";
import { findCurve, pointBytes, type Group } from "../curves";
import { isScalarBelow, littleEndian, viewOf } from "../integers";
import { Container, damaged, type Section } from "./container";
import { decodeCoordinates, isOnCurve } from "./points";
import { withSource, type Source } from "./source";
import { GROTH16_PROTOCOL, SECTION, TERM_BYTES, ZKEY, type PointList, type ZkeyHeader } from "./zkey";

/** An open proving key, whose header is sound and whose sections have the sizes that the header implies. */
export interface Zkey extends ZkeyHeader {
  readonly source: Source;
  readonly container: Container;
  readonly terms: Section;
  readonly points: Readonly<Record<PointList, Section>>;
}

/** Small enough to stay in the cache between being read, checked and used. */
const TERMS_PER_PIECE = 1 << 15;

export function withZkey<Result>(
  input: string | Uint8Array,
  use: (key: Zkey) => Promise<Result>,
): Promise<Result> {
  return withSource(input, "proving key", async (source) => {
    const container = await Container.open(source, ZKEY);
    const header = await readHeader(source, container);
    const { curve, wireCount, publicCount, domainSize } = header;
    const list = (name: PointList, group: Group, count: number): Section =>
      container.section(SECTION[name], count * pointBytes(curve, group));
    const termCount = (await container.fields(SECTION.terms)).uint32();
    const terms = container.section(SECTION.terms, 4 + termCount * TERM_BYTES);
    return use({
      ...header,
      source,
      container,
      terms: { offset: terms.offset + 4, length: terms.length - 4 },
      points: {
        publicWires: list("publicWires", 1, publicCount + 1),
        a: list("a", 1, wireCount),
        b1: list("b1", 1, wireCount),
        b2: list("b2", 2, wireCount),
        privateWires: list("privateWires", 1, wireCount - publicCount - 1),
        quotient: list("quotient", 1, domainSize),
      },
    });
  });
}

/** Reads a section in pieces of at most `scratch`'s size. Each piece is valid until the next is asked for. */
export async function* readPieces(
  key: Zkey,
  { offset, length }: Section,
  scratch: Uint8Array,
): AsyncGenerator<Uint8Array> {
  for (let done = 0; done < length; done += scratch.length) {
    yield await key.source.read(offset + done, Math.min(scratch.length, length - done), scratch);
  }
}

/** The key's terms in pieces, for a caller that checks them. */
export function readUncheckedTerms(key: Zkey): AsyncGenerator<Uint8Array> {
  return readPieces(key, key.terms, new Uint8Array(Math.min(key.terms.length, TERMS_PER_PIECE * TERM_BYTES)));
}

/** The key's terms in pieces, each checked before it is handed out. */
export async function* readTerms(key: Zkey): AsyncGenerator<Uint8Array> {
  for await (const piece of readUncheckedTerms(key)) {
    checkTerms(key, piece);
    yield piece;
  }
}

/** A key does not state this. Its last rows bind the constant and the public signals, one each. */
export async function countConstraints(key: Zkey): Promise<number> {
  let lastRow = 0;
  for await (const piece of readTerms(key)) {
    const terms = viewOf(piece);
    for (let at = 0; at < piece.length; at += TERM_BYTES)
      lastRow = Math.max(lastRow, terms.getUint32(at + 4, true));
  }
  return Math.max(0, lastRow - key.publicCount);
}

export function checkTerms({ source, curve, domainSize, wireCount }: Zkey, piece: Uint8Array): void {
  const terms = viewOf(piece);
  const order = viewOf(littleEndian(curve.scalarOrder, SCALAR_BYTES));
  for (let offset = 0, end = terms.byteLength; offset < end; offset += TERM_BYTES) {
    const matrix = terms.getUint32(offset, true);
    const row = terms.getUint32(offset + 4, true);
    const wire = terms.getUint32(offset + 8, true);
    if (matrix > 1) throw damaged(source, `a term names matrix ${matrix}`);
    if (row >= domainSize) throw damaged(source, `a term names row ${row} of ${domainSize}`);
    if (wire >= wireCount) throw damaged(source, `a term names wire ${wire} of ${wireCount}`);
    if (!isScalarBelow(terms, offset + 12, order)) {
      throw damaged(source, "a coefficient is not below the field's order");
    }
  }
}

async function readHeader(source: Source, container: Container): Promise<ZkeyHeader> {
  if ((await container.fields(SECTION.protocol)).uint32() !== GROTH16_PROTOCOL) {
    throw new LemmaError(`${source.label} is not a Groth16 key.`, "PLONK and FFLONK keys are not supported.");
  }
  const fields = await container.fields(SECTION.header);
  const base = fields.prime();
  const scalar = fields.prime();
  const curve = findCurve(
    ({ baseOrder, scalarOrder }) => baseOrder === base.value && scalarOrder === scalar.value,
  );
  if (curve?.coordinateBytes !== base.bytes || scalar.bytes !== SCALAR_BYTES) {
    throw new LemmaError(`${source.label} is for an unknown curve.`, "Use a key for BN254 or BLS12-381.");
  }

  const wireCount = fields.uint32();
  const publicCount = fields.uint32();
  const domainSize = fields.uint32();
  if (publicCount >= wireCount) {
    throw damaged(source, `it has ${publicCount} public signals and only ${wireCount} wires`);
  }
  if (!Number.isInteger(Math.log2(domainSize)) || domainSize > curve.maxDomainSize) {
    throw damaged(source, `its domain size ${domainSize} is not a power of two up to ${curve.maxDomainSize}`);
  }

  // Delta at infinity would switch the blinding off, so these points must be finite too.
  const point = (name: string, group: Group): Uint8Array => {
    const bytes = fields.bytes(pointBytes(curve, group));
    if (!isOnCurve(curve, group, decodeCoordinates(curve, bytes))) {
      throw damaged(source, `its point ${name} is not on the curve`);
    }
    return bytes;
  };
  return {
    curve,
    wireCount,
    publicCount,
    domainSize,
    alpha1: point("alpha", 1),
    beta1: point("beta", 1),
    beta2: point("beta", 2),
    gamma2: point("gamma", 2),
    delta1: point("delta", 1),
    delta2: point("delta", 2),
  };
}
