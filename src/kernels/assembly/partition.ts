// The partition at hand. See `PartitionIndex` in src/table/index-partition.ts for the arrays.
import { at, at16 } from './vector';

export let longestSentence: i32 = 0;
let givenStarts: usize = 0;
let givenWords: usize = 0;
let generatedStarts: usize = 0;
let occurrenceStarts: usize = 0;
let occurrences: usize = 0;
let rowStarts: usize = 0;
let columns: usize = 0;
let sentenceOffsets: usize = 0;

export function usePartition(
  longest: i32,
  givenStartsAt: usize,
  givenWordsAt: usize,
  generatedStartsAt: usize,
  occurrenceStartsAt: usize,
  occurrencesAt: usize,
  rowStartsAt: usize,
  columnsAt: usize,
): void {
  longestSentence = longest;
  givenStarts = givenStartsAt;
  givenWords = givenWordsAt;
  generatedStarts = generatedStartsAt;
  occurrenceStarts = occurrenceStartsAt;
  occurrences = occurrencesAt;
  rowStarts = rowStartsAt;
  columns = columnsAt;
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
  return at16(givenWords, load<i32>(at(givenStarts, sentence)));
}

export function givenLength(sentence: i32): i32 {
  return load<i32>(at(givenStarts, sentence), 4) - load<i32>(at(givenStarts, sentence));
}

export function generatedStart(sentence: i32): i32 {
  return load<i32>(at(generatedStarts, sentence));
}

export function generatedLength(sentence: i32): i32 {
  return load<i32>(at(generatedStarts, sentence), 4) - generatedStart(sentence);
}

/** Where each sentence's run starts, in an array that has one run per pair of lengths. */
export function useSentenceOffsets(offsets: usize): void {
  sentenceOffsets = offsets;
}

export function sentenceOffset(sentence: i32): i32 {
  return load<i32>(at(sentenceOffsets, sentence));
}
