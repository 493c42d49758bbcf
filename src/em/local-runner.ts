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
  private runner: Promise<LocalRunner> | undefined;
  private ahead: IndexAhead | undefined;

  constructor(private readonly most = availableParallelism()) {}

  /** Starts the threads during the reading, and has them index in these `directions`. */
  listeners(store: BlockStore, directions: readonly Direction[]): ReadListeners {
    const onPartitions = (count: number): void => {
      // A failure shows when the runner is asked for.
      if (count >= this.most && !this.runner)
        (this.runner = runnerWith(this.most)).catch(() => undefined);
    };
    if (this.most === 1 || directions.length === 0) return { onPartitions };
    const ahead = (this.ahead = new IndexAhead(store));
    const onLikelyPartition = ({ sentences }: Partition): void => {
      const { runner } = this;
      if (runner) for (const direction of directions) ahead.add(runner, sentences, direction);
    };
    return { onPartitions, onLikelyPartition };
  }

  async indexed(corpus: Corpus, store: BlockStore): Promise<IndexedCorpus> {
    const runner = await (this.runner ??= runnerWith(
      Math.min(this.most, corpus.partitions.length),
    ));
    return new IndexedCorpus(corpus, store, runner, runner, this.ahead);
  }

  async close(): Promise<void> {
    const { runner } = this;
    this.runner = undefined;
    await (await runner)?.close();
  }
}

export async function runnerWith(threads: number): Promise<LocalRunner> {
  if (threads <= 1) return thisThread;
  const { ThreadPool } = await import('./thread-pool.js');
  return new ThreadPool(threads);
}
