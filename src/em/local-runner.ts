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

/** Starts no more threads than `corpus` can use, and none if one would do. */
export function localRunner(
  corpus: Corpus,
  threads = availableParallelism(),
): Promise<LocalRunner> {
  return runnerWith(Math.min(threads, corpus.partitions.length));
}

export async function runnerWith(threads: number): Promise<LocalRunner> {
  if (threads <= 1) return thisThread;
  const { ThreadPool } = await import('./thread-pool.js');
  return new ThreadPool(threads);
}
