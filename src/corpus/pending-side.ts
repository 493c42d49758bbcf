import { withRoom } from '../arrays/arrays.js';
import type { Span } from './partitioner.js';
import { TokenEncoder } from './token-encoder.js';
import type { Vocabulary } from './vocabulary.js';

/** More than is held of ordinary text. */
const AMPLE_TOKENS = 2 ** 23;

/** The lines of one side that are in no partition yet, numbered from 0. */
export class PendingSide {
  private starts = new Uint32Array(1024);
  private words = new Uint32Array(1024);
  private readonly encoder: TokenEncoder;

  constructor(private readonly vocabulary: Vocabulary) {
    this.encoder = new TokenEncoder(vocabulary);
  }

  set(line: number, { bytes, start, end }: Span): number {
    if (this.starts[line] + end - start > this.words.length) this.makeRoom(line, end - start);
    const at = this.starts[line];
    this.starts = withRoom(this.starts, line + 2);
    this.starts[line + 1] = this.encoder.encode(bytes, start, end, this.words, at);
    return this.starts[line + 1] - at;
  }

  length(line: number): number {
    return this.starts[line + 1] - this.starts[line];
  }

  /** Where these lines must end, to have no more than `mostWords` distinct words. */
  endWithin(from: number, to: number, mostWords: number): number {
    if (this.vocabulary.size <= mostWords) return to;
    const { starts, words } = this;
    const seen = new Uint8Array(this.vocabulary.size);
    for (let line = from, distinct = 0; line < to; line++) {
      for (let token = starts[line]; token < starts[line + 1]; token++) {
        distinct += 1 - seen[words[token]];
        seen[words[token]] = 1;
      }
      if (distinct > mostWords) return line;
    }
    return to;
  }

  /** The words last until the next line is set. */
  lines(from: number, to: number): [starts: Uint32Array, words: Uint32Array] {
    const starts = this.starts.slice(from, to + 1);
    countFromZero(starts);
    return [starts, this.words.subarray(this.starts[from], this.starts[to])];
  }

  /** Removes the first `count` of `lines` lines. */
  drop(count: number, lines: number): void {
    this.starts.copyWithin(0, count, lines + 1);
  }

  /** Moves the held words to the front. Room takes no memory until it is used, so it grows fast. */
  private makeRoom(lines: number, more: number): void {
    const starts = this.starts.subarray(0, lines + 1);
    const held = this.words.subarray(starts[0], starts[lines]);
    const needed = held.length + more;
    if (1.25 * needed > this.words.length) {
      this.words = new Uint32Array(
        Math.ceil(Math.max(Math.min(16 * needed, AMPLE_TOKENS), 1.5 * needed)),
      );
    }
    this.words.set(held);
    countFromZero(starts);
  }
}

function countFromZero(starts: Uint32Array): void {
  const first = starts[0];
  for (let line = 0; line < starts.length; line++) starts[line] -= first;
}
