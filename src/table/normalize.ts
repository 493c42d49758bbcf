import { sharedArray, sumOf } from '../arrays/arrays.js';
import { defineKernel } from '../kernels/kernel.js';
import { applyExpDigamma } from '../kernels/math.js';
import { addByWord } from './layout.js';
import { overRanges, visitRows, type Range, type Workshop } from './ranges.js';
import type { TableShape } from './shape.js';

/** No probability falls below this, so no token's scores sum to zero or to a slow denormal. */
export const LEAST_PROBABILITY = 1e-20;

/** Below this a word has as good as no count, and 32-bit floats lose their digits. */
const LEAST_DENOMINATOR = 1e-30;

/** t(f|e) = (count(f, e) + perPair) / (count(e) + perWord). */
export interface Smoothing {
  perPair?: number;
  /** `met` is `perPair` for each word that e meets. */
  perWord?: number | 'met';
  /** Takes exp ψ of both: the mean-field estimate under a Dirichlet prior (Riley and Gildea 2012). */
  meanField?: boolean;
}

type Counted = { columns: Uint32Array; counts: Float64Array };

export const sumRange = defineKernel(
  'sum-range',
  (settings: Range & { givenCount: number; extra: number }, { columns, counts }: Counted) => {
    const { from, to, givenCount, extra } = settings;
    const totals = new Float64Array(givenCount);
    for (let entry = from; entry < to; entry++) totals[columns[entry]] += counts[entry] + extra;
    return { totals };
  },
);

/** count(e): the sum of each given word's entries, each with `extra` added. */
export async function sumByGiven(
  workshop: Workshop,
  { columns, givenCount }: TableShape,
  counts: Float64Array,
  extra = 0,
): Promise<Float64Array> {
  const arrays = { columns, counts };
  const parts = await overRanges(workshop, columns.length, sumRange, { givenCount, extra }, arrays);
  const sums = new Float64Array(givenCount);
  for (const { totals } of parts) for (let e = 0; e < givenCount; e++) sums[e] += totals[e];
  return sums;
}

export const sumRows = defineKernel(
  'sum-rows',
  (range: Range, { rowStarts, counts }: { rowStarts: Uint32Array; counts: Float64Array }) => {
    const [rows, sums]: number[][] = [[], []];
    visitRows(rowStarts, range, (row, from, to) => {
      rows.push(row);
      sums.push(sumOf(counts.subarray(from, to)));
    });
    return { rows: Uint32Array.from(rows), sums: Float64Array.from(sums) };
  },
);

/** The sum of each generated word's entries. */
export async function sumByGenerated(
  workshop: Workshop,
  { rowStarts }: TableShape,
  counts: Float64Array,
): Promise<Float64Array> {
  const parts = await overRanges(workshop, counts.length, sumRows, {}, { rowStarts, counts });
  const totals = new Float64Array(rowStarts.length - 1);
  for (const { rows, sums } of parts) addByWord(rows, sums, totals);
  return totals;
}

const CHUNK_ENTRIES = 4096;
const numerators = new Float32Array(CHUNK_ENTRIES);

export const scaleRange = defineKernel(
  'scale-range',
  (settings: Range & Smoothing, arrays: Counted & { scales: Float64Array; t: Float32Array }) => {
    const { from, to, perPair = 0, meanField } = settings;
    const { columns, counts, scales, t } = arrays;
    let largestChange = 0;
    for (let start = from; start < to; start += CHUNK_ENTRIES) {
      const length = Math.min(CHUNK_ENTRIES, to - start);
      for (let k = 0; k < length; k++) numerators[k] = counts[start + k] + perPair;
      if (meanField) applyExpDigamma(numerators);
      for (let k = 0; k < length; k++) {
        const scale = scales[columns[start + k]];
        if (scale === 0) continue;
        const updated = Math.fround(Math.max(numerators[k] * scale, LEAST_PROBABILITY));
        const change = Math.abs(updated - t[start + k]);
        if (change > largestChange) largestChange = change;
        t[start + k] = updated;
      }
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
  smoothing: Smoothing = {},
): Promise<number> {
  const { perPair = 0, perWord = 0, meanField } = smoothing;
  const totals = await sumByGiven(workshop, shape, counts, perWord === 'met' ? perPair : 0);
  const denominators = Float32Array.from(totals, (sum) => sum + (perWord === 'met' ? 0 : perWord));
  if (meanField) applyExpDigamma(denominators);
  const scales = sharedArray(Float64Array, totals.length);
  denominators.forEach((denominator, e) => {
    if (totals[e] > 0 && denominator > LEAST_DENOMINATOR) scales[e] = 1 / denominator;
  });
  const arrays = { columns: shape.columns, counts, scales, t };
  const parts = await overRanges(workshop, t.length, scaleRange, smoothing, arrays);
  return Math.max(...parts.map(({ largestChange }) => largestChange[0]));
}
