import {
  type Abi,
  type ContractFunctionArgs,
  type ContractFunctionName,
  type ContractFunctionReturnType,
  decodeAbiParameters,
  encodeFunctionData,
  type Hex,
  hexToBytes,
  toHex,
} from "viem";
import { parseContext } from "../receipt/context";
import type { Receipt } from "../receipt/receipt";
import type { Job, JobList, Private, ProgramInfo, Submission } from "./protocol";
import { type ClientOptions, type Send, senderFor, ServiceError } from "./transport";

const [FIRST_POLL_MS, LAST_POLL_MS] = [50, 1000];
const [WAIT_MS, SUBMIT_MS] = [3_600_000, 900_000];
const NONCE_BYTES = 12;

interface Common {
  /** Up to 32 bytes that the seal binds, as hex or a whole number. Zero unless set. */
  context?: string | bigint | number;
  /** How long the job may run. That much of the token's budget is held until it ends. Default: the service's limit. */
  seconds?: number;
}

/** A Prover's function. */
export interface CallTarget<Of extends Abi, Name extends ContractFunctionName<Of>> extends Common {
  address: Hex;
  proverAbi: Of;
  functionName: Name;
  /** Default: the service's first network. */
  chainId?: number;
}

/** Any of the service's programs. */
export interface ProgramTarget extends Common {
  program: string;
  chainId?: number;
  /** As `lemma commit` wrote it, for a proof that keeps those commitments to the inputs. */
  opening?: object;
  /** For a Cairo program: the root that each trie of injected state starts from, by its label. */
  roots?: Record<string, string | bigint | number>;
}

export type ArgsOf<Of extends Abi, Name extends ContractFunctionName<Of>> = ContractFunctionArgs<
  Of,
  Mutability,
  Name
>;

/** Always a list, whose first value is the proof. */
export type ClaimOf<Of extends Abi, Name extends ContractFunctionName<Of>> =
  ContractFunctionReturnType<Of, Mutability, Name> extends infer Returned
    ? unknown extends Returned
      ? readonly unknown[]
      : Returned extends readonly unknown[]
        ? Returned
        : readonly [Returned]
    : never;

type Mutability = "pure" | "view" | "nonpayable" | "payable";

/** Plain JSON, so that any client with the same token can wait for it. Keep it private: its secret opens the opening. */
export interface Ticket<Args = readonly unknown[]> {
  hash: Hex;
  secret?: Hex;
  /** Never set: it carries the type. */
  args?: Args;
}

export interface ProvingResult<Args = readonly unknown[]> {
  /** The arguments of the Verifier's function, or of a generated verifier's `verify` or `verifyRun`. */
  args: Args;
  receipt: Receipt;
  /** The values and salts behind any new commitments. It is a secret, and only this ticket can get it again. */
  opening?: object;
}

export interface WaitOptions {
  /** It ends the wait, and not the job. */
  signal?: AbortSignal;
  /** Default: an hour. */
  timeoutMs?: number;
}

/** The job ran, and has no proof. */
export class ProvingError extends Error {
  override readonly name = "ProvingError";
}

export class Client {
  readonly #send: Send;

  constructor(options: ClientOptions) {
    this.#send = senderFor(options);
  }

