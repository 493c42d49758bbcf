import { sharedArray } from './arrays.js';

/** Lends shared buffers again and again, because fresh memory costs a page fault per 4 KiB. */
export class BufferPool {
  private readonly free: Float32Array[] = [];

  /** Its contents are arbitrary. */
  take(length: number): Float32Array {
    const fitting = this.free.findIndex((buffer) => buffer.length >= length);
    if (fitting >= 0) return this.free.splice(fitting, 1)[0].subarray(0, length);
    this.free.pop();
    // The spare room is for larger requests. It takes no memory until one comes.
    return sharedArray(Float32Array, 2 * length).subarray(0, length);
  }

  giveBack(taken: Float32Array): void {
    this.free.push(new Float32Array(taken.buffer));
  }
}
