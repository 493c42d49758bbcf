// The whole flow. Sorting by target gives c(target), and sorting by source then gives c(source).
import type { LinkedPartition } from '../links/linked-corpus.js';
import type { Side } from '../corpus/corpus.js';
import type { PhaseListener } from '../files/progress.js';
import { BestTranslations } from './best-translations.js';
import { distinctPairs, DROPPED } from './distinct-pairs.js';
import { pairExtractor } from './extract.js';
import { linkedLines } from './linked-lines.js';
import type { PhraseOptions } from './options.js';
import type { PairWriter } from './pair-writer.js';
import { PhrasePair } from './phrase-pair.js';
import type { PhraseWords } from './phrase-words.js';
import type { CountedRecord } from './sorting/records.js';
import { visitAll, type Sorter } from './sorting/sorter.js';

export interface PhraseWork {
  partitions: readonly LinkedPartition[];
  words: Record<Side, PhraseWords>;
  sorter: Sorter;
  writer: PairWriter;
  onPhase?: PhaseListener;
}

const PHASES = ['extracting phrases', 'counting phrases', 'scoring phrases'];
/** A line is far more work than a record. */
const LINES_PER_PAUSE = 2 ** 8;

/** Resolves to the number of pairs that were written. */
export async function writePairs(work: PhraseWork, options: PhraseOptions): Promise<number> {
  const { partitions, words, sorter, writer } = work;
  const { minCount = options.format === 'glossary' ? 2 : 1, minProbability, top } = options;
  const ends = { source: words.source.end, target: words.target.end };
  const report = (phase: number, pairs: number, total: number): void =>
    work.onPhase?.({ name: PHASES[phase], pairs, share: (phase + pairs / total) / PHASES.length });

  const lines = partitions.reduce((sum, partition) => sum + partition.lines, 0);
  const extract = pairExtractor(options.maxLength, ends, (record) => sorter.add(record));
  let done = 0;
  await visitAll(
    linkedLines(partitions, words),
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
    distinctPairs(await sorter.sorted(), ends, minCount),
    (record) => {
      sorter.add(record);
      done += record.count;
    },
    () => report(1, done, occurrences),
  );

  const pair = new PhrasePair(ends.target);
  const isKept = (record: CountedRecord): boolean =>
    record.values[record.groupLength] !== DROPPED &&
    record.count / record.groupCount >= minProbability &&
    writer.wants(pair.read(record));
  const best = top ? new BestTranslations(top, (own) => writer.add(pair.read(own))) : undefined;
  done = 0;
  await visitAll(
    await sorter.sorted(),
    (record) => {
      done += record.count;
      if (!isKept(record)) return;
      if (best) best.add(record);
      else writer.add(pair);
    },
    () => {
      report(2, done, occurrences);
      return writer.flush();
    },
  );
  best?.endGroup();
  return writer.finish();
}
