import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import type { Arrays } from '../arrays/arrays.js';
import type { Corpus } from '../corpus/corpus.js';
import type { Task } from '../kernels/kernel.js';
import { execute } from './execute.js';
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

  constructor(private readonly most = availableParallelism()) {}

  /** Hears how many partitions there are so far, so that the threads can start during the reading. */
  readonly onPartitions = (count: number): void => {
    // A failure shows when the runner is asked for.
    if (count >= this.most && !this.runner)
      (this.runner = runnerWith(this.most)).catch(() => undefined);
  };

  runnerFor({ partitions }: Corpus): Promise<LocalRunner> {
    return (this.runner ??= runnerWith(Math.min(this.most, partitions.length)));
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
