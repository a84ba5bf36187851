import { SCALAR_BYTES, type Field } from "../../circuit/field";
import { Container, damaged, encodePrime, fileHeader, section, uint32s, type Format } from "./container";
import { withSource } from "./source";

const WTNS: Format = { magic: "wtns", version: 2 };
const HEADER_SECTION = 1;
const VALUES_SECTION = 2;

/** A .wtns file. `witness` has 32 little-endian bytes for each wire. */
export function encodeWtns(field: Field, witness: Uint8Array): Iterable<Uint8Array> {
  return [
    fileHeader(WTNS, 2),
    ...section(HEADER_SECTION, [
      encodePrime(field.order, SCALAR_BYTES),
      uint32s(witness.length / SCALAR_BYTES),
    ]),
    ...section(VALUES_SECTION, [witness]),
  ];
}

/** `allocate` gives the memory that the values of a file on disk are read into. */
export function readWtns(
  input: string | Uint8Array,
  allocate?: (length: number) => Uint8Array,
): Promise<{ field: Field; witness: Uint8Array }> {
  return withSource(input, "witness", async (source) => {
    const container = await Container.open(source, WTNS);
    const header = await container.fields(HEADER_SECTION);
    const order = header.prime();
    if (order.bytes !== SCALAR_BYTES) {
      throw damaged(source, `its values have ${order.bytes} bytes each, where ${SCALAR_BYTES} belong`);
    }
    const { offset, length } = container.section(VALUES_SECTION, header.uint32() * SCALAR_BYTES);
    const memory = typeof input === "string" ? allocate?.(length) : undefined;
    return { field: { order: order.value }, witness: await source.read(offset, length, memory) };
  });
}
