// Moves values between a table's slice and the partition's cells, word by word.
import { Partition } from './partition';
import { addCounts, collectRow, spreadRow } from './rows';
import { at, at16, gather, padded, store4 } from './vector';

/** Each generated token has a row of cells, padded to whole vectors, at its offset. */
export class Cells {
  constructor(
    private readonly room: usize,
    private readonly rowOffsets: usize,
  ) {}

  ofToken(token: i32): usize {
    return at(this.room, load<i32>(at(this.rowOffsets, token)));
  }
}

export function newCells(room: usize, rowOffsets: usize): Cells {
  return new Cells(room, rowOffsets);
}

/** Fills in `rowOffsets` in the order of the occurrences, and returns where the last row ends. */
export function placeRows(partition: Partition, rowOffsets: usize): i32 {
  let size = 0;
  for (let k = 0, tokens = partition.generatedStart(partition.sentenceCount); k < tokens; k++) {
    store<i32>(at(rowOffsets, partition.tokenOf(k)), size);
    size += padded(partition.givenLength(partition.sentenceOf(k)));
  }
  return size;
}

/** Sets each of the rows' cells to its pair's value. */
export function spreadToCells(
  partition: Partition,
  cells: Cells,
  from: i32,
  to: i32,
  values: usize,
  dense: usize,
): void {
  for (let row = from; row < to; row++) {
    spreadRow(partition, values, row, dense);
    const end = partition.occurrenceStart(row + 1);
    for (let k = partition.occurrenceStart(row); k < end; k++) {
      const sentence = partition.sentenceOf(k);
      const words = partition.givenWordsOf(sentence);
      const out = cells.ofToken(partition.tokenOf(k));
      for (let i = 0, l = partition.givenLength(sentence); i < l; i += 4) {
        store4(out, i, gather(dense, at16(words, i)));
      }
    }
  }
}

/** Replaces each of the rows' values by the sum of its pair's cells. */
export function collectFromCells(
  partition: Partition,
  cells: Cells,
  from: i32,
  to: i32,
  values: usize,
  counts: usize,
): void {
  for (let row = from; row < to; row++) {
    const end = partition.occurrenceStart(row + 1);
    for (let k = partition.occurrenceStart(row); k < end; k++) {
      const sentence = partition.sentenceOf(k);
      const scores = cells.ofToken(partition.tokenOf(k));
      addCounts(
        counts,
        partition.givenWordsOf(sentence),
        scores,
        partition.givenLength(sentence),
        1,
      );
    }
    collectRow(partition, counts, row, values);
  }
}
