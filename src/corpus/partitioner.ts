import { withRoom } from '../arrays/arrays.js';
import type { Sentences } from './corpus.js';
import { TokenEncoder } from './token-encoder.js';
import type { Vocabulary } from './vocabulary.js';

/** A cell is one source token against one target token: the unit of work in every model. */
export const DEFAULT_PARTITION_CELLS = 2 ** 24;
/** The end of the corpus is held back and cut evenly, so that a small corpus uses several threads. */
const TAIL_PARTS = 8;
const SMALLEST_TAIL_SHARE = 1 / 16;
/** A partition numbers its lines, and each side's words, in 16 bits. */
const MAX_NUMBER = 0xffff;
/** More than is held of ordinary text. */
const AMPLE_TOKENS = 2 ** 23;

/** A run of bytes in a buffer. */
export interface Span {
  bytes: Buffer;
  start: number;
  end: number;
}

export function spanOf(text: string): Span {
  const bytes = Buffer.from(text);
  return { bytes, start: 0, end: bytes.length };
}

/** The lines of one side that are in no partition yet, numbered from 0. */
class PendingSide {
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

  /** How many of the first `lines` lines stay within a partition's count of distinct words. */
  linesThatFit(lines: number): number {
    if (this.vocabulary.size <= MAX_NUMBER) return lines;
    const { starts, words } = this;
    const seen = new Uint8Array(this.vocabulary.size);
    for (let line = 0, distinct = 0; line < lines; line++) {
      for (let token = starts[line]; token < starts[line + 1]; token++) {
        distinct += 1 - seen[words[token]];
        seen[words[token]] = 1;
      }
      if (distinct > MAX_NUMBER) return line;
    }
    return lines;
  }

  /** Removes the first `count` of `lines` lines. Their words last until the next line is set. */
  take(count: number, lines: number): [starts: Uint32Array, words: Uint32Array] {
    const { starts } = this;
    const [first] = starts;
    const taken = starts.slice(0, count + 1);
    for (let line = 0; line <= count; line++) taken[line] -= first;
    starts.copyWithin(0, count, lines + 1);
    return [taken, this.words.subarray(first, starts[0])];
  }

  /** Moves the held words to the front. Room takes no memory until it is used, so it grows fast. */
  private makeRoom(lines: number, more: number): void {
    const { starts } = this;
    const [first] = starts;
    const held = this.words.subarray(first, starts[lines]);
    const needed = held.length + more;
    if (1.25 * needed > this.words.length) {
      this.words = new Uint32Array(
        Math.ceil(Math.max(Math.min(16 * needed, AMPLE_TOKENS), 1.5 * needed)),
      );
    }
    this.words.set(held);
    for (let line = 0; line <= lines; line++) starts[line] -= first;
  }
}

/** NULL and the sentence's own bookkeeping count too, so that short and empty lines fill a partition. */
function cellsOf(sourceLength: number, targetLength: number): number {
  return (sourceLength + 1) * (targetLength + 1);
}

/** Cuts a stream of pairs into partitions. The cuts depend on the text and `partitionCells` alone. */
export class Partitioner {
  private readonly source: PendingSide;
  private readonly target: PendingSide;
  private lines = 0;
  /** Of the lines that are held. */
  cells = 0;

  constructor(
    vocabularies: { source: Vocabulary; target: Vocabulary },
    private readonly emit: (sentences: Sentences) => void,
    private readonly partitionCells: number = DEFAULT_PARTITION_CELLS,
  ) {
    this.source = new PendingSide(vocabularies.source);
    this.target = new PendingSide(vocabularies.target);
  }

  add(source: Span, target: Span): void {
    this.cells += cellsOf(this.source.set(this.lines, source), this.target.set(this.lines, target));
    this.lines++;
    const full =
      this.cells > TAIL_PARTS * this.partitionCells || this.lines > TAIL_PARTS * MAX_NUMBER;
    if (full) this.cut(this.partitionCells);
  }

  /** How many partitions the lines that are held would make. */
  get tailParts(): number {
    return Math.min(
      TAIL_PARTS,
      Math.ceil(this.cells / (SMALLEST_TAIL_SHARE * this.partitionCells)),
    );
  }

  /** Emits all the lines that are still held. */
  flush(mostParts = TAIL_PARTS): void {
    let parts = Math.min(mostParts, this.tailParts);
    while (this.lines > 0) this.cut(this.cells / Math.max(1, parts--));
  }

  private cut(wantedCells: number): void {
    let count = 0;
    let cells = 0;
    const available = Math.min(this.lines, MAX_NUMBER);
    const cellsAt = (line: number): number =>
      cellsOf(this.source.length(line), this.target.length(line));
    while (cells < wantedCells && count < available) cells += cellsAt(count++);
    const fitting = Math.min(this.source.linesThatFit(count), this.target.linesThatFit(count));
    while (count > fitting) cells -= cellsAt(--count);
    const [sourceStarts, sourceWords] = this.source.take(count, this.lines);
    const [targetStarts, targetWords] = this.target.take(count, this.lines);
    this.lines -= count;
    this.cells -= cells;
    this.emit({ sourceStarts, sourceWords, targetStarts, targetWords });
  }
}
