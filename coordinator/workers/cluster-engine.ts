import { setTimeout } from 'node:timers/promises';
import type { SentNumbering, SentTable } from '../../proto/share-records.js';
import type { Arrays } from '../../src/arrays/arrays.js';
import { readBlock, type Block } from '../../src/arrays/block.js';
import { BlockStore } from '../../src/arrays/block-store.js';
import type { Partition } from '../../src/corpus/corpus.js';
import type {
  Engine,
  Pass,
  PassHooks,
  PassTable,
  SumPass,
  Totals,
} from '../../src/engine/engine.js';
import { finish, type PartialSum } from '../../src/engine/exact-sum.js';
import {
  addPartial,
  cutOut,
  partAfterPruning,
  partOf,
  type TablePart,
} from '../../src/engine/table-part.js';
import { gridsFor, mapTotals, newPairSums, newTotals } from '../../src/engine/totals.js';
import type { Inventory, Numbering } from '../../src/table/layout.js';
import { sortedKeys } from '../../src/table/lengths.js';
import { pairCountsOf } from '../../src/table/pair-counts.js';
import type { TableShape } from '../../src/table/shape.js';
import { pairsOfShape, unite } from '../../src/table/word-pairs.js';
import { Memo } from '../../src/threads/memo.js';
import type { Threads } from '../../src/threads/threads.js';
import { checkInventory, checkTotals } from './check-answer.js';
import type { Dispatcher } from './dispatcher.js';
import type { RemoteWorker } from './remote-worker.js';
import { noteSpeeds, type Sharing } from './shares.js';
import type { RemoteShare, Scope, Task } from './task.js';

const LOOK_FOR_WORKERS_MS = 50;

/**
 * The engine of one corpus on a cluster: each worker runs a `Share`, and their sums are added here.
 * The shares of a pass hold each partition once, and the dispatcher takes one answer for each.
 */
export class ClusterEngine implements Engine {
  /** For each shape in use, the part that each share needs. */
  private parts = new WeakMap<TableShape, Memo<string, TablePart>>();
  private versions = 0;

  constructor(
    readonly threads: Threads,
    private readonly dispatcher: Dispatcher,
    /** The engine works until this is closed. */
    private readonly scope: Scope,
    private readonly shares: Sharing,
    private readonly scratchFolder: string,
  ) {}

  async index(
    partitions: readonly Partition[],
    numbering: Numbering,
    known?: TableShape,
  ): Promise<Inventory> {
    const shares = await this.cut(partitions);
    const found = await Promise.all(shares.map((share) => this.inventoryOf(share, numbering)));
    const shapes = [...found.map(({ shape }) => shape), ...(known ? [known] : [])];
    const shape = await unite(this.threads, shapes.map(pairsOfShape), numbering);
    for (const [k, share] of shares.entries()) {
      await this.partsOf(shape).get(keyOf(share), () => partOf(this.threads, shape, shapes[k]));
    }
    return { shape, lengths: sortedKeys(found.flatMap(({ lengths }) => [...lengths])) };
  }

  async sum(
    partitions: readonly Partition[],
    pass: SumPass,
    { signal, onProgress }: PassHooks = {},
  ): Promise<Totals> {
    const shares = await this.cut(partitions, signal);
    const [totals, grids, version] = [newTotals(pass), gridsFor(partitions), ++this.versions];
    const pairSums = newPairSums(this.threads, pass, grids);
    const timings = shares.map(async (share) => {
      const { tables, parts } = await this.tablesFor(share, pass.tables, signal);
      const lengths = totals.counts.map((_, k) => parts[k].entries.length);
      const reply = await this.dispatcher.ask({
        ...this.taskFor(share, pass, signal),
        inputs: { kind: 'sum', version, pass: { ...pass, tables }, grids },
        check: (answer) => checkTotals(answer, lengths, pass),
        onProgress: oncePerPartition(share, onProgress),
      });
      const { counts, pairs, sums } = reply.totals as Totals<PartialSum>;
      await Promise.all([
        ...pairSums.map((sum, k) => sum.add([pairCountsOf(pairs[k])])),
        ...totals.counts.map((sum, k) =>
          addPartial(this.threads, sum, counts[k], parts[k].entries),
        ),
        ...Object.entries(totals.sums).map(([name, sum]) =>
          addPartial(this.threads, sum, sums[name]),
        ),
      ]);
      return { worker: reply.worker, busySeconds: reply.busySeconds, partitions: share.partitions };
    });
    noteSpeeds(await Promise.all(timings));
    const pairs = await Promise.all(pairSums.map((sum) => sum.total()));
    return { ...mapTotals(totals, finish), pairs };
  }

