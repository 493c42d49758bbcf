// Sums a table's counts by word.
import { addAll, firstAtLeast } from '../arrays/arrays.js';
import { defineKernel } from '../kernels/kernel.js';
import { copyIn, copyOut, wasm } from '../kernels/wasm.js';
import { readInChunks } from './chunks.js';
import { overRanges, type Range, type Workshop } from './ranges.js';
import type { TableShape } from './shape.js';

type Summing = { givenCount: number; extra: number; byRowToo: boolean };
type Counted = { rowStarts: Uint32Array; columns: Uint32Array; counts: Float64Array };

/** `byRow` has the rows from `firstRow` that the range touches. */
export const sumRange = defineKernel(
  'sum-range',
  (settings: Range & Summing, { rowStarts, columns, counts }: Counted) => {
    const { from, to, givenCount, extra, byRowToo } = settings;
    const firstRow = firstAtLeast(rowStarts, from + 1) - 1;
    const rows = byRowToo ? firstAtLeast(rowStarts, to) - firstRow : 0;
    wasm.freeAll();
    const starts = copyIn(rowStarts.subarray(firstRow, firstRow + rows + 1));
    const [byColumn, byRow] = [wasm.newArray(2 * givenCount), wasm.newArray(2 * rows)];
    let row = 0;
    readInChunks(settings, [counts, columns], (pointers, start, length) => {
      wasm.addByColumn(pointers[0], pointers[1], length, extra, byColumn);
      if (byRowToo) row = wasm.addByRow(pointers[0], start, length, starts, row, byRow);
    });
    return {
      byColumn: copyOut(byColumn, new Float64Array(givenCount)),
      byRow: copyOut(byRow, new Float64Array(rows)),
      firstRow: Uint32Array.of(firstRow),
    };
  },
);

/** The sum of each given word's entries, and of each generated word's. */
export async function sumByWord(
  workshop: Workshop,
  { rowStarts, columns, givenCount }: TableShape,
  counts: Float64Array,
  { extra, byRowToo } = { extra: 0, byRowToo: true },
): Promise<[given: Float64Array, generated: Float64Array]> {
  const settings = { givenCount, extra, byRowToo };
  const arrays = { rowStarts, columns, counts };
  const parts = await overRanges(workshop, columns.length, sumRange, settings, arrays);
  const [given, generated] = [new Float64Array(givenCount), new Float64Array(rowStarts.length - 1)];
  for (const { byColumn, byRow, firstRow } of parts) {
    addAll(byColumn, given);
    addAll(byRow, generated.subarray(firstRow[0]));
  }
  return [given, generated];
}

/** count(e): the sum of each given word's entries, each with `extra` added. */
export async function sumByGiven(
  workshop: Workshop,
  shape: TableShape,
  counts: Float64Array,
  extra = 0,
): Promise<Float64Array> {
  return (await sumByWord(workshop, shape, counts, { extra, byRowToo: false }))[0];
}
