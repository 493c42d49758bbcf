import { sharedArray, type NumberArray } from '../arrays/arrays.js';
import type { Sentences } from '../corpus/corpus.js';
import { NULL_WORD } from '../corpus/vocabulary.js';
import { defineKernel } from '../kernels/kernel.js';
import { keyOf, lengthsOf, PER_CELL } from '../kernels/lengths.js';
import { loadPartition } from '../kernels/load-partition.js';
import { allocate, copyOut, wasm } from '../kernels/wasm.js';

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
  /** The pairs of lengths that occur, in rising order, and each sentence's place among them. */
  lengths: Uint32Array;
  lengthsOfSentences: Uint16Array;
  /** The sentences, sorted by their pairs of lengths. */
  order: Uint16Array;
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
    const sorted = byLengths(given.starts, generated.starts);
    const [longest] = lengthsOf(sorted.lengths[sorted.lengths.length - 1]);
    const index = {
      sizes: Uint32Array.of(given.ids.length, longest),
      givenStarts: given.starts,
      givenWords: given.words,
      generatedStarts: generated.starts,
      generatedWords: generated.words,
      ...groupByWord(generated, sorted.order),
      ...sorted,
    };
    return { ...index, ...listPairs(index), givenIds: given.ids, generatedIds: generated.ids };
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
  const tokens =
    formOf.length === 0 ? wordIds : pick(formOf, wordIds, new Uint32Array(wordIds.length));
  const numbers = markAll(tokens);
  const ids = [NULL_WORD];
  for (let id = 1; id < numbers.length; id++) if (numbers[id] !== 0) numbers[id] = ids.push(id) - 1;
  return {
    words: pick(numbers, tokens, new Uint16Array(tokens.length)),
    ids: Uint32Array.from(ids),
  };
}

function markAll(ids: Uint32Array): Uint32Array {
  let greatest = 0;
  for (let k = 0; k < ids.length; k++) if (ids[k] > greatest) greatest = ids[k];
  const marks = new Uint32Array(greatest + 1);
  for (let k = 0; k < ids.length; k++) marks[ids[k]] = 1;
  return marks;
}

function pick<T extends NumberArray>(values: Uint32Array, places: Uint32Array, picked: T): T {
  for (let k = 0; k < places.length; k++) picked[k] = values[places[k]];
  return picked;
}

/** Visiting sentences by length lets the processor predict where each inner loop ends. */
function byLengths(
  givenStarts: Uint32Array,
  generatedStarts: Uint32Array,
): Pick<PartitionIndex, 'lengths' | 'lengthsOfSentences' | 'order'> {
  const count = givenStarts.length - 1;
  const sorted = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    const key = keyOf(
      givenStarts[k + 1] - givenStarts[k],
      generatedStarts[k + 1] - generatedStarts[k],
    );
    sorted[k] = key * 2 ** 16 + k;
  }
  sorted.sort();
  const [order, lengthsOfSentences] = [new Uint16Array(count), new Uint16Array(count)];
  const lengths: number[] = [];
  for (let k = 0; k < count; k++) {
    const key = Math.floor(sorted[k] / 2 ** 16);
    if (key !== lengths.at(-1)) lengths.push(key);
    order[k] = sorted[k] - key * 2 ** 16;
    lengthsOfSentences[order[k]] = lengths.length - 1;
  }
  return { order, lengths: Uint32Array.from(lengths), lengthsOfSentences };
}

function groupByWord({ starts, words, ids }: Text, order: Uint16Array): Occurrences {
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

type Slice = Pick<PartitionIndex, 'rowStarts' | 'columns'>;

function listPairs(index: Omit<PartitionIndex, keyof Slice>): Slice {
  const rowStarts = sharedArray(Uint32Array, index.occurrenceStarts.length);
  wasm.freeAll();
  const partition = loadPartition({ ...index, rowStarts, columns: new Uint16Array(0) });
  let cells = 0;
  for (const k of index.lengthsOfSentences) cells += PER_CELL(...lengthsOf(index.lengths[k]));
  const pointer = allocate(2 * cells);
  partition.eachRow((row) => {
    rowStarts[row + 1] = wasm.listRow(row, partition.dense, pointer, rowStarts[row]);
  });
  const columns = sharedArray(Uint16Array, rowStarts[rowStarts.length - 1]);
  return { rowStarts, columns: copyOut(pointer, columns) };
}
