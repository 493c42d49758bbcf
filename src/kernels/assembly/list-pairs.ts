// Finds the given words that each generated word meets. See src/table/index-partition.ts.
import { givenLength, givenWordsOf, occurrenceStart, sentenceOf } from './partition';
import { at16 } from './vector';

/** Appends `word` unless this row has it, with no branch to mispredict. Returns the list's end. */
function meet(word: i32, row: i32, lastRowOf: usize, end: usize): usize {
  const place = at16(lastRowOf, word);
  const isNew = ((load<u16>(place) as i32) - row) >>> 31;
  store<u16>(place, row);
  store<u16>(end, word);
  return at16(end, isNew);
}

/** Appends NULL and the row's words to `columns`, which has `count` of them, and returns the new count. */
export function listRow(row: i32, lastRowOf: usize, columns: usize, count: i32): i32 {
  let end = meet(0, row, lastRowOf, at16(columns, count));
  for (let k = occurrenceStart(row), last = occurrenceStart(row + 1); k < last; k++) {
    let words = givenWordsOf(sentenceOf(k));
    for (const stop = at16(words, givenLength(sentenceOf(k))); words < stop; words += 2) {
      end = meet(load<u16>(words), row, lastRowOf, end);
    }
  }
  return ((end - columns) >> 1) as i32;
}
