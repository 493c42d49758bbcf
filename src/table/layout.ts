import type { Block } from '../runtime/arrays/block.js';
import {
  Vocabulary,
  type SearchableWords,
  type VocabularyArrays,
} from '../text/corpus/vocabulary.js';
import type { Direction, Forms } from './index-partition.js';
import type { TableShape } from './shape.js';
import type { View } from './view.js';
import type { Sizes } from './word-pairs.js';

/** How a table numbers a corpus's words: all that it takes to index a partition for it. */
export interface Numbering extends Sizes {
  readonly direction: Direction;
  /** Its id also names the numbering. */
  readonly forms: Block<Forms>;
}

/** What some partitions hold: the word pairs that meet, and the pairs of sentence lengths. */
export interface Inventory {
  readonly shape: TableShape;
  readonly lengths: Uint32Array;
  /** Names the shape, so that what was found out about it can be kept. A pruned shape has none. */
  readonly shapeId?: string;
}

/** How one table lies over a corpus. */
export interface Layout extends Inventory {
  readonly view: View;
  readonly numbering: Numbering;
  /** The words of each side, in the forms that the view gives them. */
  readonly given: Vocabulary;
  readonly generated: Vocabulary;
}

/** A table's words and pairs apart from any corpus, as a saved model holds them. Rows need not rise. */
export interface TrainedTable extends TableShape {
  readonly view: View;
  readonly given: VocabularyArrays;
  readonly generated: VocabularyArrays;
}

export function trainedTableOf({ view, given, generated, shape }: Layout): TrainedTable {
  return { ...shape, view, given: given.toArrays(), generated: generated.toArrays() };
}

const vocabularies = new WeakMap<VocabularyArrays, Vocabulary>();

/** A stream is aligned in many batches, and each looks its words up in the same vocabularies. */
export function vocabularyOf(arrays: VocabularyArrays | SearchableWords): Vocabulary {
  if ('slots' in arrays) return Vocabulary.over(arrays);
  const vocabulary = vocabularies.get(arrays) ?? Vocabulary.from(arrays);
  vocabularies.set(arrays, vocabulary);
  return vocabulary;
}
