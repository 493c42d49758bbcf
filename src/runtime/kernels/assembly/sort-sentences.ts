// Sorts a partition's sentences by their pairs of lengths. See src/table/index-partition.ts.
import { addUp, advance, lengthIn } from './starts';
import { at, at16, newArray } from './vector';

/** A counting sort, which keeps the order of `sentences` among those of one length. */
function sortByLength(sentences: usize, count: i32, starts: usize, sorted: usize): void {
  let longest = 0;
  for (let k = 0; k < count; k++) longest = max(longest, lengthIn(starts, k));
  const next = newArray(longest + 2);
  for (let k = 0; k < count; k++) advance(next, lengthIn(starts, k) + 1);
  addUp(next, longest + 1);
  for (let k = 0; k < count; k++) {
    const sentence = load<u16>(at16(sentences, k));
    store<u16>(at16(sorted, advance(next, lengthIn(starts, sentence))), sentence);
  }
}

/** Fills in three arrays of a `PartitionIndex`, and returns the number of `lengths`. */
export function sortSentences(
  count: i32,
  givenStarts: usize,
  generatedStarts: usize,
  order: usize,
  lengths: usize,
  lengthsOfSentences: usize,
): i32 {
  const byGenerated = heap.alloc(2 * count);
  for (let k = 0; k < count; k++) store<u16>(at16(order, k), k);
  sortByLength(order, count, generatedStarts, byGenerated);
  sortByLength(byGenerated, count, givenStarts, order);
  let last = -1;
  for (let k = 0; k < count; k++) {
    const sentence = load<u16>(at16(order, k));
    const key = (lengthIn(givenStarts, sentence) << 16) | lengthIn(generatedStarts, sentence);
    if (last < 0 || key != load<i32>(at(lengths, last))) store<i32>(at(lengths, ++last), key);
    store<u16>(at16(lengthsOfSentences, sentence), last);
  }
  return last + 1;
}
