// Finds the given words that each generated word meets. See src/table/index-partition.ts.
import { givenCount, givenLength, givenWordsOf, occurrenceStart, rowCount } from './partition';
import { sentenceOf } from './partition';
import { at, at16, newArray } from './vector';

/** Appends `word` unless this row has it, with no branch to mispredict. Returns the list's end. */
function meet(word: i32, row: i32, lastRowOf: usize, end: usize): usize {
  const place = at16(lastRowOf, word);
  const isNew = ((load<u16>(place) as i32) - row) >>> 31;
  store<u16>(place, row);
  store<u16>(end, word);
  return at16(end, isNew);
}

/** Writes the slice's `rowStarts` and `columns`. Each row starts with NULL. */
export function listPairs(rowStarts: usize, columns: usize): void {
  const lastRowOf = newArray(givenCount);
  let end = columns;
  for (let row = 1; row < rowCount; row++) {
    end = meet(0, row, lastRowOf, end);
    for (let k = occurrenceStart(row), last = occurrenceStart(row + 1); k < last; k++) {
      let words = givenWordsOf(sentenceOf(k));
      for (const stop = at16(words, givenLength(sentenceOf(k))); words < stop; words += 2) {
        end = meet(load<u16>(words), row, lastRowOf, end);
      }
    }
    store<i32>(at(rowStarts, row + 1), ((end - columns) >> 1) as i32);
  }
}
