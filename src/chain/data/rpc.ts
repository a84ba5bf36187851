// A JSON-RPC client for reads, which are safe to repeat. It batches, paces and retries.

import type { Provider } from "../connection";
import { Fault, RpcError } from "./rpc-errors";
import { limitsFor, type RpcLimits } from "./rpc-limits";
import { httpTransport, providerTransport, type Request, type Transport } from "./rpc-transport";

export { RpcError, type RpcLimits };

export type Endpoint = {
  name: string;
  /** Text that no message may repeat. The secret parts of `url` and `headers` need no listing. */
  secrets?: readonly string[];
  limits?: Partial<RpcLimits>;
} & ({ url: string; headers?: Record<string, string> } | { provider: Provider });

interface Call extends Request {
  failures: number;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

const FIRST_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 8000;
/** A node that asks for a longer wait has run out of quota, which is better said than waited for. */
const MAX_WAIT_MS = 60_000;
const MAX_SLOWDOWN = 16;

export class Rpc {
  readonly name: string;
  readonly limits: RpcLimits;
  /** What was sent, repeats included. */
  readonly stats = { roundTrips: 0, requests: 0 };

  private readonly transport: Transport;
  private readonly secrets: readonly string[];
  private queue: Call[] = [];
  private underWay = 0;
  private cancelWake?: () => void;
  /** When the next batch may go. */
  private notBefore = 0;
  /** Falls when the node refuses a batch. */
  private batchSize: number;
  /** A request failed even alone, so the size of its batch was not to blame, and is restored once all is quiet. */
  private isSizeBlameless = false;
  /** Divides the rate and the batch size while the node is under strain. */
  private slowdown = 1;

  constructor(endpoint: Endpoint) {
    this.name = endpoint.name;
    this.transport =
      "provider" in endpoint
        ? providerTransport(endpoint.provider)
        : httpTransport(endpoint.name, endpoint.url, endpoint.headers);
    this.secrets = [...(endpoint.secrets ?? []), ...this.transport.secrets];
    this.limits = limitsFor(endpoint.name, this.transport.url, endpoint.limits);
    this.batchSize = this.limits.batchSize;
  }

  /** Requests made in one turn of the event loop share batches. */
  request(method: string, params: readonly unknown[] = []): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.queue.push({ method, params, failures: 0, resolve, reject });
      this.wake();
    });
  }

  private wake(): void {
    if (this.cancelWake !== undefined || this.queue.length === 0) return;
    const delay = this.notBefore - performance.now();
    if (delay > 0) {
      const timer = setTimeout(() => this.dispatch(), Math.min(delay, MAX_WAIT_MS));
      this.cancelWake = () => clearTimeout(timer);
    } else {
      const immediate = setImmediate(() => this.dispatch());
      this.cancelWake = () => clearImmediate(immediate);
    }
  }

  private dispatch(): void {
    this.cancelWake = undefined;
    const { concurrency, requestsPerSecond } = this.limits;
    while (this.queue.length > 0 && this.underWay < concurrency) {
      const now = performance.now();
      if (now < this.notBefore) return this.wake();
      const size = Math.ceil(Math.min(this.batchSize, requestsPerSecond) / this.slowdown);
      const batch = this.queue.splice(0, size);
      this.notBefore = now + (1000 * batch.length * this.slowdown) / requestsPerSecond;
      this.underWay++;
      void this.send(batch)
        .catch((error: unknown) => batch.forEach((call) => call.reject(error)))
        .finally(() => {
          this.underWay--;
          if (this.isSizeBlameless && this.underWay + this.queue.length === 0) {
            this.batchSize = this.limits.batchSize;
            this.isSizeBlameless = false;
          }
          this.wake();
        });
    }
  }

  private async send(batch: Call[]): Promise<void> {
    this.stats.roundTrips++;
    this.stats.requests += batch.length;
    const reply = await this.transport.send(batch, this.limits.timeoutMs);
    const outcomes = reply instanceof Fault ? batch.map(() => reply) : reply;
    // A node that answers part of each batch is slow, not failing.
    const isProgress = outcomes.some((outcome) => !(outcome instanceof Fault));
    const again: Call[] = [];
    let strain: Fault | undefined;
    let failures = 1;
    for (const [index, call] of batch.entries()) {
      const outcome = outcomes[index];
      if (!(outcome instanceof Fault)) {
        call.resolve(outcome.result);
      } else if (outcome.cure.split && batch.length > 1 && isWorthWaiting(outcome)) {
        this.batchSize = Math.min(this.batchSize, batch.length >> 1);
        again.push(call);
        if (outcome.kind === "rate-limit" || outcome.cure.waitMs !== undefined) strain = outcome;
      } else if (!outcome.cure.retry) {
        this.fail([call], outcome);
        if (outcome.cure.split) this.isSizeBlameless = true;
        if (outcome.cure.never) this.abandonQueue(outcome);
      } else if ((isProgress || ++call.failures < this.limits.attempts) && isWorthWaiting(outcome)) {
        again.push(call);
        strain = outcome;
        failures = Math.max(failures, call.failures);
      } else {
        this.fail([call], outcome);
        if (reply instanceof Fault || outcome.kind === "rate-limit") this.abandonQueue(outcome);
      }
    }
    this.queue = again.length === 0 ? this.queue : [...again, ...this.queue];
    if (strain === undefined) this.slowdown = Math.max(1, 0.9 * this.slowdown);
    else this.backOff(strain, failures);
  }

  /** Holds back every request, since all go to the same node. */
  private backOff({ kind, cure }: Fault, failures: number): void {
    if (kind === "rate-limit" || kind === "timeout")
      this.slowdown = Math.min(MAX_SLOWDOWN, 2 * this.slowdown);
    const backoff = Math.min(MAX_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** (failures - 1));
    const wait = Math.max(cure.waitMs ?? 0, backoff * (0.5 + Math.random()));
    this.notBefore = Math.max(this.notBefore, performance.now() + wait);
  }

  /** Otherwise each of thousands of waiting requests would take its own turns to find the node down. */
  private abandonQueue(fault: Fault): void {
    this.fail(this.queue.splice(0), fault);
    this.cancelWake?.();
    this.cancelWake = undefined;
  }

  private fail(calls: readonly Call[], fault: Fault): void {
    for (const call of calls) call.reject(new RpcError(this.name, call.method, fault, this.secrets));
  }
}

function isWorthWaiting({ cure }: Fault): boolean {
  return (cure.waitMs ?? 0) <= MAX_WAIT_MS;
}
