// Moves one generated word's row between a slice and a dense array by given word.
import { Partition } from './partition';
import { at } from './vector';

export function spreadRow(partition: Partition, values: usize, row: i32, dense: usize): void {
  let column = partition.columnsFrom(partition.rowStart(row));
  let value = at(values, partition.rowStart(row));
  const end = partition.columnsFrom(partition.rowStart(row + 1));
  for (; column < end; column += 2, value += 4) {
    store<f32>(at(dense, load<u16>(column)), load<f32>(value));
  }
}

export function addCount(counts: usize, word: i32, count: f64): void {
  const place = counts + ((word as usize) << 3);
  store<f64>(place, load<f64>(place) + count);
}

/** Adds `share` times a token's `scores` to the 64-bit counts of the `l` given `words`. */
export function addCounts(counts: usize, words: usize, scores: usize, l: i32, share: f64): void {
  // Four at a time: past the sentence's end the scores are zero.
  for (const end = at(scores, l); scores < end; words += 8, scores += 16) {
    addCount(counts, load<u16>(words), share * load<f32>(scores));
    addCount(counts, load<u16>(words, 2), share * load<f32>(scores, 4));
    addCount(counts, load<u16>(words, 4), share * load<f32>(scores, 8));
    addCount(counts, load<u16>(words, 6), share * load<f32>(scores, 12));
  }
}

/** Moves the row's counts into the slice, and clears them. */
export function collectRow(partition: Partition, counts: usize, row: i32, values: usize): void {
  let column = partition.columnsFrom(partition.rowStart(row));
  let value = at(values, partition.rowStart(row));
  const end = partition.columnsFrom(partition.rowStart(row + 1));
  for (; column < end; column += 2, value += 4) {
    const place = counts + ((load<u16>(column) as usize) << 3);
    store<f32>(value, load<f64>(place) as f32);
    store<f64>(place, 0);
  }
}
