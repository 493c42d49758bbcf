import { sharedArray } from '../arrays/arrays.js';
import { collectGarbage } from '../arrays/collect-garbage.js';
import { LexalignError } from '../errors.js';
import { GrowingRow } from './growing-row.js';
import type { PartitionIndex, WordIds } from './index-partition.js';
import { inSteps, ROWS_PER_STEP } from './in-steps.js';

/**
 * Which word pairs a table holds, as compressed sparse rows: generated word f has the entries from
 * `rowStarts[f]` to `rowStarts[f + 1]`, and `columns` names their given words. Probabilities and
 * counts are plain arrays in the same order.
 */
export interface TableShape {
  readonly rowStarts: Uint32Array;
  readonly columns: Uint32Array;
  /** The size of the given vocabulary, NULL included. */
  readonly givenCount: number;
}

export type SlicePairs = Pick<PartitionIndex, 'rowStarts' | 'columns'> & WordIds;

/** Where a slice lies in the table: each entry's rank within its row. */
export type SlicePlaces = {
  rowStarts: Uint32Array;
  ranks: Uint16Array | Uint32Array;
  generatedIds: Uint32Array;
};

const MAX_ENTRIES = 2 ** 32 - 1;
const LEAST_BATCH_ENTRIES = 2 ** 23;

/**
 * Unites the partitions' word pairs. Rows only grow at their ends, so a rank never changes, and a
 * slice can be placed before later ones are seen.
 */
export class ShapeBuilder<Slice extends SlicePairs> {
  private shape: TableShape;
  private batch: Slice[] = [];
  private batchEntries = 0;

  constructor(
    generatedCount: number,
    givenCount: number,
    start: TableShape | undefined,
    private readonly onPlaced: (slice: Slice, places: SlicePlaces) => void,
  ) {
    const rowStarts = new Uint32Array(generatedCount + 1);
    const columns = start?.columns ?? new Uint32Array(0);
    rowStarts.fill(columns.length).set(start?.rowStarts ?? []);
    this.shape = { rowStarts, columns, givenCount };
  }

  /** Reorders each row of the slice's `columns` before it calls `onPlaced`. */
  async add(slice: Slice): Promise<void> {
    this.batch.push(slice);
    this.batchEntries += slice.columns.length;
    // A merge copies the table, so waiting for a batch of the table's size keeps the total linear.
    const enough = Math.max(LEAST_BATCH_ENTRIES, this.shape.columns.length);
    if (this.batchEntries >= enough) await this.merge();
  }

  async finish(): Promise<TableShape> {
    if (this.batch.length > 0) await this.merge();
    return this.shape;
  }

  private async merge(): Promise<void> {
    const { shape: old, batch } = this;
    const rowStarts = sharedArray(Uint32Array, old.rowStarts.length);
    // The part that stays unused is never touched, and so takes no memory.
    const room = Math.min(old.columns.length + this.batchEntries, MAX_ENTRIES);
    const columns = sharedArray(Uint32Array, room);
    // A rank is less than the size of the vocabulary.
    const Ranks = old.givenCount <= 2 ** 16 ? Uint16Array : Uint32Array;
    const ranks = batch.map((slice) => new Ranks(slice.columns.length));
    const nextRows = new Uint32Array(batch.length);
    const row = new GrowingRow(columns, old.givenCount);

    const mergeRow = (f: number): void => {
      row.begin(old, f);
      for (let k = 0; k < batch.length; k++) {
        if (batch[k].generatedIds[nextRows[k]] === f) row.place(batch[k], nextRows[k]++, ranks[k]);
      }
      if (row.end > MAX_ENTRIES) {
        throw new LexalignError('the corpus has more than 2³² distinct word pairs; split it');
      }
      rowStarts[f + 1] = row.end;
    };
    await inSteps(rowStarts.length - 1, ROWS_PER_STEP, (from, to) => {
      for (let f = from; f < to; f++) mergeRow(f);
    });

    const entries = rowStarts[rowStarts.length - 1];
    this.shape = { rowStarts, columns: columns.subarray(0, entries), givenCount: old.givenCount };
    batch.forEach((slice, k) => {
      const { rowStarts, generatedIds } = slice;
      this.onPlaced(slice, { ranks: ranks[k], rowStarts, generatedIds });
    });
    this.batch = [];
    // The old columns are shared memory, which nothing else would prompt V8 to free.
    if (old.columns.length > LEAST_BATCH_ENTRIES / 2) setImmediate(collectGarbage);
    this.batchEntries = 0;
  }
}
