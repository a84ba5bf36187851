import type { Definition, NamedTypes } from "../serde";

/** A Cairo program's config, with its defaults and with absolute paths. It is plain data. */
export interface CairoSettings {
  /** A compiled file, or a Scarb.toml. */
  readonly cairo: string;
  readonly entry?: string;
  readonly package?: string;
  readonly target?: string;
  readonly inputs?: Readonly<Record<string, string>>;
  readonly output?: string | Definition;
  readonly types?: NamedTypes;
  /** A module whose default export is a list of hints. */
  readonly hints?: string;
  readonly maxSteps?: number;
  readonly seal: "attested" | "dev" | "fact";
  /** Under `fact`: the hash of the bootloader that the prover runs it in. */
  readonly bootloader?: string;
}
