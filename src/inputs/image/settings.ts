// What no model file says: how its training turned pixels into numbers.

import { z } from "zod";
import { LemmaError, quote } from "../../support/errors";
import { parseJson } from "../json";
import { decodeText } from "../text";

const perChannel = (value: z.ZodNumber): z.ZodType<number[], number | number[]> =>
  z.union([value.transform((one) => [one]), z.array(value).min(1).max(4)]);

const schema = z.strictObject({
  /** A value is (pixel / divide − mean) / std, with pixels from 0 to 255. */
  divide: z.number().positive().optional(),
  mean: perChannel(z.number()).optional(),
  std: perChannel(z.number().positive()).optional(),
  order: z.enum(["rgb", "bgr"]).optional(),
  layout: z.enum(["nchw", "nhwc"]).optional(),
  /** The grey, from 0 to 255, that shows through transparent pixels. */
  background: z.number().min(0).max(255).optional(),
});

export type PixelSettings = z.output<typeof schema>;

export function parsePixelSettings({ file, bytes }: { file: string; bytes: Buffer }): PixelSettings {
  const origin = `The file ${quote(file)}`;
  const result = schema.safeParse(parseJson(decodeText(bytes), origin));
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new LemmaError(
    `${origin} is not valid: ${quote([...path.map(String), message].join(": "))}.`,
    `It may set ${Object.keys(schema.shape).join(", ")}: see docs/inputs.md.`,
  );
}
