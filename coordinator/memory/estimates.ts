// The coordinator's memory for each thing that a run holds. `node bench/budget.js` checks the sum.
import type { Sizes } from '../../src/table/word-pairs.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import type { RunMemory } from './budget.js';

/** Keys, values and counts, and their copies while they are united or pruned. */
const PAIR_BYTES = 24;
/** Where a pair lies in the table, its value on the way out, and its count on the way back. */
const SHARE_PAIR_BYTES = 16;
/** A table's own vocabulary and its arrays by word, and a share's sums of those. */
const TABLE_WORD_BYTES = 120;
const SHARE_WORD_BYTES = 24;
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

/** Claims the memory for one pass's tables, as the shares tell how many pairs they have. */
export class TableWeight {
  private readonly words: number;
  private readonly shares: number[];

  /** `pairs` are there already. If the shares' pairs make a new table, that comes on top. */
  constructor(
    private readonly memory: RunMemory,
    private readonly part: string,
    tables: readonly Sizes[],
    private readonly sizes: { shares: number; pairs: number; makesTable: boolean },
  ) {
    this.words = tables.reduce((sum, each) => sum + each.givenCount + each.generatedCount, 0);
    this.shares = Array<number>(sizes.shares).fill(0);
    this.claim();
  }

  noteShare(share: number, pairs: number): void {
    this.shares[share] = Math.max(this.shares[share], pairs);
    this.claim();
  }

  /** Until the new table is there, its largest share stands for it. */
  claim(newPairs = Math.max(0, ...this.shares)): void {
    const { words, shares, sizes } = this;
    const pairs = sizes.pairs + (sizes.makesTable ? newPairs : 0);
    this.memory.hold(this.part, tableBytes({ words, pairs, shares }));
  }
}
