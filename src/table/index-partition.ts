import { readBlock, type Block } from '../runtime/arrays/block.js';
import type { Sentences, Side, StoredLines } from '../text/corpus/corpus.js';
import { cutLongPairs } from '../text/corpus/long-pairs.js';
import { sentencesOf } from '../text/corpus/stored-lines.js';
import type { Partition } from '../runtime/kernels/generated.js';
import { inSpans } from '../runtime/kernels/in-spans.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { allocate, copyAllIn, copyIn, copyOut, wasm } from '../runtime/kernels/wasm.js';
import { lengthsOf } from './lengths.js';

/** `forward` generates each target word f from a given source word e. `reverse` swaps the sides. */
export type Direction = 'forward' | 'reverse';

/** A partition arranged for one direction, with words numbered from 0 within the partition. */
export type WordIndex = {
  /** The table's id for each of the partition's words, in rising order. */
  givenIds: Uint32Array;
  generatedIds: Uint32Array;
  givenStarts: Uint32Array;
  givenWords: Uint16Array;
  generatedStarts: Uint32Array;
  generatedWords: Uint16Array;
  /** Where each generated word's occurrences start. An occurrence is a sentence and a position. */
  occurrenceStarts: Uint32Array;
  occurrences: Uint16Array;
  /** The pairs of lengths that occur, in rising order, and each sentence's place among them. */
  lengthPairs: Uint32Array;
  lengthsOfSentences: Uint16Array;
  /** The sentences, sorted by their pairs of lengths. */
  order: Uint16Array;
  /** The lines whose pieces follow the others. See corpus/long-pairs.ts. */
  cutLines: Uint32Array;
};

/** Row r belongs to generated word r, and lists given words in rising order. */
export type Slice = { rowStarts: Uint32Array; columns: Uint16Array };

/** Its slice lists NULL and the words that r meets, unless it is that of a sparse table. */
export type PartitionIndex = WordIndex & Slice;

/** The id of each word's form, or nothing where words are taken as they are. */
export type Forms = { givenForms: Uint32Array; generatedForms: Uint32Array };

export const indexPartition = defineKernel(
  'index-partition',
  (direction: Direction, blocks: { lines: StoredLines; forms: Block<Forms> }): PartitionIndex => {
    const index = indexWords(direction, sentencesOf(blocks.lines), readBlock(blocks.forms));
    return { ...index, ...listPairs(index) };
  },
);

export function indexWords(direction: Direction, whole: Sentences, forms: Forms): WordIndex {
  const sentences = cutLongPairs(whole);
  const textOf = (side: Side, formOf: Uint32Array): Text => {
    const words = sentences[`${side}Words`];
    const starts = sentences[`${side}Starts`].slice();
    return { starts, ...renumber(words, formOf) };
  };
  const given = textOf(direction === 'forward' ? 'source' : 'target', forms.givenForms);
  const generated = textOf(direction === 'forward' ? 'target' : 'source', forms.generatedForms);
  const sorted = byLengths(given.starts, generated.starts);
  return {
    givenIds: given.ids,
    generatedIds: generated.ids,
    givenStarts: given.starts,
    givenWords: given.words,
    generatedStarts: generated.starts,
    generatedWords: generated.words,
    ...groupByWord(generated, sorted.order),
    ...sorted,
    cutLines: sentences.cutLines,
  };
}

interface Text {
  starts: Uint32Array;
  words: Uint16Array;
  ids: Uint32Array;
}
type Occurrences = Pick<PartitionIndex, 'occurrenceStarts' | 'occurrences'>;

/** Numbers the forms that occur densely, so that a kernel's arrays are small. NULL stays 0. */
export function renumber(wordIds: Uint32Array, formOf?: Uint32Array): Omit<Text, 'starts'> {
  const count = wordIds.length;
  wasm.freeAll();
  const tokens = copyIn(wordIds);
  if (formOf?.length) wasm.takeForms(tokens, count, copyIn(formOf));
  const greatest = wasm.greatestOf(tokens, count);
  const numbers = wasm.newArray((greatest >> 1) + 1);
  const [words, ids] = [allocate(2 * count), allocate(4 * (Math.min(count, greatest) + 1))];
  const distinct = wasm.numberWords(tokens, count, numbers, greatest, words, ids);
  return {
    words: copyOut(words, new Uint16Array(count)),
    ids: copyOut(ids, new Uint32Array(distinct)),
  };
}

