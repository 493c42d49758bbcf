// Moves values between a table's slice and the partition's cells, word by word.
import { generatedStart, givenLength, givenWordsOf, occurrenceStart } from './partition';
import { positionOf, sentenceOf } from './partition';
import { addCounts, collectRow, spreadRow } from './rows';
import { at, at16, gather, load4, mul, store4 } from './vector';

let cells: usize = 0;
let rowOffsets: usize = 0;

/** Each generated token has a row of cells, padded to whole vectors, at its offset. */
export function useCells(room: usize, offsets: usize): void {
  cells = room;
  rowOffsets = offsets;
}

export function cellsOfToken(token: i32): usize {
  return at(cells, load<i32>(at(rowOffsets, token)));
}

export function cellsOfOccurrence(occurrence: i32): usize {
  return cellsOfToken(generatedStart(sentenceOf(occurrence)) + positionOf(occurrence));
}

/** Sets or multiplies each of the rows' cells by its pair's value. */
export function spreadToCells(
  from: i32,
  to: i32,
  values: usize,
  dense: usize,
  multiply: bool,
): void {
  for (let row = from; row < to; row++) {
    spreadRow(values, row, dense);
    for (let k = occurrenceStart(row), end = occurrenceStart(row + 1); k < end; k++) {
      const words = givenWordsOf(sentenceOf(k));
      const out = cellsOfOccurrence(k);
      for (let i = 0, l = givenLength(sentenceOf(k)); i < l; i += 4) {
        const value = gather(dense, at16(words, i));
        store4(out, i, multiply ? mul(value, load4(out, i)) : value);
      }
    }
  }
}

/** Replaces each of the rows' values by the sum of its pair's cells. */
export function collectFromCells(from: i32, to: i32, values: usize, counts: usize): void {
  for (let row = from; row < to; row++) {
    for (let k = occurrenceStart(row), end = occurrenceStart(row + 1); k < end; k++) {
      const sentence = sentenceOf(k);
      addCounts(counts, givenWordsOf(sentence), cellsOfOccurrence(k), givenLength(sentence), 1);
    }
    collectRow(counts, row, values);
  }
}
