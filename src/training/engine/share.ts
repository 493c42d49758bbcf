import type { Arrays } from '../../runtime/arrays/arrays.js';
import { readShared, type Block } from '../../runtime/arrays/block.js';
import type { Partition, StoredLines } from '../../text/corpus/corpus.js';
import { nameOf } from '../../text/corpus/stored-lines.js';
import { hashOfText } from '../../runtime/files/platform.js';
import { callKernel } from '../../runtime/kernels/kernel.js';
import { indexPartition, type PartitionIndex } from '../../table/index-partition.js';
import type { Inventory, Numbering } from '../../table/layout.js';
import { sortedKeys } from '../../table/lengths.js';
import type { Found } from '../../table/locate.js';
import type { TableShape } from '../../table/shape.js';
import { pairsOfShape, unite } from '../../table/word-pairs.js';
import { inOrder, type Threads } from '../../runtime/threads/threads.js';
import type { Engine, Pass, PassHooks, PassTable, SumPass, Totals } from './engine.js';
import { isSparse } from './engine.js';
import { finish, type ExactSum } from './exact-sum.js';
import type { Blocks, KeptBlocks } from './kept-blocks.js';
import { gridsFor, mapTotals, newPairSums, newTotals, type Grids } from './totals.js';
import {
  callsFor,
  locatePartition,
  visitPartitions,
  type Opened,
  type Resident,
  type Summing,
  type Visited,
} from './visit-partitions.js';

/** Uniting copies the shape, so a batch of partitions as large as the shape keeps the work linear. */
const [LEAST_BATCH, PARTITION_PAIRS] = [32, 2 ** 21];
/** This bounds the wait for a cancelled pass, and the blocks that a task needs at once. */
const MOST_TASK_PARTITIONS = 8;

type StoredInventory = Record<'rowStarts' | 'columns' | 'lengths', Uint32Array>;

/** A worker needs its shape's columns in each pass. They are read again only after a collection. */
const lastRead = new WeakMap<Block, WeakRef<Uint32Array>>();

/** What a worker follows of its share's work. */
export interface ShareWatcher {
  /** Hears a lower bound on the answer's word pairs as it rises. The last call has their number. */
  onPairs?: (pairs: number) => void;
  /** If set, partitions run one at a time and each is reported first, so that a crash can be traced to one. */
  onPartition?: (partition?: StoredLines) => void;
}

/**
 * Runs passes on the threads of one process, which share the tables and the totals. It keeps each
 * partition's index between passes. It is the whole engine of a local run, and of each worker.
 */
export class Share implements Engine {
  /** How long its threads have spent in passes. */
  busySeconds = 0;

  constructor(
    readonly threads: Threads,
    private readonly withBlocks: KeptBlocks,
    private readonly watcher: ShareWatcher = {},
  ) {}

  index(
    partitions: readonly StoredLines[],
    numbering: Numbering,
    known?: TableShape,
  ): Promise<Inventory> {
    const names = [numbering.forms.id, ...partitions.map(nameOf)];
    const shapeId = hashOfText(names.join());
    return this.withBlocks(async (blocks) => {
      const kept = blocks.find<StoredInventory>(shapeId);
      const { lengths, ...rows } = kept
        ? {
            ...readShared(kept, ['rowStarts', 'lengths']),
            columns: lastRead.get(kept)?.deref() ?? readShared(kept, ['columns']).columns,
          }
        : await this.takeInventory(partitions, numbering, known);
      this.watcher.onPairs?.(rows.columns.length);
      lastRead.set(blocks.keep(shapeId, { ...rows, lengths }), new WeakRef(rows.columns));
      return { shape: { ...rows, givenCount: numbering.givenCount }, lengths, shapeId };
    });
  }

  async sum(partitions: readonly Partition[], pass: SumPass, hooks?: PassHooks): Promise<Totals> {
    return mapTotals(await this.addUp(partitions, pass, gridsFor(partitions), hooks), finish);
  }

  /** The totals before they are rounded, to be added to those of other shares. */
  async addUp(
    partitions: readonly StoredLines[],
    pass: SumPass,
    grids: Grids,
    hooks?: PassHooks,
  ): Promise<Totals<ExactSum>> {
    const [totals, pairSums] = [newTotals(pass), newPairSums(this.threads, pass, grids)];
    const tellPairs = (): void => {
      const pairs = pairSums.reduce((sum, { mergedPairs }) => sum + mergedPairs, 0);
      if (pairSums.length > 0) this.watcher.onPairs?.(pairs);
    };
    for await (const visited of this.visit(partitions, pass, hooks, { totals, grids })) {
      for (const { pairs } of visited) {
        for (const [k, sum] of pairSums.entries()) await sum.add(pairs.map((span) => span[k]));
        tellPairs();
        hooks?.onProgress?.();
      }
    }
    const pairs = await Promise.all(pairSums.map((sum) => sum.total()));
    tellPairs();
    return { ...totals, pairs };
  }

  async *map(
    partitions: readonly StoredLines[],
    pass: Pass,
    hooks?: PassHooks,
  ): AsyncGenerator<Arrays, void> {
    if (pass.encodes) return yield* this.encode(partitions, pass, hooks);
    for await (const visited of this.visit(partitions, pass, hooks)) {
      for (const { result = {} } of visited) {
        hooks?.onProgress?.();
        yield result;
      }
    }
  }

