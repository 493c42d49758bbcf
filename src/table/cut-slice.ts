// The slice of a table that grows: its own entries for a partition's words, whether they meet or not.
import { arrayIn, type Allocate } from '../arrays/block.js';
import { eachIndex } from '../arrays/each-index.js';
import type { Slice, WordIndex } from './index-partition.js';
import type { TableShape } from './shape.js';

/** `entries` has the table's entry for each pair of the slice. `room` is asked once for each array. */
export function cutSlice(
  { givenIds, generatedIds }: WordIndex,
  table: TableShape,
  room: (name: string) => Allocate,
): Slice & { entries: Uint32Array } {
  const numbers = new Uint16Array(table.givenCount);
  givenIds.forEach((e, number) => (numbers[e] = number));
  const lengthOf = (f: number): number => table.rowStarts[f + 1] - table.rowStarts[f];
  // Only the pages that are written take memory.
  const most = generatedIds.reduce((sum, f) => sum + Math.min(lengthOf(f), givenIds.length), 1);
  const columns = arrayIn(room('columns'), Uint16Array, most);
  const entries = arrayIn(room('entries'), Uint32Array, most);
  const rowStarts = new Uint32Array(generatedIds.length + 1);
  eachIndex(0, generatedIds.length, (row) => {
    const f = generatedIds[row];
    rowStarts[row + 1] = cutRow(table, f, numbers, columns, entries, rowStarts[row]);
  });
  const count = rowStarts[generatedIds.length];
  return { rowStarts, columns: columns.subarray(0, count), entries: entries.subarray(0, count) };
}

/** Which words the partition has is hard to predict, so this has no branch. */
function cutRow(
  { rowStarts, columns: words }: TableShape,
  f: number,
  numbers: Uint16Array,
  columns: Uint16Array,
  entries: Uint32Array,
  count: number,
): number {
  for (let entry = rowStarts[f], end = rowStarts[f + 1]; entry < end; entry++) {
    const number = numbers[words[entry]];
    columns[count] = number;
    entries[count] = entry;
    count += -number >>> 31;
  }
  return count;
}
