import { createRequire } from 'node:module';
import { Piscina } from 'piscina';
import type { Arrays } from '../arrays/arrays.js';
import type { Task } from '../kernels/kernel.js';
import type { Runner } from './runner.js';

export class ThreadPool implements Runner {
  readonly width: number;
  private readonly pool: Piscina<Task, Arrays>;
  private closed = false;

  constructor(threads: number) {
    // Half of the partitions in hand may be waiting for their turn to be reduced.
    this.width = 2 * threads;
    this.pool = new Piscina({
      filename: createRequire(import.meta.url).resolve('#thread'),
      minThreads: threads,
      maxThreads: threads,
      recordTiming: false,
      // The caller's own flags, such as --input-type, need not suit a thread.
      execArgv: [],
    });
  }

  async run<Out extends Arrays>(task: Task<Out>): Promise<Out> {
    // Piscina would start new threads for it.
    if (this.closed) throw new Error('the thread pool is closed');
    return (await this.pool.run(task)) as Out;
  }

  async close(): Promise<void> {
    this.closed = true;
    // Piscina reports the late answer of a task that it has just dropped as an error of the pool.
    this.pool.on('error', () => undefined);
    await this.pool.destroy();
  }
}