  private async *encode(
    partitions: readonly StoredLines[],
    pass: Pass,
    { signal, onProgress, onLines }: PassHooks = {},
  ): AsyncGenerator<Arrays, void> {
    const hooks = { signal, onLines, threads: this.threads.count };
    for (const partition of partitions) {
      const result = await this.withBlocks(async (blocks) => {
        const [{ inputs }] = callsFor(pass, await this.open(blocks, partition, pass));
        return callKernel(pass.kernel, pass.settings, { ...(inputs as object), hooks });
      });
      onProgress?.();
      yield result as Arrays;
    }
  }

  /** How many tasks are under way at once. */
  private get width(): number {
    return this.watcher.onPartition ? 1 : 2 * this.threads.count;
  }

  private async takeInventory(
    partitions: readonly StoredLines[],
    numbering: Numbering,
    known?: TableShape,
  ): Promise<StoredInventory> {
    const [left, lengths] = [[...partitions], new Set<number>()];
    let shape = known;
    do {
      const size = Math.max(LEAST_BATCH, (shape?.columns.length ?? 0) / PARTITION_PAIRS);
      const before = shape ? [pairsOfShape(shape)] : [];
      shape = await this.withBlocks(async (blocks) => {
        const read = (partition: StoredLines): Promise<Block<PartitionIndex>> => {
          this.watcher.onPartition?.(partition);
          return this.indexOf(blocks, partition, numbering);
        };
        const sets = [];
        for await (const [index] of inOrder(left.splice(0, size), this.width, read)) {
          for (const key of readShared(index, ['lengthPairs']).lengthPairs) lengths.add(key);
          const rows = readShared(index, ['rowStarts', 'givenIds', 'generatedIds']);
          sets.push({ ...rows, index });
          this.watcher.onPairs?.(rows.rowStarts[rows.rowStarts.length - 1]);
        }
        this.watcher.onPartition?.();
        return unite(this.threads, [...before, ...sets], numbering);
      });
      this.watcher.onPairs?.(shape.columns.length);
    } while (left.length > 0);
    return { rowStarts: shape.rowStarts, columns: shape.columns, lengths: sortedKeys(lengths) };
  }

  private async indexOf(
    blocks: Blocks,
    lines: StoredLines,
    { direction, forms }: Numbering,
  ): Promise<Block<PartitionIndex>> {
    const id = `${nameOf(lines)} ${forms.id}`;
    const kept = blocks.find<PartitionIndex>(id);
    if (kept) return kept;
    const inputs = { lines: await openLines(blocks, lines), forms: await blocks.open(forms) };
    return blocks.keep(id, await this.threads.call(indexPartition, direction, inputs));
  }

  private async residentOf(
    blocks: Blocks,
    partition: StoredLines,
    { numbering, shape, shapeId }: PassTable,
  ): Promise<Resident> {
    const index = await this.indexOf(blocks, partition, numbering);
    if (shapeId === undefined) return { index };
    const id = `${nameOf(partition)} in ${shapeId}`;
    const found =
      blocks.find<Found>(id) ??
      blocks.keep(id, await this.threads.call(locatePartition, null, { index, shape }));
    return { index, found };
  }

  private async open(blocks: Blocks, partition: StoredLines, pass: Pass): Promise<Opened> {
    const { firstLine = 0 } = partition;
    const { tables } = pass;
    if (tables.length === 0) {
      return { kind: 'text', firstLine, lines: await openLines(blocks, partition) };
    }
    if (isSparse(pass)) {
      const forms = await Promise.all(tables.map(({ numbering }) => blocks.open(numbering.forms)));
      return { kind: 'sparse', firstLine, lines: await openLines(blocks, partition), forms };
    }
    const residents = tables.map((table) => this.residentOf(blocks, partition, table));
    return { kind: 'dense', firstLine, residents: await Promise.all(residents) };
  }

  /** Yields what each task found, in the partitions' order. */
  private async *visit(
    partitions: readonly StoredLines[],
    pass: Pass,
    { signal }: PassHooks = {},
    summing?: Summing,
  ): AsyncGenerator<Visited[], void> {
    const { threads } = this;
    const perform = (task: readonly StoredLines[]): Promise<Visited[]> =>
      this.withBlocks(async (blocks) => {
        signal?.throwIfAborted();
        this.watcher.onPartition?.(task[0]);
        const partitions = await Promise.all(task.map((each) => this.open(blocks, each, pass)));
        const inputs = { pass, partitions, summing };
        const visited = await threads.call(visitPartitions, null, inputs);
        for (const { seconds } of visited) this.busySeconds += seconds;
        return visited;
      });
    // Counts that bring their pairs are large, and a task holds them until it ends.
    const most = isSparse(pass) || this.width === 1 ? 1 : MOST_TASK_PARTITIONS;
    const tasks = cutIntoTasks(partitions, threads.count, most);
    for await (const [visited] of inOrder(tasks, this.width, perform)) yield visited;
    this.watcher.onPartition?.();
  }
}

async function openLines(
  blocks: Blocks,
  { sentences, ids, only }: StoredLines,
): Promise<StoredLines> {
  return { sentences: await blocks.open(sentences), ids: ids && (await blocks.open(ids)), only };
}

/** Tasks get shorter towards the end, so that the threads end together. */
function cutIntoTasks<T>(partitions: readonly T[], threads: number, most: number): T[][] {
  const left = [...partitions];
  const tasks: T[][] = [];
  while (left.length > 0) {
    const size = Math.min(most, Math.ceil(left.length / (2 * threads)));
    tasks.push(left.splice(0, size));
  }
  return tasks;
}
