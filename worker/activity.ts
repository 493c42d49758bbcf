import { setTimeout } from 'node:timers/promises';
import { mostThreads } from '../src/runtime/threads/address-space.js';
import { ThreadPool } from '../src/runtime/threads/thread-pool.js';
import type { Threads } from '../src/runtime/threads/threads.js';

const LOOK_EVERY_MS = 250;

/** The tasks that a worker has in hand, and the threads that each gets. */
export class Activity {
  tasks = 0;
  private longTasks = 0;
  private lastBusyMs = performance.now();
  /** One more thread for short runs, whose tasks would otherwise wait minutes behind a long run's. */
  private readonly spare: ThreadPool;

  constructor(private readonly pool: ThreadPool) {
    this.spare = mostThreads() > pool.count ? new ThreadPool(1, true) : pool;
  }

  /** Counts a task until the function returned is called. */
  begin(): () => void {
    this.tasks++;
    return () => {
      this.tasks--;
      this.lastBusyMs = performance.now();
    };
  }

  async withThreads<T>(isShort: boolean, work: (threads: Threads) => Promise<T>): Promise<T> {
    if (isShort) return work(this.longTasks > 0 ? this.spare : this.pool);
    this.longTasks++;
    return work(this.pool).finally(() => this.longTasks--);
  }

  /** Resolves once the worker has had no task for `ms`. */
  async idleFor(ms: number): Promise<void> {
    if (ms === Infinity) return new Promise(() => undefined);
    do await setTimeout(LOOK_EVERY_MS, undefined, { ref: false });
    while (this.tasks > 0 || performance.now() - this.lastBusyMs < ms);
  }

  async close(): Promise<void> {
    await Promise.all([...new Set([this.pool, this.spare])].map((pool) => pool.close()));
  }
}
