// The whole flow. Sorting by target gives c(target), and sorting by source then gives c(source).
import type { Output } from '../../runtime/files/output.js';
import type { LinkedCorpus } from '../../text/links/linked-corpus.js';
import type { Side } from '../../text/corpus/corpus.js';
import type { PhaseListener } from '../../runtime/files/progress.js';
import { DROPPED } from './distinct-pairs.js';
import { pairExtractor, type PairPlace } from './extract.js';
import { linkedLines, type LinkedLine } from './linked-lines.js';
import type { PhraseOptions } from './options.js';
import type { PhraseWords } from './phrase-words.js';
import { sharedLength, type CountedRecord } from './sorting/records.js';
import { visitAll, type Sorter } from './sorting/sorter.js';

export interface PhraseWork {
  corpus: LinkedCorpus;
  words: Record<Side, PhraseWords>;
  sorter: Sorter;
  output: Output;
  onPhase?: PhaseListener;
}

/** An output format. It sees every line, and says what to sort. */
export interface PhraseWriter {
  see(line: LinkedLine): void;
  /** A record whose group is the pair's target, or none for a pair that it has no use for. */
  occurrence(line: LinkedLine, place: PairPlace): CountedRecord | undefined;
  /** From the sorted occurrences to a record for each pair, whose group is the source. */
  distinct(occurrences: Iterable<CountedRecord>, minCount: number): Iterable<CountedRecord>;
  /** Gets the records of `distinct` that are kept, sorted by source. */
  add(pair: CountedRecord): void;
  /** Writes the lines that `add` has made so far. */
  flush?(): Promise<void>;
  /** Resolves to the number of pairs that were written. */
  finish(): Promise<number>;
}

const PHASES = ['extracting phrases', 'counting phrases', 'scoring phrases'];
/** A line is far more work than a record. */
const LINES_PER_PAUSE = 2 ** 8;

/** Resolves to the number of pairs that were written. */
export async function writePairs(
  work: PhraseWork,
  writer: PhraseWriter,
  options: PhraseOptions,
): Promise<number> {
  const { corpus, words, sorter } = work;
  const { minCount = options.format === 'glossary' ? 2 : 1, minProbability, top } = options;
  const report = (phase: number, pairs: number, total: number): void =>
    work.onPhase?.({ name: PHASES[phase], pairs, share: (phase + pairs / total) / PHASES.length });

  const lines = corpus.partitions.reduce((sum, partition) => sum + partition.lines, 0);
  const extract = pairExtractor(options.maxLength, (line, place) => {
    const record = writer.occurrence(line, place);
    if (record) sorter.add(record);
  });
  let done = 0;
  await visitAll(
    linkedLines(corpus, words, options.format === 'glossary'),
    (line) => {
      writer.see(line);
      extract(line);
      done++;
    },
    () => report(0, done, lines),
    LINES_PER_PAUSE,
  );

  const occurrences = sorter.added;
  done = 0;
  await visitAll(
    writer.distinct(await sorter.sorted(), minCount),
    (record) => {
      sorter.add(record);
      done += record.count;
    },
    () => report(1, done, occurrences),
  );

  const isKept = (record: CountedRecord): boolean =>
    record.values[record.groupLength] !== DROPPED &&
    record.count / record.groupCount >= minProbability;
  const best = top ? new BestTranslations(top, (own) => writer.add(own)) : undefined;
  done = 0;
  await visitAll(
    await sorter.sorted(),
    (record) => {
      done += record.count;
      if (!isKept(record)) return;
      if (best) best.add(record);
      else writer.add(record);
    },
    () => {
      report(2, done, occurrences);
      return writer.flush?.();
    },
  );
  best?.endGroup();
  return writer.finish();
}

/** Passes on the `top` most frequent records of each group, in their order. Earlier ones win ties. */
class BestTranslations {
  private held: CountedRecord[] = [];
  /** A record must beat this, once `top` are held. */
  private leastCount = 0;

  constructor(
    private readonly top: number,
    private readonly use: (record: CountedRecord) => void,
  ) {}

  add(record: CountedRecord): void {
    if (this.held.length > 0 && sharedLength(this.held[0], record) < record.groupLength)
      this.endGroup();
    if (record.count > this.leastCount) this.held.push(record.copy());
    if (this.held.length >= 2 * this.top) this.prune();
  }

  endGroup(): void {
    if (this.held.length > this.top) this.prune();
    for (const record of this.held) this.use(record);
    this.held = [];
    this.leastCount = 0;
  }

  private prune(): void {
    const best = this.held.toSorted((a, b) => b.count - a.count).slice(0, this.top);
    const kept = new Set(best);
    this.held = this.held.filter((record) => kept.has(record));
    this.leastCount = best[best.length - 1].count;
  }
}
