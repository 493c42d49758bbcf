import { asShared, bytesOf, copyBytes, firstAtLeast, sharedArray } from '../arrays/arrays.js';
import type { BlockStore } from '../arrays/block-store.js';
import { collectGarbage } from '../arrays/collect-garbage.js';
import { eachIndex } from '../arrays/each-index.js';
import { release } from '../arrays/release.js';
import { inOrder, type Runner } from '../em/runner.js';
import { LexalignError } from '../errors.js';
import { mergeTask, type MergingSlice, type Rows } from './merge-rows.js';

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

export const MAX_ENTRIES = 2 ** 32 - 1;
const LEAST_BATCH_ENTRIES = 2 ** 25;
/** Each task visits every slice of its batch. */
const MOST_BATCH_SLICES = 256;
const [LEAST_TASK_ENTRIES, MOST_TASK_ENTRIES] = [2 ** 19, 2 ** 22];
/** Enough to pay for a visit to a slice. Larger tasks would only take more memory. */
const TASK_ENTRIES_PER_SLICE = 2 ** 17;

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
  private batch: MergingSlice[] = [];
  private batchEntries = 0;

  /** The slices' blocks must be those of `store`. */
  constructor(
    private readonly workshop: { local: Runner; store: BlockStore },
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

  /** The slice has its ranks, and is sorted by them, by the time of `finish`. */
  async add(slice: MergingSlice): Promise<void> {
    this.batch.push(slice);
    this.batchEntries += slice.rowStarts[slice.rowStarts.length - 1];
    // A merge copies the table, so waiting for a batch of the table's size keeps the total linear.
    const enough = Math.max(this.leastBatchEntries, this.shape.columns.length);
    if (this.batchEntries >= enough || this.batch.length === MOST_BATCH_SLICES) await this.merge();
  }

  async finish(): Promise<TableShape> {
    if (this.batch.length > 0) await this.merge();
    return this.shape;
  }

  private async merge(): Promise<void> {
    const { shape, batchEntries } = this;
    const { local, store } = this.workshop;
    const slices = this.batch.splice(0);
    this.batchEntries = 0;
    this.shape = await store.whileEditing(() => merged(local, shape, slices, batchEntries));
    // The old table is shared memory, which nothing else would prompt V8 to free.
    if (shape.columns.length > LEAST_BATCH_ENTRIES / 8) setImmediate(collectGarbage);
  }
}

async function merged(
  local: Runner,
  old: TableShape,
  slices: MergingSlice[],
  sliceEntries: number,
): Promise<TableShape> {
  const rowStarts = sharedArray(Uint32Array, old.rowStarts.length);
  const lengths = rowStarts.subarray(1);
  // The runs come from the last to the first, and fill this room from its end. The rest takes no memory.
  const room = sharedArray(Uint32Array, Math.min(old.columns.length + sliceEntries, MAX_ENTRIES));
  let entries = 0;
  const tasks: Promise<unknown>[] = [];
  const merge = (rows: Rows): Promise<{ columns: Uint32Array }> => {
    const result = local.run(mergeTask(old, slices, rows, lengths));
    tasks.push(result);
    return result;
  };
  try {
    for await (const [piece] of inOrder(shrinkingRuns(old, slices, local.width), local, merge)) {
      checkEntries((entries += piece.columns.length));
      const start = room.length - entries;
      copyBytes(
        bytesOf(piece.columns),
        bytesOf(room.subarray(start, start + piece.columns.length)),
      );
      release(piece);
    }
  } finally {
    // No task may write to the slices once their files can close.
    await Promise.allSettled(tasks);
  }
  eachIndex(0, lengths.length, (f) => (rowStarts[f + 1] += rowStarts[f]));
  return { ...old, rowStarts, columns: room.subarray(room.length - entries) };
}

/** Cuts the rows into ever smaller runs, so that the threads end together. No cut changes the result. */
function shrinkingRuns(old: TableShape, slices: MergingSlice[], width: number): Rows[] {
  const rows = old.rowStarts.length - 1;
  const work = new Float64Array(rows + 1);
  for (const { rowStarts, generatedIds } of slices) {
    eachIndex(0, generatedIds.length, (row) => {
      work[generatedIds[row] + 1] += rowStarts[row + 1] - rowStarts[row];
    });
  }
  eachIndex(0, rows, (f) => (work[f + 1] += work[f] + old.rowStarts[f + 1] - old.rowStarts[f]));
  const most = Math.min(MOST_TASK_ENTRIES, TASK_ENTRIES_PER_SLICE * slices.length);
  const runs: Rows[] = [];
  // The last rows are short and cost most for their entries, so they go first.
  for (let toRow = rows; toRow > 0; toRow = runs[runs.length - 1].fromRow) {
    const size = Math.max(LEAST_TASK_ENTRIES, Math.min(most, work[toRow] / width));
    const fromRow = Math.min(toRow - 1, firstAtLeast(work, work[toRow] - size));
    runs.push({ fromRow, toRow });
  }
  return runs;
}
