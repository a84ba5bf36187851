import type { NamedHint } from "../../hints";
import { DICT_HINTS } from "./dicts";
import { EXTERNAL_HINTS } from "./external";
import { FIELD_HINTS } from "./field";
import { hint } from "./hint";
import { INTEGER_HINTS } from "./integers";

/** They only asserted what the code goes on to check, and the compiler's own runner now skips them too. */
const SPENT = [
  "AssertCurrentAccessIndicesIsEmpty",
  "AssertAllAccessesUsed",
  "AssertAllKeysUsed",
  "AssertLeAssertThirdArcExcluded",
  "AssertLtAssertValidInput",
];

/** All but Cheatcode, which stands for whichever of the user's has its selector. */
export const OWN_HINTS: readonly NamedHint[] = [
  ...INTEGER_HINTS,
  ...FIELD_HINTS,
  ...DICT_HINTS,
  ...EXTERNAL_HINTS,
  ...SPENT.map((name) => hint(name, {}, () => {})),
];
