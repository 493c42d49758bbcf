import type { Corpus, Partition, Sentences, Side } from '../text/corpus/corpus.js';
import type { Addends, Engine, Terms } from './engine/engine.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { sumByWord } from '../table/by-token.js';
import { renumber } from '../table/index-partition.js';

/** How often each word occurs in some lines, and how many of those have a pair. */
export type WordCounts = Record<Side, Float64Array> & { pairs: number };

export async function countWords(
  engine: Engine,
  { source, target }: Corpus,
  partitions: readonly Partition[],
): Promise<WordCounts> {
  const { sums } = await engine.sum(partitions, {
    ...{ kernel: countInPartition.name, settings: null, tables: [], counts: false },
    sums: { source: source.size, target: target.size, pairs: 1 },
  });
  return { source: sums.source, target: sums.target, pairs: sums.pairs[0] };
}

const countInPartition = defineKernel('count-words', (_: null, sentences: Sentences): Terms => {
  const { sourceStarts: starts, sourceWords, targetWords } = sentences;
  const pairs = starts.reduce((sum, start, k) => sum + Number(start > starts[k - 1]), 0);
  const [source, target] = [sourceWords, targetWords].map((tokens): Addends => {
    const { words, ids } = renumber(tokens);
    const ones = new Float32Array(words.length).fill(1);
    return { values: sumByWord(words, ones, ids.length), places: ids };
  });
  return { counts: [], sums: { source, target, pairs: { values: Float64Array.of(pairs) } } };
});
