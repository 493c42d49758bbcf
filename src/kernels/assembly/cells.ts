// Moves values between a table's slice and the partition's cells, word by word.
import {
  generatedStart,
  givenCount,
  givenLength,
  givenWordsOf,
  occurrenceStart,
} from './partition';
import { positionOf, rowCount, sentenceOf } from './partition';
import { addCounts, clearRow, collectRow, fillRow, spreadRow } from './rows';
import { at, at16, gather, load4, mul, newArray, splat, store4 } from './vector';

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

/** Sets or multiplies each cell by its pair's value, or by `absent` if the slice lacks the pair. */
export function spreadCells(values: usize, absent: f32, multiply: bool): void {
  const dense = newArray(givenCount);
  for (let word = 0; word < givenCount; word += 4) store4(dense, word, splat(absent));
  for (let row = 0; row < rowCount; row++) {
    spreadRow(values, row, dense);
    for (let k = occurrenceStart(row), end = occurrenceStart(row + 1); k < end; k++) {
      const words = givenWordsOf(sentenceOf(k));
      const out = cellsOfOccurrence(k);
      for (let i = 0, l = givenLength(sentenceOf(k)); i < l; i += 4) {
        const value = gather(dense, at16(words, i));
        store4(out, i, multiply ? mul(value, load4(out, i)) : value);
      }
    }
    fillRow(absent, row, dense);
  }
}

/** Replaces each of the slice's values by the sum of its pair's cells. */
export function collectCells(values: usize): void {
  const counts = newArray(2 * givenCount);
  for (let row = 0; row < rowCount; row++) {
    // Pairs that a pruned slice lacks have left their counts behind.
    clearRow(counts, row);
    for (let k = occurrenceStart(row), end = occurrenceStart(row + 1); k < end; k++) {
      const sentence = sentenceOf(k);
      addCounts(counts, givenWordsOf(sentence), cellsOfOccurrence(k), givenLength(sentence), 1);
    }
    collectRow(counts, row, values);
  }
}
