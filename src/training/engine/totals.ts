// The sums of one pass, while they are being added up.
import { mapValues } from '../../runtime/arrays/arrays.js';
import type { Partition } from '../../text/corpus/corpus.js';
import type { Threads } from '../../runtime/threads/threads.js';
import { isSparse, type SumPass, type Totals } from './engine.js';
import { gridFor, newSum, type ExactSum } from './exact-sum.js';
import { PairSum } from './pair-sum.js';

/** A token adds at most 1 to a count, and to any other sum at most a logarithm. */
const MOST_PER_TOKEN = { counts: 1, sums: 2 ** 10 };

/** With sparse tables, a partition gives a term for each of its spans of lines. */
const MOST_SPANS = 16;

export type Grids = Record<keyof Totals, number>;

/** They depend on the whole pass's partitions alone. A partition has fewer tokens than bytes. */
export function gridsFor(partitions: readonly Partition[]): Grids {
  const tokens = partitions.reduce((sum, { sentences }) => sum + sentences.length / 4, 0);
  return {
    counts: gridFor(partitions.length, MOST_PER_TOKEN.counts * tokens),
    sums: gridFor(MOST_SPANS * partitions.length, MOST_PER_TOKEN.sums * tokens),
    // One double holds such a sum exactly.
    pairs: 2 ** 51 * gridFor(1, MOST_PER_TOKEN.counts * tokens),
  };
}

export function newTotals({ tables, counts, sums }: SumPass): Totals<ExactSum> {
  return {
    counts: counts ? tables.map(({ shape }) => newSum(shape.columns.length)) : [],
    pairs: [],
    sums: mapValues(sums, newSum),
  };
}

export function newPairSums(threads: Threads, pass: SumPass, grids: Grids): PairSum[] {
  if (!isSparse(pass)) return [];
  return pass.tables.map(({ numbering }) => new PairSum(threads, numbering, grids.pairs));
}

export function mapTotals<From, To>(totals: Totals<From>, change: (sum: From) => To): Totals<To> {
  return { ...totals, counts: totals.counts.map(change), sums: mapValues(totals.sums, change) };
}
