// Threads share the moving of some slices by bands of the table's rows.
import type { Slice } from '../table/slices.js';

/** A power of two, as is each number of bands, so that a wide band is exactly some narrow ones. */
export const MOST_BANDS = 16;
const LEAST_BAND_ENTRIES = 2 ** 17;

export function bandsFor(slices: readonly Slice[], wanted: number): number {
  const entries = slices.reduce((sum, { values }) => sum + values.length, 0);
  let bands = 1;
  while (bands < Math.min(wanted, entries / LEAST_BAND_ENTRIES, MOST_BANDS)) bands *= 2;
  return bands;
}
