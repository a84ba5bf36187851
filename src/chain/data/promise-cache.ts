/** Keeps the most recently used results, and shares those still under way. It forgets a failure. */
export class PromiseCache<Value> {
  private readonly entries = new Map<string, Promise<Value>>();

  constructor(private readonly capacity: number) {}

  get(key: string): Promise<Value> | undefined {
    const value = this.entries.get(key);
    // A Map keeps the order of insertion, so the oldest use comes first.
    if (value !== undefined && this.entries.delete(key)) this.entries.set(key, value);
    return value;
  }

  set(key: string, value: Promise<Value>): Promise<Value> {
    this.entries.set(key, value);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value!);
    value.catch(() => this.entries.get(key) === value && this.entries.delete(key));
    return value;
  }
}
