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

export interface PartitionSink {
  /** The sentences last until the next line is added. */
  keep(sentences: Sentences): void;
  /** Gets the first partitions early, as they will be cut if the corpus proves to be large. */
  foresee?(sentences: Sentences): void;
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
  /** Until it is, every line is held. */
  private isLarge = false;
  private readonly foreseen: Extent = { lines: 0, cells: 0 };

  constructor(
    vocabularies: { source: Vocabulary; target: Vocabulary },
    private readonly sink: PartitionSink,
    private readonly partitionCells: number = DEFAULT_PARTITION_CELLS,
  ) {
    this.source = new PendingSide(vocabularies.source);
    this.target = new PendingSide(vocabularies.target);
  }

  add(source: Span, target: Span): void {
    this.cells += cellsOf(this.source.set(this.lines, source), this.target.set(this.lines, target));
    this.lines++;
    const { lines, cells, foreseen } = this;
    this.isLarge ||= this.overflow(EVEN_PARTS, lines, cells);
    if (this.isLarge)
      while (this.overflow(1, this.lines, this.cells)) this.cut(this.partitionCells);
    else if (this.overflow(1, lines - foreseen.lines, cells - foreseen.cells)) this.foresee();
  }

  /** How many partitions the lines that are held would make. */
  get heldParts(): number {
    const wanted = Math.ceil(this.cells / (SMALLEST_SHARE * this.partitionCells));
    return Math.min(this.isLarge ? 1 : EVEN_PARTS, wanted);
  }

  /** Emits all the lines that are still held. */
  flush(mostParts = EVEN_PARTS): void {
    let parts = Math.min(mostParts, this.heldParts);
    while (this.lines > 0) this.cut(this.cells / Math.max(1, parts--));
  }

  private overflow(parts: number, lines: number, cells: number): boolean {
    return cells > parts * this.partitionCells || lines > parts * MAX_NUMBER;
  }

  private cut(wantedCells: number): void {
    const { lines, cells } = this.extent(0, wantedCells);
    this.sink.keep(this.sentences(0, lines));
    this.source.drop(lines, this.lines);
    this.target.drop(lines, this.lines);
    this.lines -= lines;
    this.cells -= cells;
  }

  private foresee(): void {
    const { foreseen } = this;
    const { lines, cells } = this.extent(foreseen.lines, this.partitionCells);
    this.sink.foresee?.(this.sentences(foreseen.lines, foreseen.lines + lines));
    foreseen.lines += lines;
    foreseen.cells += cells;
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
