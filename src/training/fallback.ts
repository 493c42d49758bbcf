// Tells of the pairs that a model leaves to a simpler one.
import type { Sentences } from '../text/corpus/corpus.js';
import type { IndexedCorpus } from './indexed-corpus.js';

/** What becomes of pairs with more than `longest` tokens on a side. */
export interface Fallback {
  readonly longest: number;
  warning(pairs: number): string;
}

export async function longPairsOfCorpus(indexed: IndexedCorpus, longest: number): Promise<number> {
  return indexed.corpus.pairs - (await indexed.within(longest)).short.corpus.pairs;
}

export function longPairsIn({ sourceStarts, targetStarts }: Sentences, longest: number): number {
  const isLong = (starts: Uint32Array, line: number): boolean =>
    starts[line + 1] - starts[line] > longest;
  let pairs = 0;
  for (let line = 0; line + 1 < sourceStarts.length; line++) {
    if (isLong(sourceStarts, line) || isLong(targetStarts, line)) pairs++;
  }
  return pairs;
}
