// The coordinator's memory for each thing that a run holds. `node bench/budget.js` checks the sum.
import type { Corpus } from '../../src/text/corpus/corpus.js';

/** Keys, values and counts, and their copies while they are united or pruned. */
const PAIR_BYTES = 24;
/** Where a pair lies in the table, its value on the way out, and its count on the way back. */
const SHARE_PAIR_BYTES = 16;
/** A table's own vocabulary and its arrays by word, and a share's sums of those. */
const [TABLE_WORD_BYTES, SHARE_WORD_BYTES] = [120, 24];
/** A word's place in a hash table and its count, beside its letters. */
const CORPUS_WORD_BYTES = 48;
/** A saved model is copied and projected, and a checkpoint's tables get counts. */
const STORED_BYTE_COPIES = 3;

export interface TableSizes {
  words: number;
  pairs: number;
  /** The pairs of each worker's share. */
  shares: readonly number[];
}

export function tableBytes({ words, pairs, shares }: TableSizes): number {
  const ofShares = shares.reduce(
    (sum, own) => sum + SHARE_PAIR_BYTES * own + SHARE_WORD_BYTES * words,
    0,
  );
  return PAIR_BYTES * pairs + TABLE_WORD_BYTES * words + ofShares;
}

export function corpusBytes({ source, target }: Pick<Corpus, 'source' | 'target'>): number {
  const sides = [source, target].map(
    (words) => CORPUS_WORD_BYTES * words.size + 2 * words.toArrays().bytes.length,
  );
  return sides[0] + sides[1];
}

/** For a job, a checkpoint or a corpus's words, by the size of the record. */
export function storedBytes(bytes: number): number {
  return STORED_BYTE_COPIES * bytes;
}
