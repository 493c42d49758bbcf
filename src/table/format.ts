// How to read the numbers in a model's tables.
import type { Arrays } from '../runtime/arrays/arrays.js';
import { NULL_WORD } from '../text/corpus/vocabulary.js';
import { LEAST_PROBABILITY } from './normalize.js';
import type { TableShape } from './shape.js';
import type { Role } from './view.js';

/**
 * A dense table starts with every pair of words that meet in a sentence pair, and only pruning takes
 * any out. A sparse table holds only the pairs that got a count in its last update.
 */
export type TableKind = 'dense' | 'sparse';

export interface ArrayKind {
  readonly by: 'entry' | Role;
  /** The value for a word that training never saw, and for its pairs. */
  readonly unseenWord: number;
  /** The value for two seen words that have no entry, if that is another. */
  readonly unseenPair?: number;
  /** The least and the greatest value that a model file may have, if not any from 0. */
  readonly range?: readonly [number, number];
}

/** The arrays that belong to a table, by name. */
export type TableArrays = Partial<Record<string, ArrayKind>>;

/** A pair's probability is its value, times the larger of its two words' factors if they have any. */
export interface Probabilities {
  readonly values: Float32Array;
  readonly factors?: readonly [given: Float32Array, generated: Float32Array];
}

export interface TableFormat {
  readonly kind: TableKind;
  readonly arrays: TableArrays;
  /**
   * Whether its values are ratios to chance. One such table serves both directions, and a sentence
   * pair scores 0 where its sides are as likely unrelated as not.
   */
  readonly holdsRatios: boolean;
  /** What `--prune` compares. */
  probabilities(arrays: Arrays): Probabilities;
  /** Works out the counts behind the entries. `tokens` has the count of each given word. */
  fillCounts(counts: Float32Array, arrays: Arrays, shape: TableShape, tokens: Float64Array): void;
  /** How much NULL generates of each word, up to a factor. */
  nullWeights(arrays: Arrays, shape: TableShape, role: Role): Float64Array;
  /** Whether training learned anything about a word of the vocabulary. */
  isSeen(arrays: Arrays, role: Role, word: number): boolean;
  /** Each word's fraction of the tokens that training saw, if the table holds that. */
  frequencies?(arrays: Arrays, role: Role): Float32Array;
  /** From 0 to 1: how often a word has links, against the average word. */
  linkedShare(arrays: Arrays, role: Role, word: number): number;
}

/** The papers' table: `t` is the probability of the generated word, given the other. */
export const CONDITIONAL: TableFormat = {
  kind: 'dense',
  arrays: {
    t: {
      by: 'entry',
      unseenWord: 1e-9,
      unseenPair: LEAST_PROBABILITY,
      range: [LEAST_PROBABILITY / 2, 2],
    },
    betas: { by: 'entry', unseenWord: 1, range: [0, 1] },
  },
  holdsRatios: false,
  probabilities: ({ t }) => ({ values: t as Float32Array }),
  fillCounts: (counts, { t }, { columns }, tokens) =>
    columns.forEach((e, entry) => (counts[entry] = t[entry] * tokens[e])),
  // NULL comes first in its row.
  nullWeights: ({ t }, { rowStarts, columns }) =>
    Float64Array.from(rowStarts.subarray(0, -1), (start, f) =>
      start < rowStarts[f + 1] && columns[start] === NULL_WORD ? t[start] : 0,
    ),
  isSeen: () => true,
  linkedShare: () => 1,
};

/** A value for each entry of a table, and the value of a pair that has no entry. */
export interface EntryArray {
  readonly values: Float32Array;
  readonly absent: number;
}

/** Those of `arrays` that go by entry. */
export function entryArrays(arrays: Arrays, kinds: TableArrays): Record<string, EntryArray> {
  const found: Record<string, EntryArray> = {};
  for (const [name, values] of Object.entries(arrays)) {
    const kind = kinds[name];
    if (kind?.by !== 'entry') continue;
    found[name] = { values: values as Float32Array, absent: kind.unseenPair ?? kind.unseenWord };
  }
  return found;
}
