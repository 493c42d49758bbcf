// Like cells.ts, for a slice that lacks most of the pairs that meet.
import { Cells } from './cells';
import { Partition } from './partition';
import { setLength, startIn } from './starts';
import { at, at16, gather, load4, mul, splat, store4 } from './vector';

/**
 * Sets or multiplies each of the rows' cells by the largest of its pair's value and its two words'
 * floors. `dense` holds the given words' floors, before and after.
 */
export function spreadOverFloors(
  partition: Partition,
  cells: Cells,
  from: i32,
  to: i32,
  values: usize,
  dense: usize,
  rowFloors: usize,
  multiply: bool,
): void {
  for (let row = from; row < to; row++) {
    swapRow(partition, row, values, dense, true);
    const floor = splat(load<f32>(at(rowFloors, row)));
    const end = partition.occurrenceStart(row + 1);
    for (let k = partition.occurrenceStart(row); k < end; k++) {
      partition.readAhead(k);
      const sentence = partition.sentenceOf(k);
      const words = partition.givenWordsOf(sentence);
      const out = cells.ofToken(partition.tokenOf(k));
      for (let i = 0, l = partition.givenLength(sentence); i < l; i += 4) {
        const value = f32x4.pmax(gather(dense, at16(words, i)), floor);
        store4(out, i, multiply ? mul(value, load4(out, i)) : value);
      }
    }
    swapRow(partition, row, values, dense, false);
  }
}

/** The row's values keep the floors while those are out of `dense`. */
function swapRow(partition: Partition, row: i32, values: usize, dense: usize, raise: bool): void {
  for (let k = partition.rowStart(row), end = partition.rowStart(row + 1); k < end; k++) {
    const place = at(dense, load<u16>(partition.columnsFrom(k)));
    const before = load<f32>(place);
    const value = load<f32>(at(values, k));
    store<f32>(place, select<f32>(before, value, raise && before > value));
    store<f32>(at(values, k), before);
  }
}

/** Room for the sums of one row by given word, which are zero between rows, and for all rows' lists. */
export class CountList {
  constructor(
    readonly sums: usize,
    readonly least: f64,
    readonly rowStarts: usize,
    readonly columns: usize,
    readonly counts: usize,
  ) {}
}

export function newCountList(
  sums: usize,
  least: f64,
  rowStarts: usize,
  columns: usize,
  counts: usize,
): CountList {
  return new CountList(sums, least, rowStarts, columns, counts);
}

/** Adds up the row's cells by given word, lists the words that have a sum, and returns their number. */
function sumRow(partition: Partition, cells: Cells, row: i32, sums: usize, listed: usize): i32 {
  let count = 0;
  const end = partition.occurrenceStart(row + 1);
  for (let k = partition.occurrenceStart(row); k < end; k++) {
    const sentence = partition.sentenceOf(k);
    const words = partition.givenWordsOf(sentence);
    const scores = cells.ofToken(partition.tokenOf(k));
    for (let first = 0, l = partition.givenLength(sentence); first < l; first += 32) {
      // Most cells are zero, and so is the padding.
      let bits = 0;
      for (let i = first; i < min(l, first + 32); i += 4) {
        bits |= i32x4.bitmask(f32x4.gt(load4(scores, i), splat(0))) << (i - first);
      }
      for (; bits != 0; bits &= bits - 1) {
        const word = load<u16>(at16(words, first + ctz(bits)));
        const before = load<f64>(at(sums, 2 * word));
        store<f64>(at(sums, 2 * word), before + load<f32>(at(scores, first + ctz(bits))));
        store<u16>(at16(listed, count), word);
        count += i32(before == 0);
      }
    }
  }
  return count;
}

/** Lists, for each of the rows, the given words whose cells add up to the list's `least`. */
export function listCounts(
  partition: Partition,
  cells: Cells,
  from: i32,
  to: i32,
  list: CountList,
): void {
  for (let row = from; row < to; row++) {
    const columns = at16(list.columns, startIn(list.rowStarts, row));
    const counts = at(list.counts, startIn(list.rowStarts, row));
    let kept = 0;
    for (let k = 0, found = sumRow(partition, cells, row, list.sums, columns); k < found; k++) {
      const word = load<u16>(at16(columns, k));
      const sum = load<f64>(at(list.sums, 2 * word));
      store<f64>(at(list.sums, 2 * word), 0);
      store<u16>(at16(columns, kept), word);
      store<f32>(at(counts, kept), sum as f32);
      kept += i32(sum >= list.least);
    }
    setLength(list.rowStarts, row, kept);
  }
}
