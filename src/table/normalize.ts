import { eachIndex } from '../runtime/arrays/each-index.js';
import { sharedArray } from '../runtime/arrays/shared-memory.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { applyExpDigamma } from '../runtime/kernels/math.js';
import { allocate, copyIn, copyTo, wasm } from '../runtime/kernels/wasm.js';
import type { Threads } from '../runtime/threads/threads.js';
import { CHUNK_ENTRIES, updateInChunks } from './chunks.js';
import { overRanges, type Range } from './ranges.js';
import type { TableShape } from './shape.js';
import { sumByGiven } from './sums.js';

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

const NULL_COLUMNS = new Uint32Array(3);

const divideRange = defineKernel(
  'divide-range',
  (settings: Range & Smoothing, arrays: Counted & Record<'denominators' | 't', Float32Array>) => {
    const { perPair = 0, meanField } = settings;
    wasm.freeAll();
    const denominators = copyIn(arrays.denominators);
    const numerators = allocate(4 * CHUNK_ENTRIES);
    let largestChange = 0;
    const tables = [arrays.t, arrays.counts, arrays.columns];
    updateInChunks(settings, tables, ([t, counts, columns], _, length) => {
      // The last vector looks up columns past the end, which must be real ones.
      copyTo(columns + 4 * length, NULL_COLUMNS);
      wasm.narrowAll(counts, perPair, numerators, length);
      if (meanField) wasm.expDigammaAll(numerators, length);
      const change = wasm.divideAll(
        numerators,
        columns,
        denominators,
        LEAST_PROBABILITY,
        t,
        length,
      );
      largestChange = Math.max(largestChange, change);
    });
    return largestChange;
  },
);

/**
 * Sets t(f|e) = count(f, e) / count(e), and returns the largest change (Simion et al., Fig. 3,
 * line 23). A word with no count at all, such as a NULL that is turned off, keeps its values.
 */
export async function normalize(
  threads: Threads,
  shape: TableShape,
  counts: Float64Array,
  t: Float32Array,
  smoothing: Smoothing = {},
): Promise<number> {
  const { perPair = 0, perWord = 0, meanField } = smoothing;
  const totals = await sumByGiven(threads, shape, counts, perWord === 'met' ? perPair : 0);
  const denominators = sharedArray(Float32Array, totals.length);
  const extra = perWord === 'met' ? 0 : perWord;
  eachIndex(0, totals.length, (e) => (denominators[e] = totals[e] + extra));
  if (meanField) applyExpDigamma(denominators);
  eachIndex(0, totals.length, (e) => {
    if (!(totals[e] > 0 && denominators[e] > LEAST_DENOMINATOR)) denominators[e] = 0;
  });
  const arrays = { columns: shape.columns, counts, denominators, t };
  const parts = await overRanges(threads, t.length, divideRange, smoothing, arrays);
  return Math.max(0, ...parts);
}
