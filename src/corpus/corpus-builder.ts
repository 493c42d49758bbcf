import type { BlockStore } from '../arrays/block-store.js';
import type { Corpus, Partition, Sentences } from './corpus.js';
import { Partitioner, type PartitionSink, type Span } from './partitioner.js';
import { Vocabulary } from './vocabulary.js';

const NOTHING: Span = { bytes: Buffer.alloc(0), start: 0, end: 0 };

/** Turns lines into a corpus, whose partitions go to `store`. */
export class CorpusBuilder {
  lines = 0;
  private pairs = 0;
  private readonly vocabularies = { source: new Vocabulary(), target: new Vocabulary() };
  private readonly partitions: Partition[] = [];
  private readonly foreseen: Partition[] = [];
  private readonly partitioner: Partitioner;

  constructor(
    private readonly store: BlockStore,
    partitionCells?: number,
    private readonly onLikely?: (partition: Partition) => void,
  ) {
    const sink: PartitionSink = { keep: (cut) => this.append(this.partitions, cut) };
    if (onLikely) sink.foresee = (cut) => this.append(this.foreseen, cut);
    this.partitioner = new Partitioner(this.vocabularies, sink, partitionCells);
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

  /** A partition that was foreseen rightly keeps its block. */
  private append(partitions: Partition[], sentences: Sentences): void {
    const last = partitions.at(-1);
    const firstLine = last ? last.firstLine + last.lines : 0;
    const lines = sentences.sourceStarts.length - 1;
    const known = this.foreseen.find((p) => p.firstLine === firstLine && p.lines === lines);
    const partition = known ?? { firstLine, lines, sentences: this.store.put(sentences) };
    partitions.push(partition);
    if (!known) this.onLikely?.(partition);
  }
}
