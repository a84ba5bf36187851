// Segments, scopes, memcpy and memset.

import { scopeOf, scopesOf } from "../scopes";
import { bit, given, insist, type Run, type Table } from "./common";

const startCount =
  (path: string): Run =>
  (ids, machine) =>
    scopesOf(machine).push({ left: ids.felt(path) });

const countDown =
  (path: string): Run =>
  (ids, machine) => {
    const scope = scopeOf<{ left: bigint }>(machine);
    scope.left = given(scope.left, "count") - 1n;
    ids.set(path, bit(scope.left > 0n));
  };

export const MEMORY: Table = {
  // Entering an empty scope, and leaving any.
  h9c56f4b0: (_, machine) => scopesOf(machine).push({}),
  h0badce61(_, machine) {
    insist(scopesOf(machine).length > 1, () => "a hint leaves a scope that none entered");
    scopesOf(machine).pop();
  },
  // memcpy
  hf4c4324c: startCount("len"),
  h35f87c5a: countDown("continue_copying"),
  // memset
  h8a17b888: startCount("n"),
  hc1a4a95e: countDown("continue_loop"),
  // relocate_segment
  h9750d10d: (ids, { memory }) => memory.relocate(ids.pointer("src_ptr"), ids.pointer("dest_ptr")),
};

const NEW_SEGMENT =
  /^(?:ids\.([\w.]+)|memory\[(?:ap|fp \+ (\d{1,5}))]) = (?:to_felt_or_relocatable\((?=.*\)\)$)|(?!.*\)\)$))segments\.add(_temp_segment)?\(\)\)?$/;

/** That of `alloc`, and its like. The library has no function for a temporary segment, so programs write their own. */
export function segmentHint(text: string): Run | undefined {
  const [found, path, local, temporary]: (string | undefined)[] = NEW_SEGMENT.exec(text) ?? [];
  if (found === undefined) return undefined;
  return (ids, { memory, ap, fp }) =>
    memory.set(
      path ? ids.address(path) : local ? fp + Number(local) : ap,
      temporary ? memory.addTemporarySegment() : memory.addSegment(),
    );
}