  /** Resolves once the service has stored the job. The service sees the arguments. */
  prove<const Of extends Abi, Name extends ContractFunctionName<Of>>(
    call: CallTarget<Of, Name> & { args: ArgsOf<Of, Name> },
  ): Promise<Ticket<ClaimOf<Of, Name>>>;
  prove(run: ProgramTarget & { input: object }): Promise<Ticket>;
  async prove(
    order: (CallTarget<Abi, string> & { args: unknown }) | (ProgramTarget & { input: object }),
  ): Promise<Ticket> {
    const { chainId, seconds } = order;
    const context = parseContext(order.context);
    // A page that is not served securely could not decrypt.
    const secret = (crypto.subtle as unknown) ? toHex(crypto.getRandomValues(new Uint8Array(32))) : undefined;
    let hash: Hex;
    if ("program" in order) {
      const { program, input, opening, roots } = order;
      hash = await this.#send("lemma_prove", {
        program,
        input,
        opening,
        roots,
        chainId,
        context,
        seconds,
        secret,
      });
    } else {
      const { address, proverAbi, functionName, args } = order;
      const data = encodeFunctionData({ abi: proverAbi, functionName, args: args as unknown[] });
      hash = await this.#send("v_call", [
        { to: address, data, gas_limit: seconds },
        { chain_id: chainId, context, secret },
      ]);
    }
    return { hash, ...(secret && { secret }) };
  }

  /** It outlasts a restart of the service. It rejects with the signal's reason, or with a `TimeoutError`. */
  async waitForProvingResult<Args = readonly unknown[]>(
    { hash, secret }: Ticket<Args>,
    options: WaitOptions = {},
  ): Promise<ProvingResult<Args>> {
    const { state, receipt, args, error, encrypted } = await ended(this.#send, hash, options);
    const { opening, error: inFull = error } =
      secret && encrypted ? await decrypt(encrypted, secret) : ({} as Private);
    if (state === "failed") throw new ProvingError(inFull);
    return {
      args: decodeAbiParameters(args!.types, args!.data) as Args,
      receipt: receipt!,
      ...(opening && { opening }),
    };
  }

  listPrograms(): Promise<ProgramInfo[]> {
    return this.#send("lemma_listPrograms", {});
  }

  /** This token's. */
  listJobs({ limit, signal }: { limit?: number; signal?: AbortSignal } = {}): Promise<JobList> {
    return this.#send("lemma_listJobs", { limit }, { signal });
  }

  /** Has the service send the receipt to its verifier, and pay for that. A second call gives the same transaction. */
  submit({ hash }: Pick<Ticket, "hash">): Promise<Submission> {
    return this.#send("lemma_submit", { hash }, { timeoutMs: SUBMIT_MS });
  }

  /** Has the service prove a groth16 Prover's reads on chain, which must come before you call its Verifier yourself. */
  async prepare({ hash }: Pick<Ticket, "hash">): Promise<void> {
    await this.#send("lemma_prepare", { hash }, { timeoutMs: SUBMIT_MS });
  }
}

async function ended(send: Send, hash: Hex, { signal, timeoutMs = WAIT_MS }: WaitOptions): Promise<Job> {
  const deadline = Date.now() + timeoutMs;
  let lapse: ServiceError | undefined;
  for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 1.3, LAST_POLL_MS)) {
    try {
      const job = await send<Job>(
        "lemma_getJob",
        { hash },
        { signal, timeoutMs: Math.ceil(Math.min(Math.max(deadline - Date.now(), 1), 30_000)) },
      );
      if (job.state === "done" || job.state === "failed") return job;
      lapse = undefined;
    } catch (error) {
      if (!(error instanceof ServiceError && error.isPassing)) throw error;
      if (Date.now() < deadline) lapse = error;
    }
    await sleep(Math.min(pause, deadline - Date.now()), signal);
    if (Date.now() >= deadline)
      throw new DOMException(
        `The job ${hash} has not ended in ${timeoutMs} ms. ${lapse?.message ?? "You can wait for it again."}`,
        "TimeoutError",
      );
  }
}

function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise<void>((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : Math.max(ms, 0));
    signal?.addEventListener("abort", wake);
  }).then(() => signal?.throwIfAborted());
}

async function decrypt(encrypted: Hex, secret: Hex): Promise<Private> {
  const [bytes, raw] = [encrypted, secret].map((hex) => new Uint8Array(hexToBytes(hex)));
  const key = await crypto.subtle.importKey("raw", raw, "AES-GCM", false, ["decrypt"]);
  const plain = await crypto.subtle
    .decrypt({ name: "AES-GCM", iv: bytes.slice(0, NONCE_BYTES) }, key, bytes.slice(NONCE_BYTES))
    .catch((cause: unknown) => {
      throw new ProvingError("The ticket's secret is not that of this job.", { cause });
    });
  return JSON.parse(new TextDecoder().decode(plain)) as Private;
}
