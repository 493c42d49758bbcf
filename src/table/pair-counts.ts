// Counts that bring their own word pairs, for a table that takes in a pair once it has a count.
import { firstAtLeast } from '../arrays/arrays.js';
import { sharedArray } from '../arrays/shared-memory.js';
import { defineKernel } from '../kernels/kernel.js';
import type { Threads } from '../threads/threads.js';
import { overRanges, visitRows, type Range } from './ranges.js';
import type { TableShape } from './shape.js';
import { pairsOfShape, unite, type Sizes, type WordPairs } from './word-pairs.js';

/** A count for each pair of a set. Its rows need not rise. */
export type PairCounts = WordPairs & { counts: Float32Array | Float64Array };

/** A count for each entry of a shape. */
export interface CountedShape {
  readonly shape: TableShape;
  readonly counts: Float64Array;
}

export function pairCountsOf({ shape, counts }: CountedShape): PairCounts {
  return { ...pairsOfShape(shape), counts };
}

/**
 * Adds up the `sets`, over their pairs and those of `known`. Each count is first rounded to `grid`,
 * if there is one, so that the sums are exact in any order.
 */
export async function addPairCounts(
  threads: Threads,
  sets: readonly PairCounts[],
  sizes: Sizes,
  { grid = 0, known }: { grid?: number; known?: TableShape },
): Promise<CountedShape> {
  const shape = await unite(threads, known ? [...sets, pairsOfShape(known)] : sets, sizes);
  const counts = sharedArray(Float64Array, shape.columns.length);
  // Adding this and taking it away again rounds to the grid.
  const shift = 1.5 * 2 ** 52 * grid;
  await overRanges(threads, counts.length, addRows, { shift }, { sets, shape, counts });
  return { shape, counts };
}

type Adding = CountedShape & { sets: readonly PairCounts[] };

/** Takes the rows that start in the range. */
const addRows = defineKernel(
  'add-pair-counts',
  ({ from, to, shift }: Range & { shift: number }, { sets, shape, counts }: Adding) => {
    const { rowStarts, columns } = shape;
    const [first, last] = [from, to].map((entry) => firstAtLeast(rowStarts, entry));
    const rows = sets.map(({ generatedIds }) => firstAtLeast(generatedIds, first));
    const entryOf = new Uint32Array(shape.givenCount);
    visitRows(rowStarts, { from: rowStarts[first], to: rowStarts[last] }, (f, start, end) => {
      for (let entry = start; entry < end; entry++) entryOf[columns[entry]] = entry;
      for (let k = 0; k < sets.length; k++) {
        const { generatedIds } = sets[k];
        while (generatedIds[rows[k]] < f) rows[k]++;
        if (generatedIds[rows[k]] === f) addRow(sets[k], rows[k], entryOf, counts, shift);
      }
    });
  },
);

function addRow(
  { rowStarts, columns, givenIds, counts }: PairCounts,
  row: number,
  entryOf: Uint32Array,
  totals: Float64Array,
  shift: number,
): void {
  for (let k = rowStarts[row], end = rowStarts[row + 1]; k < end; k++) {
    totals[entryOf[givenIds[columns[k]]]] += counts[k] + shift - shift;
  }
}
