import type { Reporter } from "../support/reporter";

/** A number as the user wrote it. Integers that a double cannot hold stay exact. */
export type Scalar = number | bigint;

export interface Values extends ArrayLike<Scalar> {
  slice(start: number, end: number): Values;
}

export interface InputTensor {
  /** Set where the file names its tensors. Others are matched by their order. */
  readonly name?: string;
  /** One dimension means flat values, which take any shape of that size. */
  readonly shape: readonly number[];
  readonly values: Values;
}

/** One of a program's inputs, as far as reading a file for it goes. */
export interface Slot {
  readonly name: string;
  /** A string is a dimension that the values decide. Unset: any shape. */
  readonly shape?: readonly (number | string)[];
  readonly whole: boolean;
}

/** Tables and images mean nothing until it is known what they are for. */
export type Arrange = (slots: readonly Slot[], reporter: Reporter) => readonly InputTensor[];

/** The values for one run, before they are matched with a program's inputs. */
export interface Input {
  /** Where they came from, to start a sentence with. */
  readonly origin: string;
  readonly tensors: readonly InputTensor[] | Arrange;
}
