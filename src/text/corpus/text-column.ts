import { copyBytes, withRoom } from '../../runtime/arrays/arrays.js';
import { sharedArray } from '../../runtime/arrays/shared-memory.js';
import type { Span } from './layout/separator.js';

/** Line k of one file is `bytes[bounds[2k], bounds[2k + 1])`. */
export type Column = { bytes: Uint8Array; bounds: Uint32Array };

/** Gathers lines in memory that threads share, and that is used again. */
export class ColumnBuilder {
  private bytes: Uint8Array = new Uint8Array(0);
  private bounds = new Uint32Array(64);
  private copied = 0;
  lines = 0;
  /** The last lines, which lie together in one buffer and are copied in one go. */
  private run: Span | undefined;

  get length(): number {
    return this.copied + (this.run ? this.run.end - this.run.start : 0);
  }

  add({ bytes, start, end }: Span): void {
    // Only a line end lies between neighbours. Lines that are joined by id may come in any order.
    if (this.run?.bytes !== bytes || (start - this.run.end) >>> 0 > 2) this.copyRun();
    const run = (this.run ??= { bytes, start, end });
    run.end = end;
    if (2 * this.lines === this.bounds.length) this.bounds = withRoom(this.bounds, 4 * this.lines);
    this.bounds[2 * this.lines] = this.copied + start - run.start;
    this.bounds[2 * this.lines++ + 1] = this.copied + end - run.start;
  }

  /** Empties the builder. The column lasts until the next line is added. */
  take(): Column {
    this.copyRun();
    const column = {
      bytes: this.bytes.subarray(0, this.copied),
      bounds: this.bounds.slice(0, 2 * this.lines),
    };
    this.copied = this.lines = 0;
    return column;
  }

  private copyRun(): void {
    const { run, length, bytes } = this;
    if (!run) return;
    if (length > bytes.length) {
      this.bytes = sharedArray(Uint8Array, 2 * length);
      copyBytes(bytes.subarray(0, this.copied), this.bytes);
    }
    copyBytes(run.bytes.subarray(run.start, run.end), this.bytes, this.copied);
    [this.copied, this.run] = [length, undefined];
  }
}
