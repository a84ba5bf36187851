// The JSON that cairo-compile writes.

import { parseDocument } from "../../../receipt/json-file";
import { LemmaError } from "../../../support/errors";
import * as z from "../../../support/schema";
import { BUILTIN_NAMES } from "../builtins/builtin";
import { PRIME } from "../vm/values";

const text = z.string();
const index = z.int().min(0);
const hex = text.regex(/^0x[\da-f]{1,64}$/i, "expected a number in hex").transform(BigInt);
/** Within a group, the compiler knows how far ap has moved. */
const tracking = z.object({ group: z.int(), offset: z.int() });
const site = {
  accessible_scopes: z.array(text),
  flow_tracking_data: z.object({ ap_tracking: tracking, reference_ids: z.record(index) }),
};
const siteSchema = z.object(site);

const identifier = z.object({
  type: text,
  pc: index.optional(),
  destination: text.optional(),
  cairo_type: text.optional(),
  size: index.optional(),
  members: z.record(z.object({ cairo_type: text, offset: index })).optional(),
  // The file has a bare number of any size. A reader that keeps its digits gives a string.
  value: z
    .custom<number | string>((json) => ["number", "string"].includes(typeof json), "expected a number")
    .optional(),
});

const fileSchema = z.object({
  prime: hex.refine((prime) => prime === PRIME, { error: "expected Cairo's prime, 2^251 + 17 × 2^192 + 1" }),
  data: z.array(hex.refine((word) => word < PRIME, { error: "expected a felt" })),
  builtins: z
    .array(z.enum(BUILTIN_NAMES))
    .refine((names) => String(names) === String(BUILTIN_NAMES.filter((name) => names.includes(name))), {
      error: `expected each once, in the order ${BUILTIN_NAMES.join(", ")}`,
    }),
  main_scope: text.optional(),
  identifiers: z.record(identifier),
  hints: z.record(z.array(z.object({ ...site, code: text }))),
  reference_manager: z.object({
    references: z.array(z.object({ ap_tracking_data: tracking, value: text })),
  }),
  attributes: z
    .array(
      z.object({
        name: text,
        value: text.nullable(),
        start_pc: index,
        end_pc: index,
        accessible_scopes: site.accessible_scopes.optional(),
        flow_tracking_data: site.flow_tracking_data.nullable().optional(),
      }),
    )
    .optional(),
  // It is most of the file, so an entry is checked only when it is read.
  debug_info: z
    .object({
      instruction_locations: z.custom<Record<number, unknown>>(
        (json) => json instanceof Object,
        "expected an object",
      ),
    })
    .nullable()
    .optional(),
});

export type Cairo0File = z.output<typeof fileSchema>;
export type Identifier = z.output<typeof identifier>;
/** What the compiler knew at a hint or an instruction. */
export type Site = z.output<typeof siteSchema>;

/** `subject` starts each message, as in `The program "fib.json"`. */
export function readCairo0File(json: unknown, subject: string): Cairo0File {
  if (json instanceof Object && "program" in json && "entry_points_by_type" in json)
    throw new LemmaError(
      `${subject} is a Starknet contract in Cairo 0, which only Starknet can run.`,
      "Move the function to a file with no `%lang starknet`, and compile that with cairo-compile.",
    );
  const schema = fileSchema.refine(
    ({ hints, data }) => Object.keys(hints).every((pc) => String(+pc >>> 0) === pc && +pc < data.length),
    { path: ["hints"], error: "expected each at a pc within the code" },
  );
  return parseDocument(json, subject, {
    version: Infinity,
    schema,
    remedy: "Compile it again with cairo-compile.",
  });
}

/** Of an instruction, if the file has debug info. */
export function siteAt(file: Cairo0File, pc: number): Site | undefined {
  const result = siteSchema.safeParse(file.debug_info?.instruction_locations[pc]);
  return result.success ? result.data : undefined;
}
