import { LemmaError } from "../support/errors";

/** Each has its JSON-RPC code, and its HTTP status. Some clients show a message only if the status is 200. */
const KINDS = {
  parse: [-32700, 400],
  request: [-32600, 400],
  unknownJob: [-32600, 200],
  method: [-32601, 200],
  params: [-32602, 200],
  failed: [-32603, 200],
  budget: [-32002, 200],
  queue: [-32003, 200],
  forbidden: [-32004, 200],
  size: [-32005, 413],
  rate: [-32005, 429],
  away: [-32006, 503],
} as const;

/** An answer of no. Only the requester sees it, so it may repeat the request. */
export class Refusal extends LemmaError {
  readonly code: number;
  readonly status: (typeof KINDS)[keyof typeof KINDS][1];

  constructor(
    readonly kind: keyof typeof KINDS,
    problem: string,
    remedy: string,
  ) {
    super(problem, remedy);
    [this.code, this.status] = KINDS[kind];
  }
}

/** For checks of what the requester gave. */
export async function asBadParams<Result>(check: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof LemmaError) || error instanceof Refusal) throw error;
    throw new Refusal("params", error.problem, error.remedy);
  }
}
