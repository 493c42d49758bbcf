// Work on a whole table, which the threads share by ranges of its entries.
import { bytesOf, copyBytes, firstAtLeast, type NumberArray } from '../runtime/arrays/arrays.js';
import { eachIndex } from '../runtime/arrays/each-index.js';
import { sharedArray, type ArrayType } from '../runtime/arrays/shared-memory.js';
import { defineKernel, type Kernel } from '../runtime/kernels/kernel.js';
import type { Threads } from '../runtime/threads/threads.js';

export interface Range {
  from: number;
  to: number;
}

const MOST_RANGES = 64;
const LEAST_RANGE_ENTRIES = 2 ** 18;

/** The ranges depend on the table's size alone, so a sum over them has the same bits everywhere. */
export function overRanges<Settings, In, Out>(
  threads: Threads,
  entries: number,
  kernel: Kernel<Settings & Range, In, Out>,
  settings: Settings,
  inputs: In,
  leastEntries = LEAST_RANGE_ENTRIES,
): Promise<Out[]> {
  // Each range costs a message and a sum per word, so a larger table has both more and longer ones.
  const count = Math.min(MOST_RANGES, Math.ceil(Math.sqrt(entries / leastEntries)));
  const bound = (k: number): number => Math.floor((entries * k) / count);
  return Promise.all(
    Array.from({ length: count }, (_, k) =>
      threads.call(kernel, { ...settings, from: bound(k), to: bound(k + 1) }, inputs),
    ),
  );
}

/** Calls `visit` with each row that has entries in `range`, and those entries. */
export function visitRows(
  rowStarts: Uint32Array,
  { from, to }: Range,
  visit: (row: number, from: number, to: number) => void,
): void {
  eachIndex(firstAtLeast(rowStarts, from + 1) - 1, firstAtLeast(rowStarts, to), (row) =>
    visit(row, Math.max(from, rowStarts[row]), Math.min(to, rowStarts[row + 1])),
  );
}

type Values = Float32Array | Float64Array;

const PATTERN_ENTRIES = 2 ** 14;

const fillRange = defineKernel(
  'fill-range',
  ({ from, to, value }: Range & { value: number }, values: Values) => {
    // A typed array's own `fill` writes shared memory one number at a time.
    const pattern = values.slice(0, PATTERN_ENTRIES).fill(value);
    for (let start = from; start < to; start += PATTERN_ENTRIES) {
      copyBytes(
        bytesOf(pattern.subarray(0, to - start)),
        bytesOf(values.subarray(start, Math.min(to, start + PATTERN_ENTRIES))),
      );
    }
  },
);

export async function filled<T extends Values>(
  threads: Threads,
  values: T,
  value: number,
): Promise<T> {
  await overRanges(threads, values.length, fillRange, { value }, values);
  return values;
}

/** Joins the ranges' lists into one shared array. */
export function joined<T extends NumberArray>(Type: ArrayType<T>, lists: readonly T[]): T {
  const all = sharedArray(
    Type,
    lists.reduce((sum, { length }) => sum + length, 0),
  );
  let at = 0;
  for (const list of lists)
    copyBytes(bytesOf(list), bytesOf(all.subarray(at, (at += list.length))));
  return all;
}
