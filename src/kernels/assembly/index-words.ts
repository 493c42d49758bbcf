// Numbers a partition's words, and finds where each occurs. See src/table/index-partition.ts.
import { at, at16 } from './vector';

export function greatestOf(values: usize, count: i32): u32 {
  let greatest: u32 = 0;
  for (let k = 0; k < count; k++) greatest = max(greatest, load<u32>(at(values, k)));
  return greatest;
}

/**
 * Numbers the ids among `tokens` from 1, in rising order. It writes each token's number to `words`
 * and each number's id to `ids`, and returns how many there are with NULL. `numbers` is zeroed room.
 */
export function numberWords(
  tokens: usize,
  count: i32,
  numbers: usize,
  greatest: i32,
  words: usize,
  ids: usize,
): i32 {
  for (let k = 0; k < count; k++) store<u16>(at16(numbers, load<i32>(at(tokens, k))), 1);
  let distinct = 1;
  store<i32>(ids, 0);
  for (let id = 1; id <= greatest; id++) {
    if (load<u16>(at16(numbers, id)) == 0) continue;
    store<u16>(at16(numbers, id), distinct);
    store<i32>(at(ids, distinct++), id);
  }
  for (let k = 0; k < count; k++) {
    store<u16>(at16(words, k), load<u16>(at16(numbers, load<i32>(at(tokens, k)))));
  }
  return distinct;
}

function increment(place: usize): i32 {
  const before = load<i32>(place);
  store<i32>(place, before + 1);
  return before;
}

/** Turns zeroed `starts` into where each word's occurrences start, and where the last word's end. */
export function countOccurrences(words: usize, count: i32, starts: usize, distinct: i32): void {
  for (let k = 0; k < count; k++) increment(at(starts, (load<u16>(at16(words, k)) as i32) + 1));
  for (let word = 0; word < distinct; word++) {
    store<i32>(at(starts, word), load<i32>(at(starts, word), 4) + load<i32>(at(starts, word)), 4);
  }
}

/** Lists each token of a sentence at its word's `next` occurrence. */
export function listOccurrences(
  sentence: i32,
  starts: usize,
  words: usize,
  next: usize,
  occurrences: usize,
): void {
  const start = load<i32>(at(starts, sentence));
  const length = load<i32>(at(starts, sentence), 4) - start;
  for (let position = 0; position < length; position++) {
    const occurrence = increment(at(next, load<u16>(at16(words, start + position))));
    store<i32>(at(occurrences, occurrence), (position << 16) | sentence);
  }
}
