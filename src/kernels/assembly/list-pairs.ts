// Finds the given words that each generated word meets. See src/table/index-partition.ts.
import { Partition } from './partition';
import { setLength, startIn } from './starts';
import { at16 } from './vector';

/** 1 unless this row has met `word` before. */
function meet(word: i32, row: i32, lastRowOf: usize): i32 {
  const place = at16(lastRowOf, word);
  const isNew = ((load<u16>(place) as i32) - row) >>> 31;
  store<u16>(place, row);
  return isNew;
}

/**
 * Appends the new ones among four 16-bit words, with no branch to mispredict, and returns the list's
 * end. All four are met first, because the processor holds a load back until it knows that end.
 */
function appendNew(four: u64, row: i32, lastRowOf: usize, end: usize): usize {
  const a = (four & 0xffff) as i32;
  const b = ((four >> 16) & 0xffff) as i32;
  const c = ((four >> 32) & 0xffff) as i32;
  const d = (four >> 48) as i32;
  const afterA = at16(end, meet(a, row, lastRowOf));
  const afterB = at16(afterA, meet(b, row, lastRowOf));
  const afterC = at16(afterB, meet(c, row, lastRowOf));
  const afterD = at16(afterC, meet(d, row, lastRowOf));
  store<u16>(end, a);
  store<u16>(afterA, b);
  store<u16>(afterB, c);
  store<u16>(afterC, d);
  return afterD;
}

/** Lists NULL and the row's words at `columns`, and returns their number. */
function listRow(partition: Partition, row: i32, lastRowOf: usize, columns: usize): i32 {
  let end = appendNew(0, row, lastRowOf, columns);
  const last = partition.occurrenceStart(row + 1);
  for (let k = partition.occurrenceStart(row); k < last; k++) {
    partition.readAhead(k);
    const sentence = partition.sentenceOf(k);
    let words = partition.givenWordsOf(sentence);
    for (let left = partition.givenLength(sentence); left > 0; left -= 4, words += 8) {
      // Past the sentence's end, NULL takes the place of words.
      const inside = u64.MAX_VALUE >> ((16 * max(0, 4 - left)) as u64);
      end = appendNew(load<u64>(words) & inside, row, lastRowOf, end);
    }
  }
  return ((end - columns) >> 1) as i32;
}

/** Fills in some rows of `columns`, and where each ends. */
export function listRows(
  partition: Partition,
  from: i32,
  to: i32,
  lastRowOf: usize,
  starts: usize,
  columns: usize,
): void {
  for (let row = from; row < to; row++) {
    const out = at16(columns, startIn(starts, row));
    setLength(starts, row, listRow(partition, row, lastRowOf, out));
  }
}

/** With NULL's. No slice has more entries. */
export function cellCount(partition: Partition): f64 {
  let cells: f64 = 0;
  for (let k = 0; k < partition.sentenceCount; k++) {
    cells += (partition.givenLength(k) + 1) * partition.generatedLength(k);
  }
  return cells;
}
