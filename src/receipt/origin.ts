// How a key was made, as results show it. It is apart from the manifest, whose schema is not public.

export type Setup = "development" | "ceremony" | "imported";

export interface Contribution {
  /** As the contributor typed it. Nothing signs it. */
  readonly name: string;
  readonly hash: string;
  /** Present if its randomness is public, so that it protects nothing by itself. */
  readonly beacon?: { readonly value: string; readonly iterations: number };
  /** Present if it came back in a file, and was not made by this project. */
  readonly received?: true;
}
