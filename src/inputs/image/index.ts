import { LemmaError, quote } from "../../support/errors";
import { PIXELS_FILE } from "../format";
import type { Arrange } from "../input";
import { checkLimit } from "../limits";
import { findLayout, type Layout } from "./layout";
import { damagedImage, type Picture, storedPlace, uprightSize } from "./picture";
import { parsePixelSettings, type PixelSettings } from "./settings";

/** ITU-R BT.601, as Pillow and OpenCV use. */
const LUMA = [0.299, 0.587, 0.114];

export async function readImage(
  bytes: Buffer,
  format: "png" | "jpeg",
  origin: string,
  beside?: { file: string; bytes: Buffer },
): Promise<Arrange> {
  const open = format === "png" ? (await import("./png")).openPng : (await import("./jpeg")).openJpeg;
  const picture = open(bytes, origin);
  if (picture.width * picture.height === 0) throw damagedImage(origin);
  checkLimit("pixels", picture.width * picture.height, origin);
  const settings = beside ? parsePixelSettings(beside) : {};

  return (slots, reporter) => {
    if (slots.length !== 1) {
      throw new LemmaError(
        `${origin} is one image, but the program takes ${slots.length} inputs.`,
        "Give them as JSON, in an object by input name.",
      );
    }
    const [slot] = slots;
    const layout = findLayout(slot, uprightSize(picture), settings, origin);
    const { divide = slot.whole ? 1 : 255, mean = [0], std = [1], order = "rgb" } = settings;
    if ([mean, std].some(({ length }) => length !== 1 && length !== layout.channels)) {
      throw new LemmaError(
        `The mean and std in ${quote(beside!.file)} do not match the ${layout.channels} channels of ${quote(slot.name)}.`,
        "Give one number, or one for each channel.",
      );
    }
    const { values, lostColour } = channelsOf(picture, layout, settings, origin);
    const pixels = values.length / layout.channels;
    for (let i = 0; i < values.length; i++) {
      const channel = layout.channelsFirst ? Math.floor(i / pixels) : i % layout.channels;
      const value = (values[i] / divide - (mean[channel] ?? mean[0])) / (std[channel] ?? std[0]);
      values[i] = slot.whole ? Math.round(value) : value;
    }

    const shifted = settings.mean ?? settings.std;
    const formula = shifted
      ? `(x / ${divide} − [${mean.join(", ")}]) / [${std.join(", ")}]`
      : `x / ${divide}`;
    const colours = layout.channels === 1 ? "grey" : order.toUpperCase() + (layout.channels === 4 ? "A" : "");
    const source = beside
      ? `, as ${quote(beside.file)} says.`
      : `. If the model was trained on another scale, state it in a ${PIXELS_FILE} beside the image.`;
    reporter.note(`Each ${colours} pixel x, from 0 to 255, is read as ${formula}${source}`);
    if (lostColour)
      reporter.note("The model takes one channel, so colours become 0.299 R + 0.587 G + 0.114 B.");
    return [{ shape: layout.shape, values }];
  };
}

/** Upright, in the layout's order, from 0 to 255. */
function channelsOf(
  picture: Picture,
  { channels, channelsFirst }: Layout,
  { order, background }: PixelSettings,
  origin: string,
): { values: Float64Array; lostColour: boolean } {
  const [stored, { width, height }, { white }] = [picture.decode(), uprightSize(picture), picture];
  const values = new Float64Array(width * height * channels);
  let lostColour = false;
  for (let pixel = 0; pixel < width * height; pixel++) {
    const at = 4 * storedPlace(picture, pixel % width, Math.floor(pixel / width));
    const opacity = channels === 4 ? 1 : stored[at + 3] / white;
    if (opacity < 1 && background === undefined) {
      throw new LemmaError(
        `${origin} has transparent pixels, and the model takes no alpha channel.`,
        `Flatten it, or set "background" to 0 (black) or 255 (white) in a ${PIXELS_FILE} beside it.`,
      );
    }
    const level = (k: number): number =>
      (opacity * 255 * stored[at + k]) / white + (1 - opacity) * (background ?? 0);
    if (channels === 1) {
      const isGrey = stored[at] === stored[at + 1] && stored[at] === stored[at + 2];
      lostColour ||= !isGrey;
      values[pixel] = isGrey ? level(0) : LUMA.reduce((sum, weight, k) => sum + weight * level(k), 0);
      continue;
    }
    for (let k = 0; k < channels; k++) {
      const place = channelsFirst ? k * width * height + pixel : pixel * channels + k;
      values[place] = level(order === "bgr" && k < 3 ? 2 - k : k);
    }
  }
  return { values, lostColour };
}
