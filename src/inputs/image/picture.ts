import { LemmaError, messageOf, quote } from "../../support/errors";

/** An image whose header has been read. Its pixels are decoded only once its size is known to be right. */
export interface Picture {
  /** As stored, before it is turned. */
  readonly width: number;
  readonly height: number;
  /** EXIF's, from 1 to 8. */
  readonly orientation: number;
  /** The value of full brightness. */
  readonly white: number;
  /** Red, green, blue and alpha, row by row. */
  decode(): ArrayLike<number>;
}

export function damagedImage(origin: string, cause?: unknown): LemmaError {
  const detail = cause === undefined ? "" : ` (${quote(messageOf(cause))})`;
  return new LemmaError(
    `${origin} is damaged, cut short or of a rare kind${detail}.`,
    "Save it again as an ordinary PNG or JPEG.",
    { cause },
  );
}

/** From EXIF data, which is a TIFF file. Viewers ignore a damaged one, and so does this. */
export function orientationIn(tiff: Buffer): number {
  if (tiff.length < 8) return 1;
  const view = new DataView(tiff.buffer, tiff.byteOffset, tiff.length);
  const little = tiff[0] === 0x49;
  const start = view.getUint32(4, little);
  if (start + 2 > tiff.length) return 1;
  const end = Math.min(tiff.length, start + 2 + 12 * view.getUint16(start, little));
  for (let at = start + 2; at + 12 <= end; at += 12) {
    const value = view.getUint16(at + 8, little);
    if (view.getUint16(at, little) === 0x0112 && value >= 1 && value <= 8) return value;
  }
  return 1;
}

export function uprightSize({ width, height, orientation }: Picture): { width: number; height: number } {
  return orientation > 4 ? { width: height, height: width } : { width, height };
}

/** The stored pixel that a viewer shows at (x, y). */
export function storedPlace({ width, height, orientation }: Picture, x: number, y: number): number {
  const [across, down] = orientation > 4 ? [y, x] : [x, y];
  const column = [2, 3, 7, 8].includes(orientation) ? width - 1 - across : across;
  const row = [3, 4, 6, 7].includes(orientation) ? height - 1 - down : down;
  return row * width + column;
}
