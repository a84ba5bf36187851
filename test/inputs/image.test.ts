import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import jpeg from "jpeg-js";
import type { Slot } from "../../src/inputs/input";
import { hashData } from "../../src/inputs/load";
import { notebook } from "../programs/model/harness";
import { scratchFolders } from "../receipt/harness";
import { exif, png, samplesIn, slot, valuesIn } from "./files";

describe("an image", () => {
  const scratch = scratchFolders();

  function folderOf(files: Record<string, string | Uint8Array>): string {
    const folder = scratch();
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      fs.writeFileSync(path.join(folder, name), content);
    }
    return folder;
  }

  /** With no settings, a whole input gets the pixels as they are. */
  function read(image: Uint8Array, input: Slot["shape"] | Slot, settings?: object, reporter = notebook()) {
    const folder = folderOf({ image, ...(settings && { "pixels.json": JSON.stringify(settings) }) });
    const slots = [input && "name" in input ? input : slot("x", input, "int")];
    return valuesIn(path.join(folder, "image"), slots, reporter);
  }

  const LEVELS = [0, 85, 170, 255];
  const grey = png(4, 1, [LEVELS]);
  const colour = png(2, 1, [[1, 2, 3, 4, 5, 6]], { colourType: 2 });
  const thrice = LEVELS.flatMap((level) => [level, level, level]);

  for (const [name, image] of Object.entries({
    grey,
    "2-bit grey": png(4, 1, [[0b00011011]], { depth: 2 }),
    "16-bit grey": png(4, 1, [LEVELS.flatMap((level) => [level, level])], { depth: 16 }),
    "grey with opaque alpha": png(4, 1, [LEVELS.flatMap((level) => [level, 255])], { colourType: 4 }),
    RGB: png(4, 1, [thrice], { colourType: 2 }),
    "of a palette": png(4, 1, [[3, 2, 1, 0]], { colourType: 3, chunks: { PLTE: thrice.toReversed() } }),
    interlaced: png(4, 1, [[0], [170], [85, 255]], { interlaced: true }),
    "followed by other bytes": Buffer.concat([grey, Buffer.from("\n")]),
  })) {
    it(`may be ${name}`, async () => expect(await read(image, [1, 1, 1, 4])).to.deep.equal(LEVELS));
  }

  it("is scaled to [0, 1] for a float input, with a note, and keeps all 16 bits", async () => {
    const reporter = notebook();
    expect(await read(grey, slot("x", [1, 4]), undefined, reporter)).to.deep.equal(
      LEVELS.map((x) => x / 255),
    );
    expect(reporter.notes.join()).to.contain("is read as x / 255").and.to.contain("pixels.json");
    const [faint] = await read(png(1, 1, [[0, 1]], { depth: 16 }), slot("x", [1, 1]));
    expect(faint).to.be.closeTo(1 / 65535, 1e-15);
  });

  it("is scaled as the settings beside it say", async () => {
    const settings = { divide: 1, mean: [1, 2, 3], std: 2, order: "bgr" };
    expect(await read(colour, slot("x", [1, 1, 2, 3]), settings)).to.deep.equal([1, 0, -1, 2.5, 1.5, 0.5]);
    await expect(read(colour, [1, 1, 2, 3], { means: 1 })).to.be.rejectedWith("It may set divide, mean");
    await expect(read(grey, [1, 4], { mean: [1, 2, 3] })).to.be.rejectedWith("do not match the 1 channels");
  });

  it("has its channels where the model's shape puts them", async () => {
    for (const shape of [
      [1, 3, 1, 2],
      [3, 1, 2],
      ["n", 3, "h", "w"],
    ]) {
      expect(await read(colour, shape)).to.deep.equal([1, 4, 2, 5, 3, 6]);
    }
    for (const shape of [
      [1, 1, 2, 3],
      ["n", "h", "w", 3],
    ]) {
      expect(await read(colour, shape)).to.deep.equal([1, 2, 3, 4, 5, 6]);
    }
    expect(await read(grey, [1, 1, 4, 3])).to.deep.equal(thrice);
    await expect(read(colour, [1, 6])).to.be.rejectedWith('Set "layout"');
    expect(await read(colour, [1, 6], { layout: "nchw" })).to.deep.equal([1, 4, 2, 5, 3, 6]);
  });

  it("loses its colour to a model of one channel, with a note", async () => {
    const reporter = notebook();
    expect(
      await read(png(1, 1, [[255, 0, 0]], { colourType: 2 }), [1, 1], undefined, reporter),
    ).to.deep.equal([76]);
    expect(reporter.notes.join()).to.contain("0.299 R");
  });

  it("needs a background where it is transparent", async () => {
    const image = png(2, 1, [[0, 0, 0, 51]], { colourType: 4 });
    await expect(read(image, [1, 2])).to.be.rejectedWith('set "background"');
    expect(await read(image, [1, 2], { background: 255 })).to.deep.equal([255, 204]);
  });

  it("is turned upright", async () => {
    const upright = ["123456", "321654", "654321", "456123", "142536", "415263", "635241", "362514"];
    for (const [i, wanted] of upright.entries()) {
      const image = png(
        3,
        2,
        [
          [1, 2, 3],
          [4, 5, 6],
        ],
        { chunks: { eXIf: exif(i + 1) } },
      );
      expect((await read(image, i < 4 ? [1, 1, 2, 3] : [1, 1, 3, 2], { layout: "nchw" })).join("")).to.equal(
        wanted,
      );
    }
  });

  const halves = Buffer.from(Array.from({ length: 16 * 8 * 4 }, (_, i) => (i % 64 < 32 ? 40 : 200)));
  const photo = jpeg.encode({ width: 16, height: 8, data: halves }, 100).data;

  it("may be a JPEG, on its side", async () => {
    const segment = [0xff, 0xe1, 0, 34, ...Buffer.from("Exif\0\0"), ...exif(6)];
    const turned = Buffer.concat([photo.subarray(0, 2), Buffer.from(segment), photo.subarray(2)]);
    const values = await read(turned, [1, 1, 16, 8]);
    values.forEach((value, i) => expect(value).to.be.closeTo(i < 64 ? 40 : 200, 2));
  });

  it("may be a JPEG that stores RGB, not YCbCr", async () => {
    const adobe = [0xff, 0xee, 0, 14, ...Buffer.from("Adobe"), 0, 100, 0, 0, 0, 0, 0];
    // It takes the place of the JFIF segment, so the same components now mean red, green and blue.
    const marked = Buffer.concat([photo.subarray(0, 2), Buffer.from(adobe), photo.subarray(20)]);
    const values = await read(marked, [1, 8, 16, 3]);
    [40, 128, 128].forEach((level, i) => expect(values[i]).to.be.closeTo(level, 2));
  });

  it("of the wrong size is refused, with both sizes", () =>
    expect(read(photo, [1, 1, 28, 28])).to.be.rejectedWith(/is 16×8 pixels.*\[1, 1, 28, 28\], for 28×28/));

  it("is refused if it would unpack to too much", async () => {
    await expect(read(png(60000, 60000, [[0]]), undefined)).to.be.rejectedWith("pixels, over the limit");
    for (const interlaced of [false, true]) {
      const bomb = png(4, 1, [new Uint8Array(2 ** 20)], { interlaced });
      await expect(read(bomb, [1, 4])).to.be.rejectedWith("unpacks to more than its pixels take");
    }
  });

  it("is refused with a remedy if it is cut short", async () => {
    for (const [image, shape] of [
      [grey, [1, 4]],
      [photo, [1, 128]],
    ] as const) {
      for (let length = 4; length < image.length - 2; length += 7) {
        await expect(read(image.subarray(0, length), shape)).to.be.rejectedWith("Save it again");
      }
    }
  });

  it("may be one of a folder of samples, whose hash covers their scaling", async () => {
    const files = {
      "1/b.PNG": png(1, 1, [[9]]),
      "0/a.png": png(1, 1, [[7]]),
      "._a.png": "",
      "notes.txt": "",
    };
    const [folder, reporter] = [folderOf(files), notebook()];
    expect(await samplesIn(folder, [slot("x", [1, 1], "int")], { reporter })).to.deep.equal([[7], [9]]);
    expect(reporter.notes).to.have.length(1);
    expect(await hashData(folderOf(files))).to.equal(await hashData(folder));
    expect(await hashData(folderOf({ ...files, "0/pixels.json": "{}" }))).not.to.equal(
      await hashData(folder),
    );
  });
});