  async *map(
    partitions: readonly Partition[],
    pass: Pass,
    { signal, onProgress }: PassHooks = {},
  ): AsyncGenerator<Arrays, void> {
    const shares = await this.cut(partitions, signal);
    const [results, version] = [new BlockStore(this.scratchFolder), ++this.versions];
    const blocks = new Map<Partition, Block>();
    try {
      const replies = shares.map(async (share) => {
        const { tables } = await this.tablesFor(share, pass.tables, signal);
        const inputs = { kind: 'map', version, pass: { ...pass, tables } } as const;
        const reply = await this.dispatcher.ask({
          ...this.taskFor(share, pass, signal),
          inputs,
          results,
          onProgress: oncePerPartition(share, onProgress),
        });
        share.partitions.forEach((partition, k) => blocks.set(partition, reply.results[k]));
      });
      await Promise.all(replies);
      for (const partition of partitions) yield readBlock(blocks.get(partition) as Block);
    } finally {
      results.close();
    }
  }

  onPruned(shape: TableShape, pruned: TableShape, kept: Uint32Array): void {
    for (const [key, part] of this.partsOf(shape).entries()) {
      const narrow = async (): Promise<TablePart> =>
        partAfterPruning(this.threads, await part, kept);
      // After a failure, the next pass asks the share for its pairs again.
      this.partsOf(pruned)
        .get(key, narrow)
        .catch(() => undefined);
    }
  }

  /** Shares the partitions out among the workers that there are now. */
  private async cut(
    partitions: readonly Partition[],
    signal?: AbortSignal,
  ): Promise<RemoteShare[]> {
    const { dispatcher, scope } = this;
    const usable = (): RemoteWorker[] => dispatcher.roster.having(scope).usable;
    while (usable().length === 0) {
      if (!dispatcher.scopeIds.includes(scope.id)) throw new Error('it was closed');
      await setTimeout(LOOK_FOR_WORKERS_MS, undefined, { signal, ref: false });
    }
    if (this.shares.balance(usable())) this.parts = new WeakMap();
    return this.shares.of(partitions);
  }

  private partsOf(shape: TableShape): Memo<string, TablePart> {
    const parts = this.parts.get(shape) ?? new Memo();
    this.parts.set(shape, parts);
    return parts;
  }

  private async tablesFor(
    share: RemoteShare,
    tables: readonly PassTable[],
    signal?: AbortSignal,
  ): Promise<{ tables: SentTable[]; parts: TablePart[] }> {
    // Nothing says which pairs of a table that grows a share will meet, so it gets them all.
    if (tables.some(({ grows }) => grows)) {
      const whole = tables.map((table) => ({
        ...table,
        numbering: sentNumbering(table.numbering),
      }));
      return { tables: whole, parts: [] };
    }
    const partFor = ({ shape, numbering }: PassTable): Promise<TablePart> =>
      this.partsOf(shape).get(keyOf(share), async () =>
        partOf(this.threads, shape, (await this.inventoryOf(share, numbering, signal)).shape),
      );
    const parts = await Promise.all(tables.map(partFor));
    const sent = tables.map(async (table, k) => ({
      ...(await cutOut(this.threads, table, parts[k])),
      numbering: sentNumbering(table.numbering),
      whole: table.whole,
    }));
    return { tables: await Promise.all(sent), parts };
  }

  private async inventoryOf(
    share: RemoteShare,
    numbering: Numbering,
    signal?: AbortSignal,
  ): Promise<Inventory> {
    const reply = await this.dispatcher.ask({
      ...this.taskFor(share, { kernel: 'index', tables: [{ numbering }] }, signal),
      inputs: { kind: 'index', version: ++this.versions, numbering: sentNumbering(numbering) },
      check: (answer) => checkInventory(answer, numbering),
    });
    return reply.inventory as Inventory;
  }

  private taskFor(
    share: RemoteShare,
    { kernel, tables }: { kernel: string; tables: readonly { numbering: Numbering }[] },
    signal?: AbortSignal,
  ): Omit<Task, 'inputs'> {
    const blocks = tables.map(({ numbering }) => numbering.forms);
    return { kernel, scope: this.scope, share, blocks, signal };
  }
}

/** A second attempt starts from nothing. */
function oncePerPartition(
  { partitions }: RemoteShare,
  onProgress?: () => void,
): Task['onProgress'] {
  let heard = 0;
  return (done) => {
    for (; heard < Math.min(done, partitions.length); heard++) onProgress?.();
  };
}

function keyOf({ partitions }: RemoteShare): string {
  return partitions.map(({ firstLine }) => firstLine).join();
}

function sentNumbering(numbering: Numbering): SentNumbering {
  return { ...numbering, forms: numbering.forms.id };
}
