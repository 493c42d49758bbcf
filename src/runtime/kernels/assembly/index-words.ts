// Numbers a partition's words, and finds where each occurs. See src/table/index-partition.ts.
import { addUp, advance, lengthIn, startIn } from './starts';
import { at, at16 } from './vector';

/** Replaces each token by the id of its word's form. */
export function takeForms(tokens: usize, count: i32, formOf: usize): void {
  for (let k = 0; k < count; k++)
    store<i32>(at(tokens, k), load<i32>(at(formOf, load<i32>(at(tokens, k)))));
}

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

/** Turns zeroed `starts` into where each word's occurrences start, and where the last word's end. */
export function countOccurrences(words: usize, count: i32, starts: usize, distinct: i32): void {
  for (let k = 0; k < count; k++) advance(starts, (load<u16>(at16(words, k)) as i32) + 1);
  addUp(starts, distinct);
}

/** Lists each token of some sentences of the `order` at its word's `next` occurrence. */
export function listOccurrences(
  from: i32,
  to: i32,
  order: usize,
  starts: usize,
  words: usize,
  next: usize,
  occurrences: usize,
): void {
  for (let k = from; k < to; k++) {
    const sentence: i32 = load<u16>(at16(order, k));
    const tokens = at16(words, startIn(starts, sentence));
    for (let position = 0, length = lengthIn(starts, sentence); position < length; position++) {
      const occurrence = advance(next, load<u16>(at16(tokens, position)));
      store<i32>(at(occurrences, occurrence), (position << 16) | sentence);
    }
  }
}
