import { withRoom } from '../arrays/arrays.js';
import type { Sentences } from '../corpus/corpus.js';
import { NULL_WORD } from '../corpus/vocabulary.js';
import { defineKernel } from '../kernels/kernel.js';

/** `forward` generates each target word f from a given source word e. `reverse` swaps the sides. */
export type Direction = 'forward' | 'reverse';

/**
 * A partition arranged for one direction, with words numbered from 0 within the partition.
 * Row r of its slice belongs to generated word r, and lists NULL and then the words that r meets.
 */
export type PartitionIndex = {
  /** The number of given words, and the length of the longest given sentence. */
  sizes: Uint32Array;
  givenStarts: Uint32Array;
  givenWords: Uint16Array;
  generatedStarts: Uint32Array;
  generatedWords: Uint16Array;
  /** Where each generated word's occurrences start. An occurrence is a sentence and a position. */
  occurrenceStarts: Uint32Array;
  occurrences: Uint16Array;
  rowStarts: Uint32Array;
  columns: Uint16Array;
};

/** The vocabulary's id for each of a partition's words, in rising order. */
export type WordIds = { givenIds: Uint32Array; generatedIds: Uint32Array };

/** The id of each word's form, or nothing where words are taken as they are. */
type Forms = { sourceForms: Uint32Array; targetForms: Uint32Array };

export const indexPartition = defineKernel(
  'index-partition',
  (direction: Direction, sentences: Sentences & Forms): PartitionIndex & WordIds => {
    const source = {
      starts: sentences.sourceStarts.slice(),
      ...renumber(sentences.sourceWords, sentences.sourceForms),
    };
    const target = {
      starts: sentences.targetStarts.slice(),
      ...renumber(sentences.targetWords, sentences.targetForms),
    };
    const [given, generated] = direction === 'forward' ? [source, target] : [target, source];
    const { order, longest } = byLength(given.starts);
    const grouped = groupByWord(generated, order);
    return {
      sizes: Uint32Array.of(given.ids.length, longest),
      givenStarts: given.starts,
      givenWords: given.words,
      generatedStarts: generated.starts,
      generatedWords: generated.words,
      ...grouped,
      ...listPairs(given, grouped),
      givenIds: given.ids,
      generatedIds: generated.ids,
    };
  },
);

interface Text {
  starts: Uint32Array;
  words: Uint16Array;
  ids: Uint32Array;
}
type Occurrences = Pick<PartitionIndex, 'occurrenceStarts' | 'occurrences'>;

/** Numbers the words that occur densely, so that a kernel's arrays are small. NULL stays 0. */
function renumber(wordIds: Uint32Array, formOf: Uint32Array): Omit<Text, 'starts'> {
  const tokens = formOf.length === 0 ? wordIds : wordIds.map((id) => formOf[id]);
  let greatest = 0;
  for (let k = 0; k < tokens.length; k++) greatest = Math.max(greatest, tokens[k]);
  const numbers = new Uint32Array(greatest + 1);
  for (let k = 0; k < tokens.length; k++) numbers[tokens[k]] = 1;
  const ids = [NULL_WORD];
  for (let id = 1; id <= greatest; id++) if (numbers[id] !== 0) numbers[id] = ids.push(id) - 1;
  const words = new Uint16Array(tokens.length);
  for (let k = 0; k < tokens.length; k++) words[k] = numbers[tokens[k]];
  return { words, ids: Uint32Array.from(ids) };
}

/** Visiting sentences by length lets the processor predict where each inner loop ends. */
function byLength(starts: Uint32Array): { order: Uint32Array; longest: number } {
  const lengthOf = (sentence: number): number => starts[sentence + 1] - starts[sentence];
  const order = new Uint32Array(starts.length - 1).map((_, sentence) => sentence);
  order.sort((a, b) => lengthOf(a) - lengthOf(b) || a - b);
  return { order, longest: lengthOf(order[order.length - 1]) };
}

function groupByWord({ starts, words, ids }: Text, order: Uint32Array): Occurrences {
  const occurrenceStarts = new Uint32Array(ids.length + 1);
  for (let k = 0; k < words.length; k++) occurrenceStarts[words[k] + 1]++;
  for (let word = 0; word < ids.length; word++) {
    occurrenceStarts[word + 1] += occurrenceStarts[word];
  }
  const next = occurrenceStarts.slice();
  const occurrences = new Uint16Array(2 * words.length);
  for (const sentence of order) {
    for (let token = starts[sentence]; token < starts[sentence + 1]; token++) {
      const k = next[words[token]]++;
      occurrences[2 * k] = sentence;
      occurrences[2 * k + 1] = token - starts[sentence];
    }
  }
  return { occurrenceStarts, occurrences };
}

let columnScratch = new Uint16Array(0);

function listPairs(
  { starts, words, ids }: Text,
  { occurrenceStarts, occurrences }: Occurrences,
): Pick<PartitionIndex, 'rowStarts' | 'columns'> {
  const rowStarts = new Uint32Array(occurrenceStarts.length);
  const lastRowOf = new Uint32Array(ids.length);
  let count = 0;
  for (let row = 1; row + 1 < occurrenceStarts.length; row++) {
    const columns = (columnScratch = withRoom(columnScratch, count + ids.length + 1));
    columns[count++] = NULL_WORD;
    for (let k = occurrenceStarts[row]; k < occurrenceStarts[row + 1]; k++) {
      const sentence = occurrences[2 * k];
      for (let token = starts[sentence], end = starts[sentence + 1]; token < end; token++) {
        // Keeps the word if its last row was an earlier one, with no branch to mispredict.
        const word = words[token];
        columns[count] = word;
        count += (lastRowOf[word] - row) >>> 31;
        lastRowOf[word] = row;
      }
    }
    rowStarts[row + 1] = count;
  }
  return { rowStarts, columns: columnScratch.slice(0, count) };
}
