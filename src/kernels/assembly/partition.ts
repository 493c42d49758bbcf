// The partition at hand. See `PartitionIndex` in src/table/index-partition.ts for the arrays.
import { at, at16, newVectors, slot } from './vector';

export let longestSentence: i32 = 0;
export let sentenceCount: i32 = 0;
let sentences: usize = 0;
let occurrenceStarts: usize = 0;
let occurrences: usize = 0;
let rowStarts: usize = 0;
let columns: usize = 0;
let firstUnread: i32 = 0;

/** All about a sentence lies in one vector, since each array that is read by sentence costs a cache miss. */
const GIVEN_WORDS = 0;
const GENERATED_START = 4;
const GIVEN_LENGTH = 8;
const GENERATED_LENGTH = 10;
const OFFSET = 12;

/** Returns the sentences for `usePartition`. One more, which is empty, marks their end. */
export function describeSentences(
  count: i32,
  givenStarts: usize,
  givenWords: usize,
  generatedStarts: usize,
): usize {
  const described = newVectors(count + 1);
  for (let k = 0; k <= count; k++) {
    const given = load<i32>(at(givenStarts, k));
    const generated = load<i32>(at(generatedStarts, k));
    const next = min(k + 1, count);
    const sentence = slot(described, k);
    store<usize>(sentence, at16(givenWords, given), GIVEN_WORDS);
    store<i32>(sentence, generated, GENERATED_START);
    store<u16>(sentence, load<i32>(at(givenStarts, next)) - given, GIVEN_LENGTH);
    store<u16>(sentence, load<i32>(at(generatedStarts, next)) - generated, GENERATED_LENGTH);
  }
  return described;
}

export function usePartition(
  longest: i32,
  count: i32,
  sentencesAt: usize,
  occurrenceStartsAt: usize,
  occurrencesAt: usize,
  rowStartsAt: usize,
  columnsAt: usize,
): void {
  longestSentence = longest;
  sentenceCount = count;
  sentences = sentencesAt;
  occurrenceStarts = occurrenceStartsAt;
  occurrences = occurrencesAt;
  rowStarts = rowStartsAt;
  columns = columnsAt;
  firstUnread = 0;
}

export function rowStart(row: i32): i32 {
  return load<i32>(at(rowStarts, row));
}

export function columnsFrom(entry: i32): usize {
  return at16(columns, entry);
}

export function occurrenceStart(row: i32): i32 {
  return load<i32>(at(occurrenceStarts, row));
}

export function sentenceOf(occurrence: i32): i32 {
  return load<u16>(at(occurrences, occurrence));
}

/** From 0. */
export function positionOf(occurrence: i32): i32 {
  return load<u16>(at(occurrences, occurrence), 2);
}

export function givenWordsOf(sentence: i32): usize {
  return load<usize>(slot(sentences, sentence), GIVEN_WORDS);
}

export function givenLength(sentence: i32): i32 {
  return load<u16>(slot(sentences, sentence), GIVEN_LENGTH);
}

export function generatedStart(sentence: i32): i32 {
  return load<i32>(slot(sentences, sentence), GENERATED_START);
}

export function generatedLength(sentence: i32): i32 {
  return load<u16>(slot(sentences, sentence), GENERATED_LENGTH);
}

const READ_AHEAD = 64;

/**
 * Brings the given sentences of the next occurrences into cache, if this one's is not there yet. A
 * word's sentences lie all over memory, and a loop this short has many cache misses under way at once.
 */
export function readAhead(occurrence: i32): void {
  if (occurrence < firstUnread) return;
  const end = min(generatedStart(sentenceCount), firstUnread + READ_AHEAD);
  let sum = 0;
  for (let k = firstUnread; k < end; k++) {
    const sentence = sentenceOf(k);
    const words = givenWordsOf(sentence);
    sum += load<u16>(words) + load<u16>(at16(words, givenLength(sentence)));
  }
  firstUnread = end;
  // Or the compiler would drop the loads.
  store<i32>(memory.data(4), sum);
}

/** Where each sentence's run starts, in an array that has one run per pair of lengths. */
export function useSentenceOffsets(offsets: usize): void {
  for (let k = 0; k < sentenceCount; k++)
    store<i32>(slot(sentences, k), load<i32>(at(offsets, k)), OFFSET);
}

export function sentenceOffset(sentence: i32): i32 {
  return load<i32>(slot(sentences, sentence), OFFSET);
}
