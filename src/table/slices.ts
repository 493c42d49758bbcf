// Moves values between a table and one partition's slice of it, in place.
// A small corpus has one partition, whose slice is all of the table, in the same order.
import { bytesOf, copyBytes, firstWhere, pick } from '../arrays/arrays.js';
import { defineKernel } from '../kernels/kernel.js';
import { wasm } from '../kernels/wasm.js';
import { updateInChunks } from './chunks.js';
import type { SlicePlaces } from './merge-rows.js';

type Placed = SlicePlaces & { tableStarts: Uint32Array; slice: Float32Array };

export const gatherSlice = defineKernel(
  'gather-slice',
  (_: null, arrays: Placed & { table: Float32Array }) => {
    const { rowStarts, ranks, generatedIds, tableStarts, table, slice } = arrays;
    if (slice.length === table.length) copyBytes(bytesOf(table), bytesOf(slice));
    else gatherRows(rowStarts, ranks, pick(tableStarts, generatedIds), table, slice);
    return {};
  },
);

/** Bands share no row, so they can be added at the same time. */
export const addSlice = defineKernel(
  'add-slice',
  ({ band, bands }: { band: number; bands: number }, arrays: Placed & { totals: Float64Array }) => {
    const { rowStarts, ranks, generatedIds, tableStarts, totals, slice } = arrays;
    const [first, last] = [band, band + 1].map((k) => rowAtShare(arrays, k / bands));
    if (slice.length === totals.length) {
      wasm.freeAll();
      const range = { from: rowStarts[first], to: rowStarts[last] };
      updateInChunks(range, [totals, slice], (pointers, _, length) =>
        wasm.addEach(pointers[0], pointers[1], length),
      );
    } else {
      const starts = pick(tableStarts, generatedIds.subarray(first, last));
      addRows(rowStarts.subarray(first), ranks, starts, totals, slice);
    }
    return {};
  },
);

/** Sparse rows cost more for their entries: passing over this many of the table's costs as much as one. */
const SPAN_PER_ENTRY = 4;

/** The row before which `share` of the work of moving a slice lies. */
function rowAtShare({ rowStarts, generatedIds, tableStarts }: Placed, share: number): number {
  const rows = generatedIds.length;
  const workBefore = (row: number): number =>
    rowStarts[row] + tableStarts[generatedIds[row]] / SPAN_PER_ENTRY;
  return share === 1
    ? rows
    : firstWhere(rows, (row) => workBefore(row) >= share * workBefore(rows - 1));
}

// The loops take arrays alone: code that reads a task's object is thrown away when such objects die.
// Taking several entries a turn measures a quarter faster.

function gatherRows(
  rowStarts: Uint32Array,
  ranks: SlicePlaces['ranks'],
  startsInTable: Uint32Array,
  table: Float32Array,
  slice: Float32Array,
): void {
  for (let row = 0; row < startsInTable.length; row++) {
    const start = startsInTable[row];
    const end = rowStarts[row + 1];
    let k = rowStarts[row];
    for (; k + 8 <= end; k += 8) {
      slice[k] = table[start + ranks[k]];
      slice[k + 1] = table[start + ranks[k + 1]];
      slice[k + 2] = table[start + ranks[k + 2]];
      slice[k + 3] = table[start + ranks[k + 3]];
      slice[k + 4] = table[start + ranks[k + 4]];
      slice[k + 5] = table[start + ranks[k + 5]];
      slice[k + 6] = table[start + ranks[k + 6]];
      slice[k + 7] = table[start + ranks[k + 7]];
    }
    for (; k < end; k++) slice[k] = table[start + ranks[k]];
  }
}

function addRows(
  rowStarts: Uint32Array,
  ranks: SlicePlaces['ranks'],
  startsInTable: Uint32Array,
  totals: Float64Array,
  slice: Float32Array,
): void {
  for (let row = 0; row < startsInTable.length; row++) {
    const start = startsInTable[row];
    const end = rowStarts[row + 1];
    let k = rowStarts[row];
    for (; k + 4 <= end; k += 4) {
      const a = start + ranks[k];
      const b = start + ranks[k + 1];
      const c = start + ranks[k + 2];
      const d = start + ranks[k + 3];
      totals[a] += slice[k];
      totals[b] += slice[k + 1];
      totals[c] += slice[k + 2];
      totals[d] += slice[k + 3];
    }
    for (; k < end; k++) totals[start + ranks[k]] += slice[k];
  }
}
