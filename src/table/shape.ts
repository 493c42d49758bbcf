import { firstAtLeast, type NumberArray } from '../runtime/arrays/arrays.js';
import { sharedArray, typeOf } from '../runtime/arrays/shared-memory.js';
import { spareArray } from '../runtime/arrays/spare-arrays.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import type { Threads } from '../runtime/threads/threads.js';
import { overRanges, type Range } from './ranges.js';

/**
 * Which word pairs a table holds, as compressed sparse rows: generated word f has the entries from
 * `rowStarts[f]` to `rowStarts[f + 1]`, and `columns` names their given words. Probabilities and
 * counts are plain arrays in the same order. In training each row rises, so NULL comes first.
 */
export interface TableShape {
  readonly rowStarts: Uint32Array;
  readonly columns: Uint32Array;
  /** The size of the given vocabulary, NULL included. */
  readonly givenCount: number;
}

/** Sets `picked[k]` to `values[entries[k]]`. */
export function gather<T extends NumberArray>(values: T, entries: Uint32Array, picked: T): T {
  let k = 0;
  // V8 checks each array once for each turn of a loop, so four at a time is twice as fast.
  for (const end = entries.length - 3; k < end; k += 4) {
    picked[k] = values[entries[k]];
    picked[k + 1] = values[entries[k + 1]];
    picked[k + 2] = values[entries[k + 2]];
    picked[k + 3] = values[entries[k + 3]];
  }
  for (; k < entries.length; k++) picked[k] = values[entries[k]];
  return picked;
}

type Gathering = Record<'values' | 'picked', NumberArray> & { entries: Uint32Array };

const gatherRange = defineKernel(
  'gather-range',
  ({ from, to }: Range, { values, entries, picked }: Gathering) =>
    void gather(values, entries.subarray(from, to), picked.subarray(from, to)),
);

/** Like `gather`, for any number of entries. */
export async function valuesAt<T extends NumberArray>(
  threads: Threads,
  values: T,
  entries: Uint32Array,
): Promise<T> {
  const picked = spareArray(typeOf(values), entries.length);
  await overRanges(threads, entries.length, gatherRange, {}, { values, entries, picked });
  return picked;
}

/** The shape that has only these `entries`, which must rise. */
export async function shapeAt(
  threads: Threads,
  { rowStarts, columns, givenCount }: TableShape,
  entries: Uint32Array,
): Promise<TableShape> {
  const starts = sharedArray(Uint32Array, rowStarts.length);
  rowStarts.forEach((start, f) => (starts[f] = firstAtLeast(entries, start)));
  return { rowStarts: starts, columns: await valuesAt(threads, columns, entries), givenCount };
}
