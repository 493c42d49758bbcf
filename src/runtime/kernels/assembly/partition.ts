// A partition's index. See `PartitionIndex` in src/table/index-partition.ts for the arrays.
import { at, at16, newVectors, slot } from './vector';

/** All about a sentence lies in one vector, since each array that is read by sentence costs a cache miss. */
const GIVEN_WORDS = 0;
const GENERATED_START = 4;
const GIVEN_LENGTH = 8;
const GENERATED_LENGTH = 10;
const OFFSET = 12;

const READ_AHEAD = 64;

export class Partition {
  private firstUnread: i32 = 0;

  constructor(
    readonly longestSentence: i32,
    readonly sentenceCount: i32,
    readonly sentences: usize,
    private readonly occurrenceStarts: usize,
    private readonly occurrences: usize,
    private readonly rowStarts: usize,
    private readonly columns: usize,
  ) {}

  rowStart(row: i32): i32 {
    return load<i32>(at(this.rowStarts, row));
  }

  columnsFrom(entry: i32): usize {
    return at16(this.columns, entry);
  }

  occurrenceStart(row: i32): i32 {
    return load<i32>(at(this.occurrenceStarts, row));
  }

  sentenceOf(occurrence: i32): i32 {
    return load<u16>(at(this.occurrences, occurrence));
  }

  /** From 0. */
  positionOf(occurrence: i32): i32 {
    return load<u16>(at(this.occurrences, occurrence), 2);
  }

  /** The occurrence's place among all generated tokens. */
  tokenOf(occurrence: i32): i32 {
    return this.generatedStart(this.sentenceOf(occurrence)) + this.positionOf(occurrence);
  }

  givenWordsOf(sentence: i32): usize {
    return load<usize>(slot(this.sentences, sentence), GIVEN_WORDS);
  }

  givenLength(sentence: i32): i32 {
    return load<u16>(slot(this.sentences, sentence), GIVEN_LENGTH);
  }

  generatedStart(sentence: i32): i32 {
    return load<i32>(slot(this.sentences, sentence), GENERATED_START);
  }

  generatedLength(sentence: i32): i32 {
    return load<u16>(slot(this.sentences, sentence), GENERATED_LENGTH);
  }

  /**
   * Brings the given sentences of the next occurrences into cache, if this one's is not there yet. A
   * word's sentences lie all over memory, and a loop this short has many cache misses under way at once.
   */
  readAhead(occurrence: i32): void {
    if (occurrence < this.firstUnread) return;
    const end = min(this.generatedStart(this.sentenceCount), this.firstUnread + READ_AHEAD);
    let sum = 0;
    for (let k = this.firstUnread; k < end; k++) {
      const sentence = this.sentenceOf(k);
      const words = this.givenWordsOf(sentence);
      sum += load<u16>(words) + load<u16>(at16(words, this.givenLength(sentence)));
    }
    this.firstUnread = end;
    // Or the compiler would drop the loads.
    store<i32>(memory.data(4), sum);
  }

  sentenceOffset(sentence: i32): i32 {
    return load<i32>(slot(this.sentences, sentence), OFFSET);
  }
}

export function newPartition(
  longest: i32,
  count: i32,
  givenStarts: usize,
  givenWords: usize,
  generatedStarts: usize,
  occurrenceStarts: usize,
  occurrences: usize,
  rowStarts: usize,
  columns: usize,
): Partition {
  const sentences = describeSentences(count, givenStarts, givenWords, generatedStarts);
  return new Partition(
    longest,
    count,
    sentences,
    occurrenceStarts,
    occurrences,
    rowStarts,
    columns,
  );
}

/** One more sentence, which is empty, marks their end. */
function describeSentences(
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

/** Where each sentence's run starts, in an array that has one run per pair of lengths. */
export function setSentenceOffsets(partition: Partition, offsets: usize): void {
  for (let k = 0; k < partition.sentenceCount; k++)
    store<i32>(slot(partition.sentences, k), load<i32>(at(offsets, k)), OFFSET);
}