/** Visiting sentences by length lets the processor predict where each inner loop ends. */
function byLengths(
  givenStarts: Uint32Array,
  generatedStarts: Uint32Array,
): Pick<PartitionIndex, 'lengthPairs' | 'lengthsOfSentences' | 'order'> {
  const count = givenStarts.length - 1;
  wasm.freeAll();
  const starts = copyAllIn(givenStarts, generatedStarts);
  const [order, lengths, places] = [allocate(2 * count), allocate(4 * count), allocate(2 * count)];
  const distinct = wasm.sortSentences(count, ...starts, order, lengths, places);
  return {
    order: copyOut(order, new Uint16Array(count)),
    lengthPairs: copyOut(lengths, new Uint32Array(distinct)),
    lengthsOfSentences: copyOut(places, new Uint16Array(count)),
  };
}

function groupByWord(text: Text, order: Uint16Array): Occurrences {
  const [count, distinct] = [text.words.length, text.ids.length];
  wasm.freeAll();
  const [sentences, starts, words] = [order, text.starts, text.words].map(copyIn);
  const [next, occurrences] = [wasm.newArray(distinct + 1), allocate(4 * count)];
  wasm.countOccurrences(words, count, next, distinct);
  const occurrenceStarts = copyOut(next, new Uint32Array(distinct + 1));
  inSpans(0, order.length, (from, to) =>
    wasm.listOccurrences(from, to, sentences, starts, words, next, occurrences),
  );
  return { occurrenceStarts, occurrences: copyOut(occurrences, new Uint16Array(2 * count)) };
}

/** The slice that has NULL and every pair that meets. */
export function listPairs(index: WordIndex): Slice {
  const rowStarts = new Uint32Array(index.occurrenceStarts.length);
  wasm.freeAll();
  const partition = loadPartition({ ...index, rowStarts, columns: new Uint16Array(0) });
  const [{ address }, { length }] = [partition, index.givenIds];
  const met = wasm.newArray(16 * Math.ceil(length / 64));
  const [starts, pointer] = [copyIn(rowStarts), allocate(2 * wasm.cellCount(address))];
  partition.overRows((from, to) => wasm.listRows(address, from, to, length, met, starts, pointer));
  copyOut(starts, rowStarts);
  const columns = new Uint16Array(rowStarts[rowStarts.length - 1]);
  return { rowStarts, columns: copyOut(pointer, columns) };
}

/** The addresses of one side's starts and words, and how many tokens and distinct words it has. */
export type LoadedSide = Readonly<Record<'starts' | 'words' | 'tokens' | 'wordCount', number>>;

export interface LoadedPartition {
  readonly address: Partition;
  readonly lines: number;
  /** The given side, and the generated one. */
  readonly sides: readonly LoadedSide[];
  /** Room for a 32-bit value and for a 64-bit count of each given word, zero at first. */
  readonly dense: number;
  readonly counts: number;
  /** Calls `visit` with spans that cover its slice's rows. */
  overRows(visit: (from: number, to: number) => void): void;
}

/** The length of the longest given sentence. */
export function longestGiven({ lengthPairs }: Pick<PartitionIndex, 'lengthPairs'>): number {
  return lengthsOf(lengthPairs[lengthPairs.length - 1])[0];
}

/** Copies `index` into the module. */
export function loadPartition(index: PartitionIndex): LoadedPartition {
  const [givenCount, longest] = [index.givenIds.length, longestGiven(index)];
  const sides = (['given', 'generated'] as const).map((role) => ({
    starts: copyIn(index[`${role}Starts`]),
    words: copyIn(index[`${role}Words`]),
    tokens: index[`${role}Words`].length,
    wordCount: index[`${role}Ids`].length,
  }));
  const text = [sides[0].starts, sides[0].words, sides[1].starts] as const;
  const rows = copyAllIn(index.occurrenceStarts, index.occurrences, index.rowStarts, index.columns);
  return {
    address: wasm.newPartition(longest, index.order.length, ...text, ...rows),
    lines: index.order.length,
    sides,
    dense: wasm.newArray(givenCount),
    counts: wasm.newArray(2 * givenCount),
    // NULL generates nothing, so row 0 is empty.
    overRows: (visit) => inSpans(1, index.rowStarts.length - 1, visit),
  };
}
