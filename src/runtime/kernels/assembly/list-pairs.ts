// Finds the given words that each generated word meets. See src/table/index-partition.ts.
import { Partition } from './partition';
import { setLength, startIn } from './starts';
import { at16 } from './vector';
import { takeMarks } from './word-pairs';

/** Sets a byte of `met` for NULL, and for each word that the row's word meets. */
function markWords(partition: Partition, row: i32, met: usize): void {
  store<u8>(met, 0xff);
  const last = partition.occurrenceStart(row + 1);
  for (let k = partition.occurrenceStart(row); k < last; k++) {
    partition.readAhead(k);
    const sentence = partition.sentenceOf(k);
    let words = partition.givenWordsOf(sentence);
    for (let left = partition.givenLength(sentence); left > 0; left -= 4, words += 8) {
      // Past the sentence's end, NULL takes the place of words.
      const four = load<u64>(words) & (u64.MAX_VALUE >> ((16 * max(0, 4 - left)) as u64));
      store<u8>(met + ((four & 0xffff) as usize), 0xff);
      store<u8>(met + (((four >> 16) & 0xffff) as usize), 0xff);
      store<u8>(met + (((four >> 32) & 0xffff) as usize), 0xff);
      store<u8>(met + ((four >> 48) as usize), 0xff);
    }
  }
}

/** Lists the marked words at `columns` in rising order, and returns their number. */
function listMarked(met: usize, givenCount: i32, columns: usize): i32 {
  let count = 0;
  for (let first = 0; first < givenCount; first += 64, met += 64) {
    const low = (takeMarks(met) | (takeMarks(met + 16) << 16)) as u32;
    const high = (takeMarks(met + 32) | (takeMarks(met + 48) << 16)) as u32;
    let bits = (low as u64) | ((high as u64) << 32);
    const end = count + (popcnt(bits) as i32);
    // Most groups have at most two words. Writing two whatever they hold spares a branch.
    do {
      store<u16>(at16(columns, count), first + (ctz(bits) as i32));
      bits &= bits - 1;
      store<u16>(at16(columns, count + 1), first + (ctz(bits) as i32));
      bits &= bits - 1;
      count += 2;
    } while (bits != 0);
    count = end;
  }
  return count;
}

/** Fills in some rows of `columns`, and where each ends. `met` is zeroed room in groups of 64 bytes. */
export function listRows(
  partition: Partition,
  from: i32,
  to: i32,
  givenCount: i32,
  met: usize,
  starts: usize,
  columns: usize,
): void {
  for (let row = from; row < to; row++) {
    markWords(partition, row, met);
    setLength(starts, row, listMarked(met, givenCount, at16(columns, startIn(starts, row))));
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
