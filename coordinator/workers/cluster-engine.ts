import { setTimeout } from 'node:timers/promises';
import type { SentNumbering, SentTable } from '../../proto/share-records.js';
import type { Arrays } from '../../src/runtime/arrays/arrays.js';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { readBlock, type Block } from '../../src/runtime/arrays/block.js';
import { giveBack } from '../../src/runtime/arrays/spare-arrays.js';
import { Memo } from '../../src/runtime/threads/memo.js';
import { stoppable } from '../../src/runtime/threads/stoppable.js';
import type { Threads } from '../../src/runtime/threads/threads.js';
import type { Inventory, Numbering } from '../../src/table/layout.js';
import { sortedKeys } from '../../src/table/lengths.js';
import type { TableShape } from '../../src/table/shape.js';
import { pairCountsOf, pairsOfShape, unite } from '../../src/table/word-pairs.js';
import type { Partition } from '../../src/text/corpus/corpus.js';
import {
  isSparse,
  type Engine,
  type Pass,
  type PassHooks,
  type PassTable,
  type SumPass,
  type Totals,
} from '../../src/training/engine/engine.js';
import { finish, type PartialSum } from '../../src/training/engine/exact-sum.js';
import {
  addPartial,
  cutOut,
  partAfterPruning,
  partOf,
  type TablePart,
} from '../../src/training/engine/table-part.js';
import { gridsFor, mapTotals, newPairSums, newTotals } from '../../src/training/engine/totals.js';
import type { RunMemory } from '../memory/budget.js';
import { TableWeight } from '../memory/estimates.js';
import { checkInventory, checkTotals } from './check-answer.js';
import type { Dispatcher } from './dispatcher.js';
import { LostWorkersError } from './giving-up.js';
import { noteSpeeds, Shares, type Sharing } from './shares.js';
import type { RemoteShare, RemoteWorker, Reply, Scope, Task } from './task.js';

const LOOK_FOR_WORKERS_MS = 50;

/** Where one corpus is on the cluster. All its runs share this. */
export interface CorpusPlace {
  readonly threads: Threads;
  readonly dispatcher: Dispatcher;
  readonly scope: Scope;
  readonly shares: Sharing;
  readonly scratchFolder: string;
  /** How often partitions have moved between workers. */
  moves: number;
}

/** The run that an engine works for. */
export interface EngineUser {
  /** Stops all of the engine's work, here and on the workers. */
  readonly signal: AbortSignal;
  /** Aborts `signal`. */
  readonly stop: (reason: Error) => void;
  readonly memory: RunMemory;
  readonly isShort: boolean;
  /** Counts the passes under way that need an encoder, so that the run's status can say so. */
  readonly run: { encodingPasses: number };
}

type OnPairs = (pairs: number) => void;

/**
 * The engine of one run on a cluster: each worker runs a `Share`, and their sums are added here.
 * The shares of a pass hold each partition once, and the dispatcher takes one answer for each.
 */
export class ClusterEngine implements Engine {
  readonly threads: Threads;
  /** For each shape in use, the part that each share needs. */
  private parts = new WeakMap<TableShape, Memo<string, TablePart>>();
  private moves = 0;
  private versions = 0;

  constructor(
    private readonly place: CorpusPlace,
    private readonly user: EngineUser,
  ) {
    this.threads = stoppable(place.threads, user.signal);
  }

  async index(
    partitions: readonly Partition[],
    numbering: Numbering,
    known?: TableShape,
  ): Promise<Inventory> {
    const shares = await this.cut(partitions);
    const sizes = { shares: shares.length, pairs: known?.columns.length ?? 0, makesTable: true };
    const weight = new TableWeight(this.user.memory, indexName(numbering), [numbering], sizes);
    const found = await Promise.all(
      shares.map((share, k) =>
        this.inventoryOf(share, numbering, (pairs) => weight.noteShare(k, pairs)),
      ),
    );
    const shapes = [...found.map(({ shape }) => shape), ...(known ? [known] : [])];
    const shape = await unite(this.threads, shapes.map(pairsOfShape), numbering);
    weight.claim(shape.columns.length - sizes.pairs);
    for (const [k, share] of shares.entries()) {
      await this.partsOf(shape).get(keyOf(share), () => partOf(this.threads, shape, shapes[k]));
    }
    return { shape, lengths: sortedKeys(found.flatMap(({ lengths }) => [...lengths])) };
  }

