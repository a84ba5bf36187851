import { inflateSync } from "node:zlib";
import { PNG } from "pngjs";
import { damagedImage, orientationIn, type Picture } from "./picture";

const CHANNELS: Readonly<Record<number, number | undefined>> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
/** Each interlacing pass's first column and row, and its steps across and down. */
const PASSES = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

export function openPng(bytes: Buffer, origin: string): Picture {
  const chunks = new Map<string, Buffer[]>(["IHDR", "IDAT", "eXIf"].map((type) => [type, []]));
  let end = 8;
  for (let type = ""; type !== "IEND";) {
    if (end + 12 > bytes.length) throw damagedImage(origin);
    const length = bytes.readUInt32BE(end);
    type = bytes.toString("latin1", end + 4, end + 8);
    if (length > 0) chunks.get(type)?.push(bytes.subarray(end + 8, end + 8 + length));
    end += length + 12;
  }
  const [header, second] = chunks.get("IHDR")!;
  if (header?.length !== 13 || second !== undefined) throw damagedImage(origin);
  const [width, height, depth] = [header.readUInt32BE(0), header.readUInt32BE(4), header[8]];
  const [exif] = chunks.get("eXIf")!;

  const decode = (): ArrayLike<number> => {
    const bits = depth * (CHANNELS[header[9]] ?? 0);
    const size = (header[12] === 1 ? PASSES : [[0, 0, 1, 1]]).reduce((total, [x, y, across, down]) => {
      const [columns, rows] = [Math.ceil((width - x) / across), Math.ceil((height - y) / down)];
      return columns > 0 ? total + rows * (1 + Math.ceil((columns * bits) / 8)) : total;
    }, 0);
    try {
      // pngjs would inflate an interlaced image without limit, and fill out a short one.
      const { length } = inflateSync(Buffer.concat(chunks.get("IDAT")!), { maxOutputLength: size });
      if (length < size) throw new RangeError("pixels are missing");
      return PNG.sync.read(bytes.subarray(0, end), { skipRescale: depth === 16 }).data;
    } catch (cause) {
      const isBomb = (cause as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE";
      throw damagedImage(origin, isBomb ? "it unpacks to more than its pixels take" : cause);
    }
  };
  return {
    width,
    height,
    orientation: exif ? orientationIn(exif) : 1,
    white: depth === 16 ? 65535 : 255,
    decode,
  };
}
