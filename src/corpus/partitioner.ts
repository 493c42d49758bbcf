import type { Sentences } from './corpus.js';
import { PendingSide } from './pending-side.js';
import type { Vocabulary } from './vocabulary.js';

/** A cell is one source token against one target token: the unit of work in every model. */
export const DEFAULT_PARTITION_CELLS = 2 ** 24;
/** A corpus of up to so many partitions is cut evenly, so that a small one uses several threads. */
const EVEN_PARTS = 8;
const SMALLEST_SHARE = 1 / 16;
/** A partition numbers its lines, and each side's words, in 16 bits. */
const MAX_NUMBER = 0xffff;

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

/** NULL and the sentence's own bookkeeping count too, so that short and empty lines fill a partition. */
function cellsOf(sourceLength: number, targetLength: number): number {
  return (sourceLength + 1) * (targetLength + 1);
}

interface Extent {
  lines: number;
  cells: number;
}

/** Cuts a stream of pairs into partitions. The cuts depend on the text and `partitionCells` alone. */
export class Partitioner {
  private readonly source: PendingSide;
  private readonly target: PendingSide;
  private lines = 0;
  /** Of the lines that are held. */
  cells = 0;
  /** The partitions that the first held lines would make in a large corpus. */
  private readonly closed: Extent[] = [];
  /** The held lines that are in none of those. */
  private readonly open: Extent = { lines: 0, cells: 0 };
  private isLarge = false;

  constructor(
    vocabularies: { source: Vocabulary; target: Vocabulary },
    /** The sentences last until the next line is added. */
    private readonly keep: (sentences: Sentences) => void,
    private readonly partitionCells: number = DEFAULT_PARTITION_CELLS,
  ) {
    this.source = new PendingSide(vocabularies.source);
    this.target = new PendingSide(vocabularies.target);
  }

  add(source: Span, target: Span): void {
    const { open } = this;
    const cells = cellsOf(this.source.set(this.lines, source), this.target.set(this.lines, target));
    this.lines++;
    this.cells += cells;
    open.lines++;
    open.cells += cells;
    while (open.cells > this.partitionCells || open.lines > MAX_NUMBER) this.close();
  }

  /** How many partitions the lines that are held would make. */
  get heldParts(): number {
    const wanted = Math.ceil(this.cells / (SMALLEST_SHARE * this.partitionCells));
    return Math.min(this.isLarge ? 1 : EVEN_PARTS, wanted);
  }

  /** Emits all the lines that are still held. */
  flush(mostParts = EVEN_PARTS): void {
    let parts = Math.min(mostParts, this.heldParts);
    while (this.lines > 0) this.cut(this.extent(0, this.cells / Math.max(1, parts--)));
  }

  /** Ends a full partition. It is held, with all before it, until the corpus proves to be large. */
  private close(): void {
    const from = this.lines - this.open.lines;
    const full = this.extent(from, this.partitionCells);
    this.open.lines -= full.lines;
    this.open.cells -= full.cells;
    this.isLarge ||= this.closed.length + 1 === EVEN_PARTS;
    this.closed.push(full);
    if (this.isLarge) for (const extent of this.closed.splice(0)) this.cut(extent);
  }

  private cut({ lines, cells }: Extent): void {
    this.keep(this.sentences(0, lines));
    this.source.drop(lines, this.lines);
    this.target.drop(lines, this.lines);
    this.lines -= lines;
    this.cells -= cells;
  }

  /** The size of a partition that starts at the held line `from`. */
  private extent(from: number, wantedCells: number): Extent {
    const { source, target } = this;
    const cellsAt = (line: number): number => cellsOf(source.length(line), target.length(line));
    const available = Math.min(this.lines, from + MAX_NUMBER);
    let [to, cells] = [from, 0];
    while (cells < wantedCells && to < available) cells += cellsAt(to++);
    const fitting = Math.min(
      source.endWithin(from, to, MAX_NUMBER),
      target.endWithin(from, to, MAX_NUMBER),
    );
    while (to > fitting) cells -= cellsAt(--to);
    return { lines: to - from, cells };
  }

  private sentences(from: number, to: number): Sentences {
    const [sourceStarts, sourceWords] = this.source.lines(from, to);
    const [targetStarts, targetWords] = this.target.lines(from, to);
    return { sourceStarts, sourceWords, targetStarts, targetWords };
  }
}
