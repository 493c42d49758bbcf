import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import { builtFile } from '../files/built-file.js';
import { defineKernel, type Kernel } from '../kernels/kernel.js';
import { messageOf, type Message } from './message.js';
import { THIS_THREAD, type Threads } from './threads.js';

/** A thread that ends gives its memory back. A coordinator's threads must outlast an iteration. */
const IDLE_MS = 300_000;

const doNothing = defineKernel('do-nothing', () => undefined);

/** Starts its threads as tasks come, so a pool that is never used costs nothing. */
export class ThreadPool implements Threads {
  private pool: Promise<Piscina<Message, unknown>> | undefined;
  private started = 0;
  private closed = false;

  constructor(readonly count: number = availableParallelism()) {}

  /** This pool, unless one thread would do for so many `tasks`. */
  threadsFor(tasks: number): Threads {
    return Math.min(this.count, tasks) > 1 ? this : THIS_THREAD;
  }

  /** Starts threads now for `tasks` that will come. */
  prepareFor(tasks: number): void {
    if (this.threadsFor(tasks) !== this) return;
    for (; this.started < Math.min(this.count, tasks); this.started++) {
      this.call(doNothing, null, null).catch(() => undefined);
    }
  }

  async call<Settings, In, Out>(
    { name }: Kernel<Settings, In, Out>,
    settings: Settings,
    inputs: In,
  ): Promise<Awaited<Out>> {
    const pool = await (this.pool ??= this.open());
    if (this.closed) throw new Error('the thread pool is closed');
    return pool.run(messageOf(name, settings, inputs)) as Promise<Awaited<Out>>;
  }

  async close(): Promise<void> {
    this.closed = true;
    await (await this.pool)?.destroy();
  }

  private async open(): Promise<Piscina<Message, unknown>> {
    const { Piscina } = await import('piscina');
    const pool = new Piscina<Message, unknown>({
      filename: builtFile('bundle/thread.cjs'),
      minThreads: 0,
      maxThreads: this.count,
      idleTimeout: IDLE_MS,
      recordTiming: false,
      // The caller's own flags, such as --input-type, need not suit a thread.
      execArgv: [],
    });
    // A task's failure reaches its caller. The pool's own errors are late answers to dropped tasks.
    return pool.on('error', () => undefined);
  }
}
