// Moves values between a table and one partition's slice of it, in place.
import { firstAtLeast } from '../arrays/arrays.js';
import { defineKernel } from '../kernels/kernel.js';
import type { SlicePlaces } from './merge-rows.js';

type Placed = SlicePlaces & { tableStarts: Uint32Array; slice: Float32Array };

export const gatherSlice = defineKernel(
  'gather-slice',
  (_: null, arrays: Placed & { table: Float32Array }) => {
    const { rowStarts, ranks, generatedIds, tableStarts, table, slice } = arrays;
    for (let row = 0; row < generatedIds.length; row++) {
      const start = tableStarts[generatedIds[row]];
      for (let k = rowStarts[row], end = rowStarts[row + 1]; k < end; k++) {
        slice[k] = table[start + ranks[k]];
      }
    }
    return {};
  },
);

/** Bands share no row, so they can be added at the same time. */
export const addSlice = defineKernel(
  'add-slice',
  ({ band, bands }: { band: number; bands: number }, arrays: Placed & { totals: Float64Array }) => {
    const { rowStarts, ranks, generatedIds, tableStarts, totals, slice } = arrays;
    const [first, last] = [band, band + 1].map((k) =>
      firstAtLeast(rowStarts, (ranks.length * k) / bands),
    );
    for (let row = first; row < last; row++) {
      const start = tableStarts[generatedIds[row]];
      for (let k = rowStarts[row], end = rowStarts[row + 1]; k < end; k++) {
        totals[start + ranks[k]] += slice[k];
      }
    }
    return {};
  },
);
