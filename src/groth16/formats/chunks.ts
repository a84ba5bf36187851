const CHUNK_BYTES = 1 << 20;

/** Gathers many small fields into chunks of about a megabyte. */
export class ChunkWriter {
  private readonly finished: Uint8Array[] = [];
  private chunk: Buffer = Buffer.alloc(CHUNK_BYTES);
  private used: number = 0;

  uint32(value: number): void {
    this.reserve(4);
    this.used = this.chunk.writeUInt32LE(value, this.used);
  }

  bytes(value: Uint8Array): void {
    this.reserve(value.length);
    this.chunk.set(value, this.used);
    this.used += value.length;
  }

  /** Hands over the chunks that have filled up so far. */
  takeFull(): Uint8Array[] {
    return this.finished.splice(0);
  }

  /** Hands over everything that is left. */
  finish(): Uint8Array[] {
    return [...this.takeFull(), this.chunk.subarray(0, this.used)];
  }

  private reserve(length: number): void {
    if (this.used + length <= CHUNK_BYTES) return;
    this.finished.push(this.chunk.subarray(0, this.used));
    this.chunk = Buffer.alloc(CHUNK_BYTES);
    this.used = 0;
  }
}
