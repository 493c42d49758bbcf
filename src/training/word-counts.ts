import type { Corpus, Partition, Sentences, Side } from '../text/corpus/corpus.js';
import type { Addends, Engine, Terms } from './engine/engine.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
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
  const [source, target] = [sentences.sourceWords, sentences.targetWords].map((tokens): Addends => {
    const { words, ids } = renumber(tokens);
    return { values: countNumbers(words, ids.length), places: ids };
  });
  const pairs = { values: Float64Array.of(pairsIn(sentences)) };
  return { counts: [], sums: { source, target, pairs } };
});

function countNumbers(words: Uint16Array, distinct: number): Float64Array {
  const counts = new Float64Array(distinct);
  for (let token = 0; token < words.length; token++) counts[words[token]]++;
  return counts;
}

function pairsIn({ sourceStarts: starts }: Sentences): number {
  let pairs = 0;
  for (let line = 1; line < starts.length; line++) pairs += Number(starts[line] > starts[line - 1]);
  return pairs;
}
