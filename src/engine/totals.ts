// The sums of one pass, while they are being added up.
import { mapValues } from '../arrays/arrays.js';
import type { Partition } from '../corpus/corpus.js';
import type { SumPass, Totals } from './engine.js';
import { gridFor, newSum, type ExactSum } from './exact-sum.js';

/** A token adds at most 1 to a count, and to any other sum at most a logarithm. */
const MOST_PER_TOKEN = { counts: 1, sums: 2 ** 10 };

export type Grids = Record<keyof Totals, number>;

/** They depend on the whole pass's partitions alone. A partition has fewer tokens than bytes. */
export function gridsFor(partitions: readonly Partition[]): Grids {
  const tokens = partitions.reduce((sum, { sentences }) => sum + sentences.length / 4, 0);
  return mapValues(MOST_PER_TOKEN, (most) => gridFor(partitions.length, most * tokens)) as Grids;
}

export function newTotals({ tables, counts, sums }: SumPass): Totals<ExactSum> {
  return {
    counts: counts ? tables.map(({ shape }) => newSum(shape.columns.length)) : [],
    sums: mapValues(sums, newSum),
  };
}

export function mapTotals<From, To>(totals: Totals<From>, change: (sum: From) => To): Totals<To> {
  return { counts: totals.counts.map(change), sums: mapValues(totals.sums, change) };
}
