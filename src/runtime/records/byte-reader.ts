import { copyBytes } from '../arrays/arrays.js';
import { noteShortLived } from '../arrays/shared-memory.js';
import { LexalignError } from '../../errors.js';

/** Stored or received bytes that are not what was written. */
export class DamageError extends LexalignError {
  override name = 'DamageError';
}

/** Reads exact amounts from a stream that is known to hold at most `size` bytes. */
export class ByteReader {
  position = 0;
  private readonly chunks: AsyncIterator<Uint8Array>;
  private held: Uint8Array = new Uint8Array(0);

  constructor(
    chunks: AsyncIterable<Uint8Array>,
    private readonly size: number,
  ) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** Call it before making room for `length` bytes, which may be a damaged number. */
  expect(length: number): void {
    if (this.position + length > this.size) throw new DamageError('it is cut short');
  }

  async read(length: number): Promise<Uint8Array> {
    this.expect(length);
    const bytes = new Uint8Array(length);
    await this.fill(bytes);
    return bytes;
  }

  async fill(into: Uint8Array): Promise<void> {
    for (let done = 0; done < into.length;) {
      if (await this.atEnd()) throw new DamageError('it is cut short');
      const part = this.held.subarray(0, into.length - done);
      copyBytes(part, into, done);
      done += part.length;
      this.held = this.held.subarray(part.length);
    }
    this.position += into.length;
  }

  async atEnd(): Promise<boolean> {
    while (this.held.length === 0) {
      const next = await this.chunks.next();
      if (next.done) return true;
      this.held = next.value;
      noteShortLived(this.held.length);
    }
    return false;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }
}
