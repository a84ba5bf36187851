// Where a program is, and what it says of a fault there.

import { quote } from "../../../support/errors";
import type { Machine } from "../vm/machine";
import { Fault, shown } from "../vm/values";
import type { Cairo0File } from "./file";
import { idsAt } from "./ids";

const MAX_FRAMES = 10_000;
const MAX_MESSAGES = 5;

interface Location {
  readonly input_file?: { readonly filename?: unknown };
  readonly start_line?: unknown;
  readonly parent_location?: [Location?];
}

/** Of an instruction, or of the hint with that index before it. With no debug info, it names the function. */
export function placeOf(file: Cairo0File, pc: number, hint?: number): string | undefined {
  const entry = file.debug_info?.instruction_locations[pc] as
    { inst?: Location; hints?: { location?: Location }[] } | undefined;
  let location = hint === undefined ? entry?.inst : entry?.hints?.[hint]?.location;
  // An instruction that uses a reference is placed where that was defined, and the use is its parent.
  while (location?.parent_location?.[0]) location = location.parent_location[0];
  const [path, line] = [location?.input_file?.filename, location?.start_line];
  if (typeof path === "string" && typeof line === "number")
    return `${plain(path.split(/[\\/]/).pop()!)}:${line}`;
  let [within, start] = ["", -1];
  for (const [name, { type, pc: at = Infinity }] of Object.entries(file.identifiers))
    if (type === "function" && at <= pc && at > start) [within, start] = [name, at];
  return start < 0 ? undefined : `pc ${pc} in ${plain(within)}`;
}

/** The `error_message` of each block that the run is in, from the outermost. */
export function explain(file: Cairo0File, machine: Machine): string | undefined {
  const { memory } = machine;
  let { pc, fp } = machine;
  const blocks = (file.attributes ?? []).filter(({ name }) => name === "error_message");
  const messages = new Set<string>();
  for (let i = 0; i < MAX_FRAMES && messages.size < MAX_MESSAGES; i++) {
    for (const { start_pc, end_pc, value, accessible_scopes = [], flow_tracking_data: flow } of blocks) {
      if (pc < start_pc || pc >= end_pc || !value) continue;
      // A frame's ap is not kept, so a variable that needs it counts as revoked.
      const flow_tracking_data = { reference_ids: {}, ...flow, ap_tracking: { group: NaN, offset: 0 } };
      const ids = idsAt(file, { accessible_scopes, flow_tracking_data })(machine, fp);
      messages.add(
        value.replace(/{([\w.]+)}/g, (mark, path: string) => unlessFault(() => shown(ids.get(path))) ?? mark),
      );
    }
    const caller = unlessFault(() => [memory.pointer(fp - 2), memory.pointer(fp - 1)]);
    if (caller === undefined) break;
    // The cell before the return address is within the call.
    [fp, pc] = [caller[0], caller[1] - 1];
  }
  return [...messages].reverse().map(quote).join(", ") || undefined;
}

function unlessFault<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

function plain(name: string): string {
  return /^[\w.-]{1,200}$/.test(name) ? name : quote(name);
}
