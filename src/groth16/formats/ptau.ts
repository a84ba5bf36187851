// A Powers of Tau file: phase 1 of a ceremony, which serves every circuit of up to 2^power rows.
import { LemmaError } from "../../support/errors";
import { findCurve, pointBytes, type Curve } from "../curves";
import { Container, damaged, type Format } from "./container";
import { withSource, type Source } from "./source";
import { MAX_TRANSCRIPT_BYTES, readLabel } from "./transcript";

export interface PtauHeader {
  readonly curve: Curve;
  readonly power: number;
  /** Whether it has the Lagrange forms of its points, which phase 2 starts from. */
  readonly prepared: boolean;
  /** Those that are not beacons, by the file's own account. */
  readonly secretContributions: number;
}

const PTAU: Format = { magic: "ptau", version: 1 };
const SECTION = { header: 1, contributions: 7, tauG1: 12, tauG2: 13, alphaTau: 14, betaTau: 15 };
const MAX_POWER = 32;
/** A hasher's state, and the hash of the next challenge. */
const CONTRIBUTION_HASH_BYTES = 216 + 64;

export function readPtauHeader(file: string): Promise<PtauHeader> {
  return withSource(file, "Powers of Tau file", async (source) => {
    const container = await Container.open(source, PTAU);
    const fields = await container.fields(SECTION.header);
    const { value, bytes } = fields.prime();
    const curve = findCurve(
      ({ baseOrder, coordinateBytes }) => baseOrder === value && coordinateBytes === bytes,
    );
    if (curve === undefined) {
      throw new LemmaError(`${source.label} is for an unknown curve.`, "Use one for BN254 or BLS12-381.");
    }
    const power = fields.uint32();
    if (power > MAX_POWER) throw damaged(source, `it claims 2^${power} powers`);

    const prepared = container.has(SECTION.tauG1);
    if (prepared) {
      // One list for each smaller power of two as well, and in G1 one for the next larger.
      const points = 2 ** (power + 1) - 1;
      container.section(SECTION.tauG1, (2 * points + 1) * pointBytes(curve, 1));
      container.section(SECTION.tauG2, points * pointBytes(curve, 2));
      container.section(SECTION.alphaTau, points * pointBytes(curve, 1));
      container.section(SECTION.betaTau, points * pointBytes(curve, 1));
    }
    return { curve, power, prepared, secretContributions: await countSecrets(source, container, curve) };
  });
}

async function countSecrets(source: Source, container: Container, curve: Curve): Promise<number> {
  const fields = await container.fields(SECTION.contributions, MAX_TRANSCRIPT_BYTES);
  let secrets = 0;
  for (let left = fields.uint32(); left > 0; left--) {
    fields.bytes(9 * pointBytes(curve, 1) + 5 * pointBytes(curve, 2) + CONTRIBUTION_HASH_BYTES);
    if (readLabel(source, fields).beacon === undefined) secrets++;
  }
  return secrets;
}
