import { randomUUID } from 'node:crypto';
import type { Log } from '../../proto/log.js';
import { isDisconnection } from '../../proto/rpc-error.js';
import type { Arrays } from '../../src/arrays/arrays.js';
import type { Runner } from '../../src/em/runner.js';
import { errorMessage, LexalignError } from '../../src/errors.js';
import type { Task } from '../../src/kernels/kernel.js';
import type { Metrics } from '../metrics.js';
import { Attempt, type PendingTask, type Scope } from './task.js';
import { Placement } from './placement.js';
import type { Roster } from './roster.js';
import { Transfers } from './transfers.js';

const TICK_MS = 100;
/** Two are with the worker. The third waits to be summed, or gives the next free worker a choice. */
const WIDTH_PER_THREAD = 3;
const MAX_FAILURES = 5;
/** A task that brings down whichever worker gets it must not go round for ever. */
const MAX_LOSSES = 30;

/** Gets each task run once, on whichever workers there are. It knows nothing of models or kernels. */
export class Dispatcher {
  readonly transfers: Transfers;
  private readonly errands = new Set<PendingTask>();
  private readonly scopes = new Set<Scope>();
  private readonly placement = new Placement();
  private readonly timer = setInterval(() => {
    this.roster.dropSilent();
    this.dispatch();
  }, TICK_MS);

  constructor(
    private readonly roster: Roster,
    private readonly metrics: Metrics,
    private readonly log: Log,
  ) {
    this.transfers = new Transfers(metrics);
  }

  get scopeIds(): string[] {
    return [...this.scopes].map(({ id }) => id);
  }

  /** A runner whose blocks the workers keep until it is closed. */
  openScope(): Runner & { close(): void } {
    const scope: Scope = { id: randomUUID(), holders: new Map() };
    const { roster } = this;
    this.scopes.add(scope);
    return {
      get width() {
        return WIDTH_PER_THREAD * roster.willing.reduce((sum, { info }) => sum + info.threads, 0);
      },
      run: <Out extends Arrays>(task: Task<Out>, signal?: AbortSignal) =>
        new Promise<Arrays>((resolve, reject) => {
          const counts = { failures: 0, losses: 0 };
          this.errands.add({
            task,
            scope,
            signal,
            attempts: new Set(),
            ...counts,
            resolve,
            reject,
          });
          this.dispatch();
        }) as Promise<Out>,
      close: () => {
        this.scopes.delete(scope);
        this.dispatch();
      },
    };
  }

  close(): void {
    clearInterval(this.timer);
    this.scopes.clear();
    this.dispatch();
  }

  private dispatch(): void {
    for (const errand of this.errands) {
      if (errand.signal?.aborted) this.end(errand).reject(errand.signal.reason);
      else if (!this.scopes.has(errand.scope)) this.end(errand).reject(new Error('it was closed'));
    }
    for (const [errand, worker] of this.placement.choose([...this.errands], this.roster.willing)) {
      void this.perform(new Attempt(errand, worker));
    }
  }

  private async perform(attempt: Attempt): Promise<void> {
    try {
      await this.transfers.perform(attempt, (result) => this.succeed(attempt, result));
    } catch (error) {
      if (attempt.signal.aborted) this.metrics.countAttempt('abandoned');
      else this.fail(attempt, error);
    }
    this.dispatch();
  }

  private succeed({ errand, worker, startedMs, ageMs }: Attempt, result: Arrays): void {
    for (const rival of errand.attempts) {
      if (rival.startedMs >= startedMs) continue;
      if (!rival.worker.isBenched)
        this.log.warn({ worker: rival.worker.address }, 'a worker is slow');
      rival.worker.bench();
    }
    worker.tasksDone++;
    worker.isFailing = false;
    this.placement.noteDuration(errand.task.kernel, ageMs);
    this.metrics.countAttempt('done');
    this.end(errand).resolve(result);
  }

  private fail(attempt: Attempt, error: unknown): void {
    const { errand, worker } = attempt;
    const cause = errorMessage(error);
    this.metrics.countAttempt('failed');
    if (isDisconnection(error)) {
      errand.losses++;
      this.roster.drop(worker, cause);
    } else {
      errand.failures++;
      this.log.warn({ worker: worker.address, kernel: errand.task.kernel, cause }, 'a task failed');
      worker.isFailing = true;
      worker.bench();
      attempt.abandon();
    }
    const hasTriesLeft = errand.failures < MAX_FAILURES && errand.losses < MAX_LOSSES;
    if (hasTriesLeft || errand.attempts.size > 0) return;
    const tries = errand.failures + errand.losses;
    const what = `${errand.task.kernel} failed ${tries} times, last on worker ${worker.address}`;
    this.end(errand).reject(new LexalignError(`${what}: ${cause}`));
  }

  /** Abandons its attempts, so that no late answer can count. */
  private end(errand: PendingTask): PendingTask {
    this.errands.delete(errand);
    for (const attempt of errand.attempts) attempt.abandon();
    return errand;
  }
}
