/** A growable Uint32Array. */
export class Uint32List {
  #items = new Uint32Array(1024);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  at(index: number): number {
    return this.#items[index];
  }

  push(item: number): void {
    if (this.#length === this.#items.length) {
      const grown = new Uint32Array(this.#length + (this.#length >>> 1));
      grown.set(this.#items);
      this.#items = grown;
    }
    this.#items[this.#length++] = item;
  }

  /** The items so far. It shares their memory. */
  view(): Uint32Array {
    return this.#items.subarray(0, this.#length);
  }
}
