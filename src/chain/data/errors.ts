import { LemmaError } from "../../support/errors";

/** Chain data that does not check: a header, a proof or code that is not what its hash says. */
export class ChainDataError extends LemmaError {
  override readonly name: string = "ChainDataError";

  constructor(
    problem: string,
    remedy = "Its source is faulty or dishonest: fetch it from another node.",
    options?: ErrorOptions,
  ) {
    super(problem, remedy, options);
  }
}
