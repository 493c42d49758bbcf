// Finds a set of word pairs in a table, which may hold only some of them.
import { firstAtLeast } from '../arrays/arrays.js';
import { defineKernel } from '../kernels/kernel.js';
import type { Threads } from '../threads/threads.js';
import { joined, overRanges, visitRows, type Range } from './ranges.js';
import { gather, type TableShape } from './shape.js';
import type { EntryArray } from './table-arrays.js';
import { pairsOfShape, type WordPairs } from './word-pairs.js';

/** Pair `slots[k]` of the set has the table's entry `entries[k]`. Both lists rise. */
export type Found = Record<'entries' | 'slots', Uint32Array>;

/** Searching a table's row beats reading all of it once it is this many times the longer. */
const SEARCH_RATIO = 32;

/** Finds the pairs of a range. `room` must fit them all, and the result lies in it. */
export function locate(
  pairs: WordPairs,
  table: TableShape,
  room: Found,
  range: Range = { from: 0, to: pairs.columns.length },
): Found {
  const { rowStarts, columns, givenIds, generatedIds } = pairs;
  // One more than a word's entry in the row at hand. What earlier rows left is at most its start.
  const entryAfter = new Uint32Array(table.givenCount);
  let count = 0;
  visitRows(rowStarts, range, (row, from, to) => {
    const start = table.rowStarts[generatedIds[row]];
    const end = table.rowStarts[generatedIds[row] + 1];
    if (end - start <= SEARCH_RATIO * (to - from)) noteRow(table.columns, start, end, entryAfter);
    else {
      const words = table.columns.subarray(start, end);
      for (let k = from; k < to; k++) {
        const rank = Math.min(firstAtLeast(words, givenIds[columns[k]]), words.length - 1);
        entryAfter[words[rank]] = start + rank + 1;
      }
    }
    count = listNoted(pairs, from, to, entryAfter, start, room, count);
  });
  return { entries: room.entries.subarray(0, count), slots: room.slots.subarray(0, count) };
}

function noteRow(words: Uint32Array, entry: number, end: number, entryAfter: Uint32Array): void {
  for (; entry + 3 < end; entry += 4) {
    entryAfter[words[entry]] = entry + 1;
    entryAfter[words[entry + 1]] = entry + 2;
    entryAfter[words[entry + 2]] = entry + 3;
    entryAfter[words[entry + 3]] = entry + 4;
  }
  for (; entry < end; entry++) entryAfter[words[entry]] = entry + 1;
}

/** Which pairs a pruned table holds is hard to predict, so this has no branch. */
function listNoted(
  { columns, givenIds }: WordPairs,
  from: number,
  to: number,
  entryAfter: Uint32Array,
  start: number,
  { entries, slots }: Found,
  count: number,
): number {
  for (let k = from; k < to; k++) {
    const after = entryAfter[givenIds[columns[k]]];
    entries[count] = after - 1;
    slots[count] = k;
    count += +(after > start);
  }
  return count;
}

const locateRange = defineKernel(
  'locate-range',
  (range: Range, { pairs, table }: { pairs: WordPairs; table: TableShape }) => {
    const room = (): Uint32Array => new Uint32Array(range.to - range.from);
    return locate(pairs, table, { entries: room(), slots: room() }, range);
  },
);

/** Finds all the pairs of `shape`, and returns one of the two lists. */
export async function locateAll(
  threads: Threads,
  shape: TableShape,
  table: TableShape,
  list: keyof Found,
): Promise<Uint32Array> {
  const inputs = { pairs: pairsOfShape(shape), table };
  const parts = await overRanges(threads, shape.columns.length, locateRange, {}, inputs);
  return joined(parts.map((found) => found[list]));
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
