import { LexalignError, plural } from '../errors.js';
import { displayName, readText } from './input.js';

export const MAX_LINE_BYTES = 2 ** 22;
const LF = 0x0a;
const CR = 0x0d;

/**
 * A cursor over lines, as bytes. A promise per line would cost more than parsing the line, so the
 * loop is `while (lines.next() || (await lines.refill()))`.
 */
export class LineReader {
  /** The current line is `bytes[start, end)`, without its line ending. */
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  /** The current line's number, from 1. */
  number = 0;
  private unread = 0;
  private ended = false;

  constructor(
    readonly name: string,
    private readonly chunks: AsyncIterator<Buffer, void>,
  ) {}

  static open(path: string): LineReader {
    return new LineReader(displayName(path), readText(path));
  }

  /** Moves to the next line, if it has arrived whole. */
  next(): boolean {
    let stop = this.bytes.indexOf(LF, this.unread);
    const whole = stop >= 0;
    if (!whole) stop = this.bytes.length;
    if (stop - this.unread > MAX_LINE_BYTES) {
      throw new LexalignError(
        `${this.name}, line ${this.number + 1}: longer than the limit of ` +
          `${MAX_LINE_BYTES / 2 ** 20} MiB; lines must end in LF or CRLF`,
      );
    }
    if (!whole && !(this.ended && stop > this.unread)) return false;
    this.start = this.unread;
    this.end = stop > this.start && this.bytes[stop - 1] === CR ? stop - 1 : stop;
    this.unread = stop + 1;
    this.number++;
    return true;
  }

  /** Waits for the next line and moves to it. False at the end of the input. */
  async refill(): Promise<boolean> {
    while (!this.next()) {
      if (!(await this.readMore())) return this.next();
    }
    return true;
  }

  /** The coming text, whole or for at least `length` bytes. Call it before the first line. */
  async peek(length: number): Promise<Buffer> {
    while (this.bytes.length < length && (await this.readMore()));
    return this.bytes.subarray(0, length);
  }

  text(): string {
    return this.bytes.toString('utf8', this.start, this.end);
  }

  error(cause: string): LexalignError {
    return new LexalignError(`${this.name}, line ${this.number}: ${cause}`);
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  private async readMore(): Promise<boolean> {
    const chunk = await this.chunks.next();
    if (chunk.done) {
      this.ended = true;
      return false;
    }
    const rest = this.bytes.subarray(this.unread);
    this.bytes = rest.length > 0 ? Buffer.concat([rest, chunk.value]) : chunk.value;
    this.unread = 0;
    return true;
  }
}

/**
 * Calls `visit` for each line of two files that must be equally long. `beforeWait` runs whenever
 * the lines at hand are used up, so that a pipe can be answered.
 */
export async function visitInStep(
  [first, second]: [LineReader, LineReader],
  visit: () => void,
  beforeWait?: () => Promise<void>,
): Promise<void> {
  const wait = async (lines: LineReader): Promise<boolean> => {
    await beforeWait?.();
    return lines.refill();
  };
  for (;;) {
    const hasFirst = first.next() || (await wait(first));
    const hasSecond = second.next() || (await wait(second));
    if (!hasFirst && !hasSecond) return;
    if (hasFirst !== hasSecond) break;
    visit();
  }
  for (const lines of [first, second]) while (lines.next() || (await lines.refill()));
  throw new LexalignError(
    `${first.name} has ${plural(first.number, 'line')} but ${second.name} has ` +
      `${plural(second.number, 'line')}; the two must match line by line`,
  );
}
