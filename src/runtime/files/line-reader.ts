import { LexalignError, plural } from '../../errors.js';
import { displayName, readText, type InputOptions } from './input.js';
import { MAX_LINE_BYTES } from './line-ends.js';

/** How much of a file decides its layout. */
const SAMPLE_BYTES = 2 ** 16;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;

/** Is called whenever the buffered lines are used up. `input` resolves when more bytes have come. */
export type Waiter = (input: Promise<unknown>) => Promise<void>;

/** Finds the line feed that ends the record at `start`, or −1. Nothing follows `bytes` if they are the `last`. */
export type RecordEnd = (bytes: Uint8Array, start: number, last: boolean) => number;

/**
 * A cursor over lines, as bytes. A promise per line would cost more than parsing the line, so the
 * loop is `while (lines.next() || (await lines.refill()))`.
 */
export class LineReader {
  /** @internal The current line is `bytes[start, end)`, without its line ending. */
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  /** The current line's number, from 1. */
  number = 0;
  /** For a format whose records may have line feeds inside. Each then counts as one line. */
  recordEnd?: RecordEnd;
  private unread = 0;
  /** The rest of a chunk whose first line was joined to `bytes`. Keeping it apart saves a copy. */
  private queued: Buffer | undefined;
  private ended = false;
  private reading = false;

  /** @internal */
  constructor(
    readonly name: string,
    private readonly chunks: AsyncIterator<Buffer, void>,
  ) {}

  static open(path: string, options: InputOptions = {}): LineReader {
    return new LineReader(displayName(path), readText(path, options));
  }

  /** Moves to the next line, if it has arrived whole. */
  next(): boolean {
    if (this.queued && this.unread === this.bytes.length) {
      this.bytes = this.queued;
      this.unread = 0;
      this.queued = undefined;
    }
    let stop = this.recordEnd
      ? this.recordEnd(this.bytes, this.unread, this.ended)
      : this.bytes.indexOf(LF, this.unread);
    const whole = stop >= 0;
    if (!whole) stop = this.bytes.length;
    if (stop - this.unread > MAX_LINE_BYTES) {
      throw new LexalignError(
        `${this.name}, line ${this.number + 1}: longer than the limit of ` +
          `${MAX_LINE_BYTES / 2 ** 20} MiB${this.recordEnd ? ', or a quote is never closed' : ''}`,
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
  async refill(wait?: Waiter): Promise<boolean> {
    while (!this.next()) {
      const input = this.readMore(this.recordEnd ? 'all' : 'line');
      const [more] = await Promise.all([input, wait?.(input)]);
      if (!more) return this.next();
    }
    return true;
  }

  /** @internal Up to `length` bytes, before the first line is read. It waits for `all` or for one `line`. */
  async peek(length: number, until: 'all' | 'line' = 'all'): Promise<Buffer> {
    const enough = (): boolean =>
      this.bytes.length >= length || (until === 'line' && this.bytes.includes(LF));
    while (!enough() && (await this.readMore('all')));
    return this.bytes.subarray(0, length);
  }

  /** The lines in what `peek` gives, without one that is cut short. */
  async sample(until: 'all' | 'line' = 'all'): Promise<string[]> {
    let head = await this.peek(SAMPLE_BYTES, until);
    if (!head.includes(LF)) head = await this.peek(MAX_LINE_BYTES, 'line');
    const lines = head.toString().split(/\r*\n/);
    const isWhole = this.ended && head.length === this.bytes.length && lines.at(-1) !== '';
    return isWhole || lines.length === 1 ? lines : lines.slice(0, -1);
  }

  text(): string {
    return this.bytes.toString('utf8', this.start, this.end);
  }

  isBlank(): boolean {
    // Most lines show at their first byte that they are not.
    if (this.start < this.end && this.bytes[this.start] > SPACE) return false;
    return this.text().trim() === '';
  }

  /** An error that names the file and a line, by default the current one. */
  error(cause: string, number = this.number): LexalignError {
    return new LexalignError(`${this.name}, line ${number}: ${cause}`);
  }

  /** @internal All the bytes that have not been read as lines, for a format that has no lines. */
  async *rest(): AsyncGenerator<Buffer, void> {
    try {
      do {
        const unread = this.bytes.subarray(this.unread);
        this.unread = this.bytes.length;
        yield unread;
      } while (await this.readMore('all'));
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    // A read that is waiting for a pipe would hold the return up for as long.
    const closed = this.chunks.return?.();
    if (!this.reading) await closed;
  }

  /** Joins to the unread bytes `all` of the next chunk, or only the rest of their `line`. */
  private async readMore(join: 'all' | 'line'): Promise<boolean> {
    this.reading = true;
    const chunk = await this.chunks.next();
    this.reading = false;
    if (chunk.done) {
      this.ended = true;
      return false;
    }
    const rest = this.bytes.subarray(this.unread);
    const lineEnd = join === 'line' && rest.length > 0 ? chunk.value.indexOf(LF) + 1 : 0;
    if (lineEnd > 0) this.queued = chunk.value.subarray(lineEnd);
    const head = lineEnd > 0 ? chunk.value.subarray(0, lineEnd) : chunk.value;
    this.bytes = rest.length > 0 ? Buffer.concat([rest, head]) : head;
    this.unread = 0;
    return true;
  }
}

/**
 * Calls `visit` for each line of two files that must be equally long, blank lines at the end of one
 * aside. If `visit` returns a promise, the next line waits for it.
 */
export async function visitInStep(
  [first, second]: [LineReader, LineReader],
  visit: () => unknown,
  wait?: Waiter,
): Promise<void> {
  for (;;) {
    const hasFirst = first.next() || (await first.refill(wait));
    const hasSecond = second.next() || (await second.refill(wait));
    if (!hasFirst && !hasSecond) return;
    if (hasFirst !== hasSecond) {
      if (await hasOnlyBlanksLeft(hasFirst ? first : second)) return;
      break;
    }
    const held = visit();
    if (held instanceof Promise) await held;
  }
  throw new LexalignError(
    `${first.name} has ${plural(first.number, 'line')} but ${second.name} has ` +
      `${plural(second.number, 'line')}; the two must match line by line`,
  );
}

/** Reads to the end, from the current line on. */
async function hasOnlyBlanksLeft(lines: LineReader): Promise<boolean> {
  let isBlank = true;
  do isBlank &&= lines.isBlank();
  while (lines.next() || (await lines.refill()));
  return isBlank;
}
