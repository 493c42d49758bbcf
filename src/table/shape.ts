import { sharedArray } from '../arrays/arrays.js';
import { LexalignError } from '../errors.js';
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
const LEAST_BATCH_ENTRIES = 2 ** 25;

/**
 * Unites the partitions' word pairs. Rows only grow at their ends, so a rank never changes, and a
 * slice can be placed before later ones are seen.
 */
export class ShapeBuilder {
  private shape: TableShape;
  private batch: SlicePairs[] = [];
  private batchEntries = 0;

  constructor(
    generatedCount: number,
    givenCount: number,
    start: TableShape | undefined,
    private readonly onPlaced: (places: SlicePlaces) => void,
  ) {
    const rowStarts = new Uint32Array(generatedCount + 1);
    const columns = start?.columns ?? new Uint32Array(0);
    rowStarts.fill(columns.length).set(start?.rowStarts ?? []);
    this.shape = { rowStarts, columns, givenCount };
  }

  /** May overwrite the slice's `columns`. */
  async add(slice: SlicePairs): Promise<void> {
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
    // A rank is less than the size of the vocabulary, so it can mostly take its column's place.
    const ranks = batch.map((slice) =>
      old.givenCount <= 2 ** 16 ? slice.columns : new Uint32Array(slice.columns.length),
    );
    const nextRows = new Uint32Array(batch.length);
    // One more than the word's last entry. It is in the current row if that is past the row's start.
    const entryAfter = new Uint32Array(old.givenCount);

    const mergeRow = (f: number): void => {
      const start = rowStarts[f];
      let end = start;
      for (let entry = old.rowStarts[f]; entry < old.rowStarts[f + 1]; entry++) {
        columns[end] = old.columns[entry];
        entryAfter[old.columns[entry]] = ++end;
      }
      for (let k = 0; k < batch.length; k++) {
        if (batch[k].generatedIds[nextRows[k]] !== f) continue;
        end = placeRow(batch[k], nextRows[k]++, ranks[k], columns, entryAfter, start, end);
      }
      if (end > MAX_ENTRIES) {
        throw new LexalignError('the corpus has more than 2³² distinct word pairs; split it');
      }
      rowStarts[f + 1] = end;
    };
    await inSteps(rowStarts.length - 1, ROWS_PER_STEP, (from, to) => {
      for (let f = from; f < to; f++) mergeRow(f);
    });

    const entries = rowStarts[rowStarts.length - 1];
    this.shape = { rowStarts, columns: columns.subarray(0, entries), givenCount: old.givenCount };
    batch.forEach(({ rowStarts, generatedIds }, k) => {
      this.onPlaced({ ranks: ranks[k], rowStarts, generatedIds });
    });
    this.batch = [];
    this.batchEntries = 0;
  }
}

/** Appends the new words of a slice's row to the table's row, and notes the ranks of all. */
function placeRow(
  { rowStarts, columns: words, givenIds }: SlicePairs,
  row: number,
  ranks: SlicePlaces['ranks'],
  columns: Uint32Array,
  entryAfter: Uint32Array,
  start: number,
  end: number,
): number {
  for (let k = rowStarts[row], stop = rowStarts[row + 1]; k < stop; k++) {
    const e = givenIds[words[k]];
    if (entryAfter[e] <= start) {
      columns[end] = e;
      entryAfter[e] = ++end;
    }
    ranks[k] = entryAfter[e] - 1 - start;
  }
  return end;
}
