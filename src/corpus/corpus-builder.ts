import type { BlockStore } from '../arrays/block-store.js';
import type { Corpus, Partition, Sentences } from './corpus.js';
import { Partitioner, type Span } from './partitioner.js';
import { Vocabulary } from './vocabulary.js';

const NOTHING: Span = { bytes: Buffer.alloc(0), start: 0, end: 0 };

/** Turns lines into a corpus, whose partitions go to `store`. */
export class CorpusBuilder {
  lines = 0;
  private pairs = 0;
  private readonly vocabularies = { source: new Vocabulary(), target: new Vocabulary() };
  private readonly partitions: Partition[] = [];
  private readonly partitioner: Partitioner;

  constructor(
    private readonly store: BlockStore,
    partitionCells?: number,
  ) {
    this.partitioner = new Partitioner(
      this.vocabularies,
      (cut) => this.append(cut),
      partitionCells,
    );
  }

  /** The size of the lines that are in no partition yet. */
  get heldCells(): number {
    return this.partitioner.cells;
  }

  /** How many there would be if no more lines came. */
  get partitionCount(): number {
    return this.partitions.length + this.partitioner.heldParts;
  }

  /** Without a pair, the line only keeps its place. */
  add(pair?: readonly [Span, Span]): void {
    this.lines++;
    if (pair) this.pairs++;
    this.partitioner.add(pair?.[0] ?? NOTHING, pair?.[1] ?? NOTHING);
  }

  /** `parts` bounds how finely the last lines are cut. */
  finish(parts?: number): Corpus {
    this.partitioner.flush(parts);
    const { vocabularies, partitions, lines, pairs } = this;
    return { ...vocabularies, partitions, lines, pairs };
  }

  private append(sentences: Sentences): void {
    const last = this.partitions.at(-1);
    const firstLine = last ? last.firstLine + last.lines : 0;
    const lines = sentences.sourceStarts.length - 1;
    this.partitions.push({ firstLine, lines, sentences: this.store.put(sentences) });
  }
}
