import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import type { Arrays } from '../arrays/arrays.js';
import type { BlockStore } from '../arrays/block-store.js';
import type { Corpus, Partition } from '../corpus/corpus.js';
import type { ReadListeners } from '../corpus/read-corpus.js';
import type { Task } from '../kernels/kernel.js';
import type { Direction } from '../table/index-partition.js';
import { execute } from './execute.js';
import { IndexAhead } from './index-ahead.js';
import { IndexedCorpus } from './indexed-corpus.js';
import type { Runner } from './runner.js';
import type { ThreadPool } from './thread-pool.js';

export interface LocalRunner extends Runner {
  close(): Promise<void>;
}

const thisThread: LocalRunner = {
  width: 1,
  async run<Out extends Arrays>(task: Task<Out>): Promise<Out> {
    // Lets signals and timers through between tasks.
    await setImmediate();
    return execute(task);
  },
  close: () => Promise.resolve(),
};

/** One run's threads. It starts no more than the corpus can use, and none if one would do. */
export class LocalThreads {
  private pool: Promise<ThreadPool> | undefined;
  private ahead: IndexAhead | undefined;

  constructor(private readonly most = availableParallelism()) {}

  /** Starts the threads during the reading, and has them index in these `directions`. */
  listeners(store: BlockStore, directions: readonly Direction[]): ReadListeners {
    const indexesAhead = this.most > 1 && directions.length > 0;
    // Threads that index must leave the reader a core, so the last starts after the reading.
    const onPartitions = (count: number): void => this.growFor(count, indexesAhead ? 1 : 0);
    if (!indexesAhead) return { onPartitions };
    const ahead = (this.ahead = new IndexAhead(store));
    const onLikelyPartition = ({ sentences }: Partition): void => {
      const { pool } = this;
      if (pool) for (const direction of directions) ahead.add(pool, sentences, direction);
    };
    return { onPartitions, onLikelyPartition };
  }

  async indexed(corpus: Corpus, store: BlockStore): Promise<IndexedCorpus> {
    this.growFor(corpus.partitions.length);
    const runner = (await this.pool) ?? thisThread;
    return new IndexedCorpus(corpus, store, runner, runner, this.ahead);
  }

  async close(): Promise<void> {
    const { pool } = this;
    this.pool = undefined;
    await (await pool)?.close();
  }

  private growFor(partitions: number, spareCores = 0): void {
    if (this.most === 1 || partitions <= 1) return;
    const size = Math.min(this.most - spareCores, partitions);
    this.pool ??= newPool(size);
    // A failure shows when the pool is asked for, or given a task.
    this.pool.then((pool) => pool.growTo(size)).catch(() => undefined);
  }
}

async function newPool(threads: number): Promise<ThreadPool> {
  return new (await import('./thread-pool.js')).ThreadPool(threads);
}

export async function runnerWith(threads: number): Promise<LocalRunner> {
  return threads <= 1 ? thisThread : newPool(threads);
}