  async sum(
    partitions: readonly Partition[],
    pass: SumPass,
    { onProgress }: PassHooks = {},
  ): Promise<Totals> {
    const shares = await this.cut(partitions);
    const weight = this.weigh(pass, shares.length);
    const totals = newTotals(pass);
    const grids = gridsFor(partitions);
    const version = ++this.versions;
    const pairSums = newPairSums(this.threads, pass, grids);
    const timings = shares.map(async (share, number) => {
      const onPairs: OnPairs = (pairs) => weight.noteShare(number, pairs);
      const { tables, parts } = await this.tablesFor(share, pass.tables, onPairs);
      const lengths = totals.counts.map((_, k) => parts[k].entries.length);
      onPairs(lengths.reduce((sum, length) => sum + length, 0));
      const reply = await this.ask(share, pass, {
        inputs: { kind: 'sum', version, pass: { ...pass, tables }, grids },
        countLengths: lengths,
        check: (answer) => checkTotals(answer, lengths, pass),
        onProgress: oncePerPartition(share, onProgress),
        onPairs,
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
      for (const count of counts) giveBack(count.totals);
      giveBackCuts(tables, pass);
      return { worker: reply.worker, busySeconds: reply.busySeconds, partitions: share.partitions };
    });
    noteSpeeds(await Promise.all(timings));
    const pairs = await Promise.all(pairSums.map((sum) => sum.total()));
    weight.claim(pairs.reduce((sum, { counts }) => sum + counts.length, 0));
    return { ...mapTotals(totals, finish), pairs };
  }

  async *map(
    partitions: readonly Partition[],
    pass: Pass,
    { onProgress }: PassHooks = {},
  ): AsyncGenerator<Arrays, void> {
    const { encodes } = pass;
    const results = new BlockStore(this.place.scratchFolder);
    const version = ++this.versions;
    const blocks = new Map<Partition, Block>();
    if (encodes) this.user.run.encodingPasses++;
    try {
      const shares = await this.cut(partitions, encodes);
      const replies = shares.map(async (share) => {
        const { tables } = await this.tablesFor(share, pass.tables);
        const reply = await this.ask(share, pass, {
          inputs: { kind: 'map', version, pass: { ...pass, tables } },
          results,
          encodes,
          onProgress: oncePerPartition(share, onProgress),
        });
        giveBackCuts(tables, pass);
        share.partitions.forEach((partition, k) => blocks.set(partition, reply.results[k]));
      });
      await Promise.all(replies);
      for (const partition of partitions) {
        this.user.signal.throwIfAborted();
        yield readBlock(blocks.get(partition) as Block);
      }
    } finally {
      if (encodes) this.user.run.encodingPasses--;
      results.close();
    }
  }

  over(partitions: readonly Partition[]): Engine {
    return new ClusterEngine(
      { ...this.place, shares: new Shares(partitions), moves: 0 },
      this.user,
    );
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

  /** Claims memory for a pass's tables, in place of what indexing them had claimed. */
  private weigh({ tables }: Pass, shares: number): TableWeight {
    const { memory } = this.user;
    const numberings = tables.map(({ numbering }) => numbering);
    for (const numbering of numberings) memory.drop(indexName(numbering));
    const pairs = tables.reduce((sum, { shape }) => sum + shape.columns.length, 0);
    const sizes = { shares, pairs, makesTable: isSparse({ tables }) };
    const name = `tables ${numberings.map(({ forms }) => forms.id).join()}`;
    return new TableWeight(memory, name, numberings, sizes);
  }

  /** Shares the partitions out among the workers that there are now. */
  private async cut(partitions: readonly Partition[], encodes?: boolean): Promise<RemoteShare[]> {
    const { place } = this;
    const { signal } = this.user;
    const usable = (): RemoteWorker[] =>
      place.dispatcher.roster.having({ ...place.scope, encodes }).usable;
    signal.throwIfAborted();
    while (usable().length === 0) {
      await setTimeout(LOOK_FOR_WORKERS_MS, undefined, { signal, ref: false });
    }
    if (place.shares.balance(usable())) place.moves++;
    if (this.moves !== place.moves) [this.moves, this.parts] = [place.moves, new WeakMap()];
    return place.shares.of(partitions);
  }

  private partsOf(shape: TableShape): Memo<string, TablePart> {
    const parts = this.parts.get(shape) ?? new Memo();
    this.parts.set(shape, parts);
    return parts;
  }

  private async tablesFor(
    share: RemoteShare,
    tables: readonly PassTable[],
    onPairs?: OnPairs,
  ): Promise<{ tables: SentTable[]; parts: TablePart[] }> {
    // Nothing says which pairs of a sparse table a share will meet, so it gets them all.
    if (isSparse({ tables })) {
      const whole = tables.map((table) => ({
        ...table,
        numbering: sentNumbering(table.numbering),
      }));
      return { tables: whole, parts: [] };
    }
    const partFor = ({ shape, numbering }: PassTable): Promise<TablePart> =>
      this.partsOf(shape).get(keyOf(share), async () =>
        partOf(this.threads, shape, (await this.inventoryOf(share, numbering, onPairs)).shape),
      );
    const parts = await Promise.all(tables.map(partFor));
    const sent = tables.map(async (table, k) => ({
      ...(await cutOut(this.threads, table, parts[k])),
      numbering: sentNumbering(table.numbering),
      kind: table.kind,
      whole: table.whole,
    }));
    return { tables: await Promise.all(sent), parts };
  }

  private async inventoryOf(
    share: RemoteShare,
    numbering: Numbering,
    onPairs?: OnPairs,
  ): Promise<Inventory> {
    const pass = { kernel: 'index', tables: [{ numbering }] };
    const reply = await this.ask(share, pass, {
      inputs: { kind: 'index', version: ++this.versions, numbering: sentNumbering(numbering) },
      check: (answer) => checkInventory(answer, numbering),
      onPairs,
    });
    return reply.inventory as Inventory;
  }

  private async ask(
    share: RemoteShare,
    { kernel, tables }: { kernel: string; tables: readonly { numbering: Numbering }[] },
    task: Omit<Task, 'kernel' | 'scope' | 'share' | 'blocks'>,
  ): Promise<Reply> {
    const { dispatcher, scope } = this.place;
    const { signal, isShort, stop } = this.user;
    const blocks = tables.map(({ numbering }) => numbering.forms);
    try {
      return await dispatcher.ask({ ...task, kernel, scope, share, blocks, signal, isShort });
    } catch (error) {
      if (error instanceof LostWorkersError) stop(error);
      throw error;
    }
  }
}

/** A share that needs a whole table is sent the table's own arrays, which must stay. */
function giveBackCuts(sent: readonly SentTable[], { tables }: Pass): void {
  for (const [k, { byEntry }] of sent.entries()) {
    if (byEntry === tables[k].byEntry) continue;
    for (const { values } of Object.values(byEntry)) giveBack(values);
  }
}

function indexName({ forms }: Numbering): string {
  return `index ${forms.id}`;
}

/** A second attempt counts its partitions from 0 again, and those must not be reported twice. */
function oncePerPartition(
  { partitions }: RemoteShare,
  onProgress?: () => void,
): Task['onProgress'] {
  let heard = 0;
  return (done) => {
    for (; heard < Math.min(done, partitions.length); heard++) onProgress?.();
  };
}

/** The key includes the selected lines, since a selection meets fewer word pairs than its whole partition. */
function keyOf({ partitions }: RemoteShare): string {
  return JSON.stringify(partitions.map(({ firstLine, only }) => [firstLine, only]));
}

function sentNumbering(numbering: Numbering): SentNumbering {
  return { ...numbering, forms: numbering.forms.id };
}
