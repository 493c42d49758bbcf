import { noteLongLived } from '../../runtime/arrays/shared-memory.js';
import type { CountedShape, PairCounts, Sizes } from '../../table/word-pairs.js';
import { addPairCounts, pairCountsOf } from '../../table/word-pairs.js';
import { THIS_THREAD, type Threads } from '../../runtime/threads/threads.js';

/** Merging copies the sum, so terms wait until they are half as large. That keeps the work linear. */
const [LEAST_WAITING_PAIRS, MOST_WAITING_SETS] = [2 ** 22, 256];

/** The counts of a sparse table, while they are being added up. No order changes a bit of them. */
export class PairSum {
  /** The sum has at least so many pairs. */
  mergedPairs = 0;
  private merged: Promise<CountedShape> | undefined;
  private readonly waiting: PairCounts[] = [];

  constructor(
    private readonly threads: Threads,
    private readonly sizes: Sizes,
    private readonly grid: number,
  ) {}

  /** Their arrays must be shared. */
  async add(terms: readonly PairCounts[]): Promise<void> {
    this.waiting.push(...terms);
    // Another thread has made them, but this one decides when to collect.
    for (const { counts, columns } of this.threads === THIS_THREAD ? [] : terms)
      noteLongLived(counts.byteLength + columns.byteLength);
    const pairs = this.waiting.reduce((sum, { counts }) => sum + counts.length, 0);
    const enough = Math.max(LEAST_WAITING_PAIRS, this.mergedPairs / 2);
    if (pairs >= enough || this.waiting.length >= MOST_WAITING_SETS) await this.total();
  }

  total(): Promise<CountedShape> {
    const [{ threads, sizes, grid, merged: before }, waiting] = [this, this.waiting.splice(0)];
    if (before && waiting.length === 0) return before;
    const merge = async (): Promise<CountedShape> => {
      const sets = before ? [pairCountsOf(await before), ...waiting] : waiting;
      const merged = await addPairCounts(threads, sets, sizes, grid);
      this.mergedPairs = merged.counts.length;
      return merged;
    };
    return (this.merged = merge());
  }
}
