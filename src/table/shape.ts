import { setImmediate as nextTurn } from 'node:timers/promises';
import { asShared, bytesOf, copyBytes, firstAtLeast, sharedArray } from '../arrays/arrays.js';
import { collectGarbage } from '../arrays/collect-garbage.js';
import { eachIndex } from '../arrays/each-index.js';
import type { Runner } from '../em/runner.js';
import { LexalignError } from '../errors.js';
import { task } from '../kernels/kernel.js';
import type { PartitionIndex, WordIds } from './index-partition.js';
import { mergeRows, namedByNumber, type MergingSlice, type Rows } from './merge-rows.js';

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

type OnPlaced = (slice: MergingSlice) => Promise<void>;

export const MAX_ENTRIES = 2 ** 32 - 1;
const LEAST_BATCH_ENTRIES = 2 ** 25;
const [LEAST_TASK_ENTRIES, MOST_TASK_ENTRIES] = [2 ** 19, 2 ** 22];

export function checkEntries(entries: number): void {
  if (entries <= MAX_ENTRIES) return;
  throw new LexalignError(
    'the corpus has more than 2³² distinct word pairs; cut its words into subwords, or split it',
  );
}

/**
 * Unites the partitions' word pairs. Rows only grow at their ends, so a rank never changes, and a
 * slice can be placed before later ones are seen.
 */
export class ShapeBuilder {
  private shape: TableShape;
  private batch: { pairs: SlicePairs; onPlaced: OnPlaced }[] = [];
  private batchEntries = 0;

  constructor(
    private readonly local: Runner,
    generatedCount: number,
    givenCount: number,
    start?: TableShape,
    private readonly leastBatchEntries = LEAST_BATCH_ENTRIES,
  ) {
    const rowStarts = sharedArray(Uint32Array, generatedCount + 1);
    const columns = asShared(start?.columns ?? new Uint32Array(0));
    rowStarts.fill(columns.length).set(start?.rowStarts ?? []);
    this.shape = { rowStarts, columns, givenCount };
  }

  /**
   * Calls `onPlaced` once the slice has its ranks and is sorted by them. Until then the caller holds
   * its `tokens`, so those fill a batch too.
   */
  async add(pairs: SlicePairs, tokens: number, onPlaced: OnPlaced): Promise<void> {
    this.batch.push({ pairs: { ...pairs, columns: asShared(pairs.columns) }, onPlaced });
    this.batchEntries += Math.max(pairs.columns.length, tokens);
    // A merge copies the table, so waiting for a batch of the table's size keeps the total linear.
    const enough = Math.max(this.leastBatchEntries, this.shape.columns.length);
    if (this.batchEntries >= enough) await this.merge();
  }

  async finish(): Promise<TableShape> {
    if (this.batch.length > 0) await this.merge();
    return this.shape;
  }

  private async merge(): Promise<void> {
    const batch = this.batch.splice(0);
    const slices = withRanks(
      batch.map(({ pairs }) => pairs),
      this.shape.givenCount,
    );
    const { rowStarts, pieces } = await merged(this.local, this.shape, slices);
    const [columns] = await Promise.all([
      joined(pieces, rowStarts[rowStarts.length - 1]),
      ...batch.map(({ onPlaced }, k) => onPlaced(slices[k])),
    ]);
    this.shape = { ...this.shape, rowStarts, columns };
    // All that is now dead is shared memory, which nothing else would prompt V8 to free.
    if (this.batchEntries > LEAST_BATCH_ENTRIES / 8) setImmediate(collectGarbage);
    this.batchEntries = 0;
  }
}

/** The ranks share one buffer: only a large one goes back to the system when it is freed. */
function withRanks(batch: SlicePairs[], givenCount: number): MergingSlice[] {
  const entries = batch.reduce((sum, { columns }) => sum + columns.length, 0);
  // A rank is less than the size of the vocabulary.
  const Ranks = givenCount <= 2 ** 16 ? Uint16Array : Uint32Array;
  const buffer = new SharedArrayBuffer(entries * Ranks.BYTES_PER_ELEMENT);
  let offset = 0;
  return batch.map(({ rowStarts, columns, givenIds, generatedIds }) => {
    const ranks = new Ranks(buffer as never, offset, columns.length);
    offset += ranks.byteLength;
    return {
      rowStarts: asShared(rowStarts),
      columns,
      givenIds: asShared(givenIds),
      generatedIds: asShared(generatedIds),
      ranks,
    };
  });
}

/** The new table's columns come in `pieces`, from the last to the first. */
async function merged(
  local: Runner,
  old: TableShape,
  slices: MergingSlice[],
): Promise<{ rowStarts: Uint32Array; pieces: Uint32Array[] }> {
  const rowStarts = sharedArray(Uint32Array, old.rowStarts.length);
  const lengths = rowStarts.subarray(1);
  const inputs = {
    oldStarts: old.rowStarts,
    oldColumns: old.columns,
    lengths,
    ...namedByNumber(slices),
  };
  const results = await Promise.all(
    shrinkingRuns(old, slices, local.width).map((rows) =>
      local.run(task(mergeRows, rows, [], inputs)),
    ),
  );
  let entries = 0;
  eachIndex(0, lengths.length, (f) => (rowStarts[f + 1] = entries += lengths[f]));
  checkEntries(entries);
  return { rowStarts, pieces: results.map(({ columns }) => columns) };
}

/** Uses the pieces up, and lets the event loop turn between them. */
async function joined(pieces: Uint32Array[], entries: number): Promise<Uint32Array> {
  const columns = sharedArray(Uint32Array, entries);
  for (let start = 0, piece; (piece = pieces.pop()); start += piece.length) {
    await nextTurn();
    copyBytes(bytesOf(piece), bytesOf(columns.subarray(start, start + piece.length)));
  }
  return columns;
}

/** Cuts the rows into ever smaller runs, so that the threads end together. No cut changes the result. */
function shrinkingRuns(old: TableShape, slices: SlicePairs[], width: number): Rows[] {
  const rows = old.rowStarts.length - 1;
  const work = new Float64Array(rows + 1);
  for (const { rowStarts, generatedIds } of slices) {
    eachIndex(0, generatedIds.length, (row) => {
      work[generatedIds[row] + 1] += rowStarts[row + 1] - rowStarts[row];
    });
  }
  eachIndex(0, rows, (f) => (work[f + 1] += work[f] + old.rowStarts[f + 1] - old.rowStarts[f]));
  const runs: Rows[] = [];
  // The last rows are short and cost most for their entries, so they go first.
  for (let toRow = rows; toRow > 0; toRow = runs[runs.length - 1].fromRow) {
    const size = Math.min(MOST_TASK_ENTRIES, Math.max(LEAST_TASK_ENTRIES, work[toRow] / width));
    const fromRow = Math.min(toRow - 1, firstAtLeast(work, work[toRow] - size));
    runs.push({ fromRow, toRow, givenCount: old.givenCount });
  }
  return runs;
}
