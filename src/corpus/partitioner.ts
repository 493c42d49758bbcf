import type { Sentences } from './corpus.js';
import { PendingSide } from './pending-side.js';
import type { Vocabulary } from './vocabulary.js';

/** A cell is one source token against one target token: the unit of work in every model. */
export const DEFAULT_PARTITION_CELLS = 2 ** 24;
/** The end of the corpus is held back and cut evenly, so that a small corpus uses several threads. */
const TAIL_PARTS = 8;
const SMALLEST_TAIL_SHARE = 1 / 16;
/** A partition numbers its lines, and each side's words, in 16 bits. */
const MAX_NUMBER = 0xffff;
/** As many as one thread can index in both directions while the held lines are read. */
const FORESEEN_PARTS = 2;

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
  /** Gets the first partitions early, as they will be cut if enough text follows. */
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
  private readonly foreseen = { parts: 0, lines: 0, cells: 0 };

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
    const full =
      this.cells > TAIL_PARTS * this.partitionCells || this.lines > TAIL_PARTS * MAX_NUMBER;
    if (full) this.cut(this.partitionCells);
    else if (this.canForesee) this.foresee();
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
    const { lines, cells } = this.extent(0, wantedCells);
    this.sink.keep(this.sentences(0, lines));
    this.source.drop(lines, this.lines);
    this.target.drop(lines, this.lines);
    this.lines -= lines;
    this.cells -= cells;
    this.foreseen.parts = FORESEEN_PARTS;
  }

  private get canForesee(): boolean {
    const { parts, cells } = this.foreseen;
    return parts < FORESEEN_PARTS && this.cells - cells >= this.partitionCells;
  }

  private foresee(): void {
    const { foreseen } = this;
    const { lines, cells } = this.extent(foreseen.lines, this.partitionCells);
    this.sink.foresee?.(this.sentences(foreseen.lines, foreseen.lines + lines));
    foreseen.parts++;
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
