import { createRequire } from 'node:module';
import type { Piscina } from 'piscina';
import { collectGarbage } from '../arrays/shared-memory.js';
import { builtFile, hasBuiltFile } from '../files/built-file.js';
import { defaultThreads } from '../files/machine-limits.js';
import { throwExplained } from '../files/out-of-memory.js';
import { defineKernel, type Kernel } from '../kernels/kernel.js';
import { mostThreads, threadOptions } from './address-space.js';
import { messageOf, type Message } from './message.js';
import { THIS_THREAD, type Threads } from './threads.js';

/** A thread that ends gives its memory back. A coordinator's threads must outlast an iteration. */
const IDLE_MS = 300_000;

const THREAD_FILE = 'bundle/thread.cjs';

const doNothing = defineKernel('do-nothing', () => undefined);

const lastingPools = new Map<number | undefined, ThreadPool>();

/** A pool for all callers that ask for this many threads. Nobody closes it: idle threads keep no process alive. */
export function lastingPool(threads?: number): ThreadPool {
  const pool = lastingPools.get(threads) ?? new ThreadPool(threads);
  lastingPools.set(threads, pool);
  return pool;
}

/** Starts its threads as tasks come, so a pool that is never used costs nothing. */
export class ThreadPool implements Threads {
  readonly count: number;
  private pool: Promise<Piscina<Message, unknown>> | undefined;
  private started = 0;
  private closed = false;

  /** Under `ulimit -v` or in a bundle it may have fewer threads than `wanted`, which changes no result. */
  constructor(
    wanted: number = defaultThreads(),
    /** A server's main thread must stay free for its calls, however small a task is. */
    private readonly isServer = false,
    private readonly idleMs = IDLE_MS,
  ) {
    this.count = hasBuiltFile(THREAD_FILE) ? Math.min(wanted, mostThreads()) : 1;
  }

  /** This pool, unless one thread would do for so many `tasks`. */
  threadsFor(tasks: number): Threads {
    return this.isServer || Math.min(this.count, tasks) > 1 ? this : THIS_THREAD;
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
    const pool = await (this.pool ??= Promise.resolve()
      .then(() => this.open())
      .catch((error: unknown) => {
        // The next call may find the room that this one lacked.
        this.pool = undefined;
        return throwExplained(error);
      }));
    if (this.closed) throw new Error('the thread pool is closed');
    const result = pool.run(messageOf(name, settings, inputs)).catch(throwExplained);
    return result as Promise<Awaited<Out>>;
  }

  /** Frees the shared arrays that are no longer used, which even an idle thread would hold on to. */
  async freeMemory(): Promise<void> {
    collectGarbage();
    const threads = (await this.pool)?.threads ?? [];
    await Promise.all(threads.map(() => this.call(doNothing, null, null)));
  }

  async close(): Promise<void> {
    this.closed = true;
    // A pool that could not open has told its callers.
    await (await this.pool?.catch(() => undefined))?.destroy();
  }

  private open(): Piscina<Message, unknown> {
    // A bundler must not follow this: piscina has a native part, and starts files of its own.
    const Pool = createRequire(import.meta.url)('piscina') as typeof Piscina;
    const pool = new Pool<Message, unknown>({
      filename: builtFile(THREAD_FILE),
      minThreads: 0,
      ...threadOptions(this.count),
      idleTimeout: this.idleMs,
      recordTiming: false,
      // The caller's own flags, such as --input-type, need not suit a thread.
      execArgv: [],
    });
    // A task's failure reaches its caller. The pool's own errors are late answers to dropped tasks.
    return pool.on('error', () => undefined);
  }
}
