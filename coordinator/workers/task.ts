import { randomUUID } from 'node:crypto';
import type { Arrays } from '../../src/arrays/arrays.js';
import type { Task } from '../../src/kernels/kernel.js';
import type { RemoteWorker } from './remote-worker.js';

/** The blocks of one open corpus, which workers keep until it closes. */
export interface Scope {
  readonly id: string;
  /** Who has been given each block. Only a hint: a worker fetches whatever it lacks. */
  readonly holders: Map<string, Set<RemoteWorker>>;
}

/** A task that has no result yet. */
export interface PendingTask {
  readonly task: Task;
  readonly scope: Scope;
  readonly signal?: AbortSignal;
  readonly attempts: Set<Attempt>;
  /** Attempts that a worker answered with an error, and attempts whose connection broke. */
  failures: number;
  losses: number;
  resolve(result: Arrays): void;
  reject(error: unknown): void;
}

/** One try at one errand on one worker. */
export class Attempt {
  readonly id = randomUUID();
  readonly startedMs = performance.now();
  private readonly abandoned = new AbortController();

  constructor(
    readonly errand: PendingTask,
    readonly worker: RemoteWorker,
  ) {
    errand.attempts.add(this);
    worker.attempts.add(this);
  }

  /** Once it aborts, the attempt's answer does not count, and its inputs must not be read. */
  get signal(): AbortSignal {
    return this.abandoned.signal;
  }

  get ageMs(): number {
    return performance.now() - this.startedMs;
  }

  abandon(): void {
    this.errand.attempts.delete(this);
    this.worker.attempts.delete(this);
    this.abandoned.abort(ABANDONED);
  }
}

const ABANDONED = new Error('the attempt is over');
