import { sharedArray } from '../arrays/arrays.js';
import { defineKernel } from '../kernels/kernel.js';
import { overRanges, type Range, type Workshop } from './ranges.js';
import type { TableShape } from './shape.js';

/** No probability falls below this, so no token's scores sum to zero or to a slow denormal. */
export const LEAST_PROBABILITY = 1e-20;

type Counted = { columns: Uint32Array; counts: Float64Array };

export const sumRange = defineKernel(
  'sum-range',
  ({ from, to, givenCount }: Range & { givenCount: number }, { columns, counts }: Counted) => {
    const totals = new Float64Array(givenCount);
    for (let entry = from; entry < to; entry++) totals[columns[entry]] += counts[entry];
    return { totals };
  },
);

/** count(e): the sum of each given word's entries. */
export async function sumByGiven(
  workshop: Workshop,
  { columns, givenCount }: TableShape,
  counts: Float64Array,
): Promise<Float64Array> {
  const arrays = { columns, counts };
  const parts = await overRanges(workshop, columns.length, sumRange, { givenCount }, arrays);
  const sums = sharedArray(Float64Array, givenCount);
  for (const { totals } of parts) for (let e = 0; e < givenCount; e++) sums[e] += totals[e];
  return sums;
}

export const divideRange = defineKernel(
  'divide-range',
  ({ from, to }: Range, arrays: Counted & { totals: Float64Array; t: Float32Array }) => {
    const { columns, counts, totals, t } = arrays;
    let largestChange = 0;
    for (let entry = from; entry < to; entry++) {
      const total = totals[columns[entry]];
      if (total === 0) continue;
      const share = counts[entry] / total;
      const updated = Math.fround(share > LEAST_PROBABILITY ? share : LEAST_PROBABILITY);
      const change = Math.abs(updated - t[entry]);
      if (change > largestChange) largestChange = change;
      t[entry] = updated;
    }
    return { largestChange: Float64Array.of(largestChange) };
  },
);

/**
 * Sets t(f|e) = count(f, e) / count(e), and returns the largest change (Simion et al., Fig. 3,
 * line 23). A word with no count at all, such as a NULL that is turned off, keeps its values.
 */
export async function normalize(
  workshop: Workshop,
  shape: TableShape,
  counts: Float64Array,
  t: Float32Array,
): Promise<number> {
  const totals = await sumByGiven(workshop, shape, counts);
  const arrays = { columns: shape.columns, counts, totals, t };
  const parts = await overRanges(workshop, t.length, divideRange, {}, arrays);
  return Math.max(...parts.map(({ largestChange }) => largestChange[0]));
}
