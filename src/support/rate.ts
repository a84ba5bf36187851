const MINUTE_MS = 60_000;
/** Past this many in a minute, new addresses wait, so that the table cannot fill the memory. */
const MAX_ADDRESSES = 2 ** 16;

/** Counts each address's requests in the present minute. */
export class RateLimit {
  readonly #counts = new Map<string, number>();
  #endsAt = -Infinity;

  constructor(readonly perMinute: number) {}

  /** Counts a request, and gives 0, or else gives the seconds that it must wait. */
  waitFor(address: string, now = performance.now()): number {
    if (now >= this.#endsAt) {
      this.#counts.clear();
      this.#endsAt = now + MINUTE_MS;
    }
    const count = this.#counts.get(address) ?? 0;
    if (count >= this.perMinute || (count === 0 && this.#counts.size >= MAX_ADDRESSES))
      return Math.ceil((this.#endsAt - now) / 1000);
    this.#counts.set(address, count + 1);
    return 0;
  }
}
