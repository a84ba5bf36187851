// Where an input's shape puts an image's rows, columns and channels.

import { LemmaError, quote } from "../../support/errors";
import { PIXELS_FILE } from "../format";
import type { Slot } from "../input";
import type { PixelSettings } from "./settings";

export interface Layout {
  /** Of one image, with a batch of 1 where the input has a batch. */
  readonly shape: readonly number[];
  readonly channels: number;
  readonly channelsFirst: boolean;
}

/** By rank: n is the batch, c the channels, h and w the height and width, and f all of them, flat. */
const AXES = [[], ["f"], ["nf", "hw"], ["chw", "hwc", "nhw"], ["nchw", "nhwc"]];
const CHANNELS = [1, 3, 4];

export function findLayout(
  { name, shape = ["", "", "", ""] }: Slot,
  { width, height }: { width: number; height: number },
  { layout }: PixelSettings,
  origin: string,
): Layout {
  const readings = (AXES[shape.length] ?? []).flatMap((axes) => {
    const length = (axis: string): number | undefined => {
      const value = shape[axes.indexOf(axis)];
      return typeof value === "number" ? value : undefined;
    };
    const isFlat = axes.includes("f");
    const stated = isFlat ? (length("f") ?? width * height) / (width * height) : length("c");
    const channels = stated ?? (axes.includes("c") ? 3 : 1);
    const [wide, high] = [length("w") ?? width, length("h") ?? height];
    const sizes = { n: 1, c: channels, h: height, w: width, f: channels * width * height };
    if (!CHANNELS.includes(channels) || (axes === "hw" && length("h") === 1 && height > 1)) return [];
    const ofImage = [...axes].map((axis) => sizes[axis as keyof typeof sizes]);
    const isGuess = axes.includes("c") ? stated === undefined : axes === "nhw" && (length("n") ?? 1) > 1;
    return (isFlat ? [true, false] : [!axes.endsWith("c")])
      .filter((first) => channels === 1 || layout === undefined || first === (layout === "nchw"))
      .map((channelsFirst) => ({ shape: ofImage, channels, channelsFirst, wide, high, isGuess }));
  });
  const sure = readings.filter(({ isGuess }) => !isGuess);
  const likely = sure.length > 0 ? sure : readings;
  const fitting = likely.filter(({ wide, high }) => wide === width && high === height);
  const takes = `${quote(name)} has the shape [${shape.map((length) => (typeof length === "number" ? length : "?")).join(", ")}]`;
  if (fitting.length === 0) {
    const size = likely.length > 0 ? `, for ${likely[0].wide}×${likely[0].high}` : "";
    throw new LemmaError(
      `${origin} is ${width}×${height} pixels, but ${takes}${size}.`,
      "Resize or crop it as the model's training did.",
    );
  }
  const [chosen] = fitting;
  const isSame = ({ channels, channelsFirst }: Layout): boolean =>
    channels === chosen.channels && (channels === 1 || channelsFirst === chosen.channelsFirst);
  if (fitting.every(isSame)) return chosen;
  throw new LemmaError(
    `${origin} fits with its channels first or last, as ${takes}.`,
    `Set "layout" to "nchw" or "nhwc" in a ${PIXELS_FILE} beside it.`,
  );
}
