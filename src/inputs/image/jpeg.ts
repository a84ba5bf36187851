import jpeg from "jpeg-js";
import { damagedImage, orientationIn, type Picture } from "./picture";

const START_OF_SCAN = 0xda;
const [JFIF, EXIF, ADOBE] = [0xe0, 0xe1, 0xee];
/** Among the markers from 0xc0 to 0xcf, these start no frame. */
const TABLES = [0xc4, 0xc8, 0xcc];

export function openJpeg(bytes: Buffer, origin: string): Picture {
  let [width, height, orientation] = [0, 0, 1];
  let components = "";
  let isRgb: boolean | undefined;
  for (let at = 2; bytes[at + 1] !== START_OF_SCAN;) {
    if (at + 4 > bytes.length) throw damagedImage(origin);
    const marker = bytes[at + 1];
    if (bytes[at] !== 0xff || marker === 0xff) {
      at++;
      continue;
    }
    const segment = bytes.subarray(at + 4, (at += 2 + bytes.readUInt16BE(at + 2)));
    if (marker === EXIF && segment.toString("latin1", 0, 5) === "Exif\0") {
      orientation = orientationIn(segment.subarray(6));
    } else if (marker === JFIF) {
      isRgb = false;
    } else if (marker === ADOBE) {
      isRgb ??= segment[11] === 0;
    } else if (marker >> 4 === 0xc && !TABLES.includes(marker) && segment.length >= 5) {
      if (segment[0] !== 8) throw damagedImage(origin, `it has ${segment[0]} bits a sample`);
      [height, width] = [segment.readUInt16BE(1), segment.readUInt16BE(3)];
      components = String.fromCharCode(...segment.subarray(6, 18).filter((_, i) => i % 3 === 0));
    }
  }

  const decode = (): ArrayLike<number> => {
    const pixels = width * height;
    // These limits hold a later frame to the size that the first one stated.
    const limits = { maxResolutionInMP: (pixels + 1) / 1e6, maxMemoryUsageInMB: 16 + pixels / 2 ** 14 };
    // Left to itself, jpeg-js takes any three components for YCbCr.
    const colours = components.length === 3 && { colorTransform: !(isRgb ?? components === "RGB") };
    try {
      const image = jpeg.decode(bytes, { useTArray: true, tolerantDecoding: false, ...limits, ...colours });
      if (image.width !== width || image.height !== height) throw new RangeError("its frames differ");
      return image.data;
    } catch (cause) {
      throw damagedImage(origin, cause);
    }
  };
  return { width, height, orientation, white: 255, decode };
}
