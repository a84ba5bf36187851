/** A number as the user wrote it. Integers that a double cannot hold stay exact. */
export type Scalar = number | bigint;

export interface InputTensor {
  /** Set where the file names its tensors. Others are matched by their order. */
  readonly name?: string;
  /** One dimension means flat values, which take any shape of that size. */
  readonly shape: readonly number[];
  readonly values: ArrayLike<Scalar>;
}

/** The values for one run, before they are matched with a program's inputs. */
export interface Input {
  /** Where they came from, to start a sentence with. */
  readonly origin: string;
  readonly tensors: readonly InputTensor[];
}
