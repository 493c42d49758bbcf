// A sparse table's slice: its entries for the words of some lines, whether those words meet or not.
import { firstAtLeast, withRoom } from '../runtime/arrays/arrays.js';
import { arrayIn, reusableBuffer, type Allocate } from '../runtime/arrays/block.js';
import { noteShortLived } from '../runtime/arrays/shared-memory.js';
import type { Sentences } from '../text/corpus/corpus.js';
import type { EntryArray } from './format.js';
import type { Slice, WordIndex } from './index-partition.js';
import type { TableShape } from './shape.js';

/** A slice's pairs, and their values in each of the table's arrays by entry. */
export type FilledSlice = Slice & { values: Record<string, Float32Array> };

/** Searching a table's row beats reading all of it once it has this many entries for each word. */
const SEARCH_RATIO = 16;

/** About what an index and a kernel leave behind. */
const BYTES_PER_TOKEN = 32;

const buffers = new Map<string, Allocate>();

/** By the table's id, a given word's number in the slice at hand. All are 0 between slices. */
let numbers = new Uint16Array(0);

/** How many cells to cut one slice for. Fewer take less memory, but each cut reads much of the table. */
export function spanCells({ columns }: TableShape): number {
  return Math.max(2 ** 21, columns.length);
}

/** Call it before cutting the slices for a span of lines, since those for the last span are garbage by then. */
export function noteSlices({ sourceWords, targetWords }: Sentences): void {
  noteShortLived(BYTES_PER_TOKEN * (sourceWords.length + targetWords.length));
}

/** This thread's memory for one array of a pass's table. The next slice overwrites it. */
export function room(table: number, name: string): Allocate {
  const allocate = buffers.get(`${table} ${name}`) ?? reusableBuffer();
  buffers.set(`${table} ${name}`, allocate);
  return allocate;
}

/**
 * The table must have one array by entry. A word whose id is past the table's end has no entries.
 * `table` numbers the room to use.
 */
export function sparseSlice(
  index: WordIndex,
  shape: TableShape,
  byEntry: Readonly<Record<string, EntryArray>>,
  table: number,
): FilledSlice {
  const { generatedIds } = index;
  const givenIds = index.givenIds.subarray(0, firstAtLeast(index.givenIds, shape.givenCount));
  const rows = firstAtLeast(generatedIds, shape.rowStarts.length - 1);
  // Only the pages that are written take memory.
  const most = 1 + mostEntries(shape, generatedIds.subarray(0, rows), givenIds.length);
  const columns = arrayIn(room(table, 'columns'), Uint16Array, most);
  const [[name, { values }]] = Object.entries(byEntry);
  const own = arrayIn(room(table, name), Float32Array, most);
  const rowStarts = new Uint32Array(generatedIds.length + 1);

  numbers = withRoom(numbers, shape.givenCount);
  numberWords(givenIds, 1);
  const slice = { rowStarts, columns, values: own };
  copyRows(
    { rowStarts: shape.rowStarts, columns: shape.columns, values },
    generatedIds.subarray(0, rows),
    givenIds,
    slice,
  );
  numberWords(givenIds, 0);

  const count = rowStarts[rows];
  return {
    rowStarts: rowStarts.fill(count, rows),
    columns: columns.subarray(0, count),
    values: { [name]: own.subarray(0, count) },
  };
}

function mostEntries({ rowStarts }: TableShape, rows: Uint32Array, words: number): number {
  let most = 0;
  for (let k = 0; k < rows.length; k++)
    most += Math.min(rowStarts[rows[k] + 1] - rowStarts[rows[k]], words);
  return most;
}

/** A `step` of 1 numbers the words in order, and one of 0 clears their numbers. */
function numberWords(ids: Uint32Array, step: 0 | 1): void {
  for (let k = 0; k < ids.length; k++) numbers[ids[k]] = step * k;
}

type Rows<Columns> = { rowStarts: Uint32Array; columns: Columns; values: Float32Array };

/** V8 compiles a function with a hot loop several times in each thread, so these stay small. */
function copyRows(
  table: Rows<Uint32Array>,
  rows: Uint32Array,
  givenIds: Uint32Array,
  slice: Rows<Uint16Array>,
): void {
  for (let row = 0; row < rows.length; row++) {
    const from = table.rowStarts[rows[row]];
    const to = table.rowStarts[rows[row] + 1];
    const copy = to - from > SEARCH_RATIO * givenIds.length ? searchRow : readRow;
    slice.rowStarts[row + 1] = copy(table, from, to, slice, slice.rowStarts[row], givenIds);
  }
}

/** Which words the lines have is hard to predict, so this has no branch. Returns the slice's new `count`. */
function readRow(
  { columns: words, values }: Rows<Uint32Array>,
  from: number,
  to: number,
  { columns, values: own }: Rows<Uint16Array>,
  count: number,
): number {
  const numberOf = numbers;
  for (let entry = from; entry < to; entry++) {
    const number = numberOf[words[entry]];
    columns[count] = number;
    own[count] = values[entry];
    count += -number >>> 31;
  }
  return count;
}

function searchRow(
  { columns: words, values }: Rows<Uint32Array>,
  from: number,
  to: number,
  { columns, values: own }: Rows<Uint16Array>,
  count: number,
  givenIds: Uint32Array,
): number {
  const row = words.subarray(from, to);
  for (let number = 1; number < givenIds.length; number++) {
    const rank = firstAtLeast(row, givenIds[number]);
    if (row[rank] !== givenIds[number]) continue;
    columns[count] = number;
    own[count++] = values[from + rank];
  }
  return count;
}
