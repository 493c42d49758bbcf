// Sums a table's counts by word.
import { addAll, firstAtLeast } from '../runtime/arrays/arrays.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { copyOut, wasm } from '../runtime/kernels/wasm.js';
import type { Threads } from '../runtime/threads/threads.js';
import { readInChunks } from './chunks.js';
import { overRanges, visitRows, type Range } from './ranges.js';
import type { TableShape } from './shape.js';

type Summing = { givenCount: number; extra: number; byRowToo: boolean };
type Counted = { rowStarts: Uint32Array; columns: Uint32Array; counts: Float64Array };

/** `byRow` has the rows from `firstRow` that the range touches. */
const sumRange = defineKernel(
  'sum-range',
  (settings: Range & Summing, { rowStarts, columns, counts }: Counted) => {
    const { from, to, givenCount, extra, byRowToo } = settings;
    const firstRow = firstAtLeast(rowStarts, from + 1) - 1;
    const byRow = new Float64Array(byRowToo ? firstAtLeast(rowStarts, to) - firstRow : 0);
    wasm.freeAll();
    const byColumn = wasm.newArray(2 * givenCount);
    readInChunks(settings, [counts, columns], ([chunk, ids], start, length) => {
      wasm.addByColumn(chunk, ids, length, extra, byColumn);
      if (!byRowToo) return;
      visitRows(rowStarts, { from: start, to: start + length }, (row, first, end) => {
        const k = row - firstRow;
        byRow[k] = wasm.addToSum(byRow[k], chunk + 8 * (first - start), end - first);
      });
    });
    return {
      byColumn: copyOut(byColumn, new Float64Array(givenCount)),
      byRow,
      firstRow,
    };
  },
);

/** The sum of each given word's entries, and of each generated word's. */
export async function sumByWord(
  threads: Threads,
  { rowStarts, columns, givenCount }: TableShape,
  counts: Float64Array,
  { extra, byRowToo } = { extra: 0, byRowToo: true },
): Promise<[given: Float64Array, generated: Float64Array]> {
  const settings = { givenCount, extra, byRowToo };
  const arrays = { rowStarts, columns, counts };
  const parts = await overRanges(threads, columns.length, sumRange, settings, arrays);
  const [given, generated] = [new Float64Array(givenCount), new Float64Array(rowStarts.length - 1)];
  for (const { byColumn, byRow, firstRow } of parts) {
    addAll(byColumn, given);
    addAll(byRow, generated.subarray(firstRow));
  }
  return [given, generated];
}

/** count(e): the sum of each given word's entries, each with `extra` added. */
export async function sumByGiven(
  threads: Threads,
  shape: TableShape,
  counts: Float64Array,
  extra = 0,
): Promise<Float64Array> {
  return (await sumByWord(threads, shape, counts, { extra, byRowToo: false }))[0];
}
