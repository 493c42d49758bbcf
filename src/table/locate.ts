// Finds a set of word pairs in a table, which may hold only some of them.
import { firstAtLeast } from '../runtime/arrays/arrays.js';
import { sharedArray } from '../runtime/arrays/shared-memory.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { allocate, copyTo, wasm } from '../runtime/kernels/wasm.js';
import type { Threads } from '../runtime/threads/threads.js';
import type { EntryArray } from './format.js';
import { joined, overRanges, visitRows, type Range } from './ranges.js';
import { gather, type TableShape } from './shape.js';
import { loadColumns, pairsOfShape, type WordPairs } from './word-pairs.js';

/** Pair `slots[k]` of the set has the table's entry `entries[k]`. Both lists rise. */
export type Found = Record<'entries' | 'slots', Uint32Array>;

/** Searching a table's row beats reading all of it once it is this many times the longer. */
const SEARCH_RATIO = 32;

/** Finds the pairs of a range. The result lies in the module's memory, until that is next used. */
export function locate(
  pairs: WordPairs,
  table: TableShape,
  range: Range = { from: 0, to: pairs.columns.length },
): Found {
  const { rowStarts, columns, givenIds, generatedIds } = pairs;
  const first = range.from;
  wasm.freeAll();
  const address = loadColumns(pairs, range);
  const [entries, slots] = [0, 1].map(() => allocate(4 * (range.to - first)));
  // One more than a word's entry in the row at hand. What earlier rows left is at most its start.
  const [entryAfter, tableRow] = [
    wasm.newArray(table.givenCount) >>> 0,
    allocate(4 * table.givenCount),
  ];
  const view = (pointer: number, length: number): Uint32Array =>
    new Uint32Array(wasm.memory.buffer, pointer, length);
  const noted = view(entryAfter, table.givenCount);
  let count = 0;
  visitRows(rowStarts, range, (row, from, to) => {
    const start = table.rowStarts[generatedIds[row]];
    const words = table.columns.subarray(start, table.rowStarts[generatedIds[row] + 1]);
    if (words.length <= SEARCH_RATIO * (to - from)) {
      copyTo(tableRow, words);
      wasm.noteRow(tableRow, words.length, start, entryAfter);
    } else {
      for (let k = from; k < to; k++) {
        const rank = Math.min(firstAtLeast(words, givenIds[columns[k]]), words.length - 1);
        noted[words[rank]] = start + rank + 1;
      }
    }
    count = wasm.listNoted(
      address,
      from - first,
      to - first,
      entryAfter,
      start,
      first,
      entries,
      slots,
      count,
    );
  });
  return { entries: view(entries, count), slots: view(slots, count) };
}

type Locating = { pairs: WordPairs; table: TableShape };

const locateRange = defineKernel(
  'locate-range',
  (range: Range & { list: keyof Found }, { pairs, table }: Locating) =>
    locate(pairs, table, range)[range.list].slice(),
);

/** Finds all the pairs of `shape`, and returns one of the two lists. */
export async function locateAll(
  threads: Threads,
  shape: TableShape,
  table: TableShape,
  list: keyof Found,
): Promise<Uint32Array> {
  const inputs = { pairs: pairsOfShape(shape), table };
  return joined(
    Uint32Array,
    await overRanges(threads, shape.columns.length, locateRange, { list }, inputs),
  );
}

const fillRange = defineKernel(
  'locate-values',
  (
    range: Range,
    { pairs, table, array, filled }: Locating & { array: EntryArray; filled: Float32Array },
  ) => {
    const { entries, slots } = locate(pairs, table, range);
    filled.fill(array.absent, range.from, range.to);
    for (let k = 0; k < entries.length; k++) filled[slots[k]] = array.values[entries[k]];
  },
);

/** The table's value for each pair of `shape`. */
export async function valuesOver(
  threads: Threads,
  shape: TableShape,
  table: TableShape,
  array: EntryArray,
): Promise<Float32Array> {
  const filled = sharedArray(Float32Array, shape.columns.length);
  const inputs = { pairs: pairsOfShape(shape), table, array, filled };
  await overRanges(threads, filled.length, fillRange, {}, inputs);
  return filled;
}

/** Fills `slice` with the table's value for each pair of the set. If all were found, `slots` is not read. */
export function fillSlice(
  slice: Float32Array,
  { values, absent }: EntryArray,
  { entries, slots }: Found,
): Float32Array {
  if (entries.length === slice.length) return gather(values, entries, slice);
  slice.fill(absent);
  for (let k = 0; k < entries.length; k++) slice[slots[k]] = values[entries[k]];
  return slice;
}
