import type { Sizes } from '../../src/table/word-pairs.js';
import { tableBytes } from '../memory/estimates.js';
import type { RunMemory } from '../memory/budget.js';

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
