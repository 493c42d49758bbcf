import { sharedArray } from './arrays.js';
import type { Allocate } from './block.js';

const LEAST_BYTES = 2 ** 16;
const MOST_BYTES = 2 ** 32;

export interface Loan {
  allocate: Allocate;
  floats: (length: number) => Float32Array;
  end: () => void;
}

/** Lends shared room again and again, because fresh memory costs a page fault per 4 KiB. */
export class BytePool {
  private free: Uint8Array[] = [];

  /** All that `use` allocates is taken back when it ends. The contents are arbitrary. */
  async lend<T>(use: (allocate: (size: number) => Uint8Array) => Promise<T>): Promise<T> {
    const loan = this.loan();
    try {
      return await use(loan.allocate);
    } finally {
      loan.end();
    }
  }

  loan(): Loan {
    const taken: Uint8Array[] = [];
    const allocate: Allocate = (size) => taken[taken.push(this.take(size)) - 1].subarray(0, size);
    return {
      allocate,
      floats(length) {
        const { buffer, byteOffset } = allocate(length * Float32Array.BYTES_PER_ELEMENT);
        return new Float32Array(buffer, byteOffset, length);
      },
      end: () => void this.free.push(...taken.splice(0)),
    };
  }

  clear(): void {
    this.free = [];
  }

  private take(size: number): Uint8Array {
    const fitting = this.free.findLastIndex((buffer) => buffer.length >= size);
    if (fitting >= 0) return this.free.splice(fitting, 1)[0];
    this.free.pop();
    // The spare room is for larger requests. It takes no memory until one comes.
    return sharedArray(Uint8Array, Math.min(Math.max(LEAST_BYTES, 2 * size), MOST_BYTES));
  }
}
