// Numbers the entries of one row after another, in the order in which the slices first have them.
// See src/table/merge-rows.ts.
import { lengthIn, startIn } from './starts';
import { at, at16, newArray, splat } from './vector';

/** A slice has a pointer into each of its arrays. All but that to its given ids move on, row by row. */
const GENERATED_IDS = 0;
const ROW_STARTS = 4;
const COLUMNS = 8;
const RANKS = 12;
const GIVEN_IDS = 16;
const ROWS_LEFT = 20;
const SLICE_BYTES = 24;

let slices: usize = 0;
let slicesEnd: usize = 0;
let rankBytes: usize = 0;
/** The entries of all rows so far. */
let entries: i32 = 0;
/** By given word: one more than its last entry. It is in this row if that is past the row's start. */
let entryAfter: usize = 0;
/** For sorting a slice's row: a byte for each rank that it has, and the word at that rank. */
let hasRank: usize = 0;
let wordAt: usize = 0;

export function prepareMerge(givenCount: i32, sliceCount: i32, bytesPerRank: usize): void {
  slices = heap.alloc(sliceCount * SLICE_BYTES);
  slicesEnd = slices;
  rankBytes = bytesPerRank;
  entries = 0;
  entryAfter = newArray(givenCount);
  hasRank = newArray((givenCount >> 2) + 16);
  wordAt = heap.alloc(2 * givenCount);
}

export function addSliceToMerge(
  rows: i32,
  generatedIds: usize,
  rowStarts: usize,
  columns: usize,
  ranks: usize,
  givenIds: usize,
): void {
  store<usize>(slicesEnd, generatedIds, GENERATED_IDS);
  store<usize>(slicesEnd, rowStarts, ROW_STARTS);
  store<usize>(slicesEnd, columns, COLUMNS);
  store<usize>(slicesEnd, ranks, RANKS);
  store<usize>(slicesEnd, givenIds, GIVEN_IDS);
  store<i32>(slicesEnd, rows, ROWS_LEFT);
  slicesEnd += SLICE_BYTES;
}

/** Finds the ranks of `count` words in the `row` that starts at entry `start`, and appends the new ones. */
function markRanks(words: usize, count: i32, givenIds: usize, start: i32, row: usize): void {
  const afters = entryAfter;
  const flags = hasRank;
  const sorted = wordAt;
  let end = entries;
  for (const stop = at16(words, count); words < stop; words += 2) {
    const word = load<u16>(words);
    const e = load<i32>(at(givenIds, word));
    const known = load<i32>(at(afters, e));
    // Half of the words are new, so a branch would often be mispredicted.
    const isNew = known <= start;
    end += i32(isNew);
    const after = select(end, known, isNew);
    const rank = after - 1 - start;
    store<i32>(at(afters, e), after);
    store<i32>(at(row, rank), e);
    store<u8>(flags + rank, 0xff);
    store<u16>(at16(sorted, rank), word);
  }
  entries = end;
}

/** A bit for each of 16 ranks, which it clears. */
function takeFlags(flags: usize): u64 {
  const bits = i8x16.bitmask(v128.load(flags));
  v128.store(flags, splat(0));
  return bits as u64;
}

/** Sorting by rank lets every pass walk the table in order, which halves the time to move a slice. */
function sortByRank(words: usize, count: i32, ranks: usize): void {
  const sorted = wordAt;
  const step = rankBytes;
  for (let first = 0, stop = at16(words, count); words < stop; first += 64) {
    const flags = hasRank + first;
    let bits = takeFlags(flags) | (takeFlags(flags + 16) << 16);
    bits |= (takeFlags(flags + 32) << 32) | (takeFlags(flags + 48) << 48);
    for (; bits != 0; bits &= bits - 1, words += 2, ranks += step) {
      const rank = first + (ctz(bits) as i32);
      // The next rank overwrites the high half of a 16-bit one.
      store<i32>(ranks, rank);
      store<u16>(words, load<u16>(at16(sorted, rank)));
    }
  }
}

function mergeNextRowOf(slice: usize, start: i32, row: usize): void {
  const rowStarts = load<usize>(slice, ROW_STARTS);
  const count = load<i32>(rowStarts, 4) - load<i32>(rowStarts);
  const words = load<usize>(slice, COLUMNS);
  const ranks = load<usize>(slice, RANKS);
  markRanks(words, count, load<usize>(slice, GIVEN_IDS), start, row);
  sortByRank(words, count, ranks);
  store<usize>(slice, load<usize>(slice, GENERATED_IDS) + 4, GENERATED_IDS);
  store<usize>(slice, rowStarts + 4, ROW_STARTS);
  store<usize>(slice, at16(words, count), COLUMNS);
  store<usize>(slice, ranks + rankBytes * count, RANKS);
  store<i32>(slice, load<i32>(slice, ROWS_LEFT) - 1, ROWS_LEFT);
}

/** Writes the given words of generated word f to `row`, the `old` ones first, and returns their number. */
function mergeRow(f: i32, old: usize, oldLength: i32, row: usize): i32 {
  const start = entries;
  for (let rank = 0; rank < oldLength; rank++) {
    const e = load<i32>(at(old, rank));
    store<i32>(at(entryAfter, e), start + rank + 1);
    store<i32>(at(row, rank), e);
  }
  entries += oldLength;
  for (let slice = slices; slice < slicesEnd; slice += SLICE_BYTES) {
    if (load<i32>(slice, ROWS_LEFT) == 0) continue;
    if (load<i32>(load<usize>(slice, GENERATED_IDS)) == f) mergeNextRowOf(slice, start, row);
  }
  return entries - start;
}

/**
 * Appends rows to `merged`, sets their `lengths`, and returns the number of entries so far. Here the
 * rows count from the word `firstRow`, as do the old table's starts and columns.
 */
export function mergeRows(
  from: i32,
  to: i32,
  firstRow: i32,
  oldStarts: usize,
  oldColumns: usize,
  lengths: usize,
  merged: usize,
): i32 {
  for (let k = from; k < to; k++) {
    const old = at(oldColumns, startIn(oldStarts, k) - startIn(oldStarts, 0));
    store<i32>(
      at(lengths, k),
      mergeRow(firstRow + k, old, lengthIn(oldStarts, k), at(merged, entries)),
    );
  }
  return entries;
}
