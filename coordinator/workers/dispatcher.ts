import { randomUUID } from 'node:crypto';
import { status } from '@grpc/grpc-js';
import type { Log } from '../../proto/log.js';
import { hasStatus, isDisconnection } from '../../proto/rpc-error.js';
import { errorMessage, LexalignError } from '../../src/errors.js';
import type { Metrics } from '../metrics.js';
import { areSiblings, reasonToGiveUp } from './giving-up.js';
import { noteDuration, place } from './placement.js';
import { Receiver } from './receiver.js';
import type { Roster } from './roster.js';
import type { RemoteWorker } from './task.js';
import {
  Attempt,
  type Needs,
  type PendingTask,
  type Reply,
  type Scope,
  type Task,
} from './task.js';
import { Transfers } from './transfers.js';

const TICK_MS = 500;

/** Gets one answer to each task, from whichever workers there are. It knows nothing of models or kernels. */
export class Dispatcher {
  readonly transfers: Transfers;
  private readonly tasks = new Set<PendingTask>();
  private readonly scopes = new Set<Scope>();
  private readonly timer = setInterval(() => {
    this.roster.dropSilent();
    this.dispatch();
  }, TICK_MS);

  constructor(
    readonly roster: Roster,
    private readonly metrics: Metrics,
    private readonly log: Log,
    threads = 1,
  ) {
    this.transfers = new Transfers(new Receiver(roster.access, threads), metrics);
    roster.onDrop = (worker, cause) => this.noteLoss(worker, cause);
  }

  get scopeIds(): string[] {
    return [...this.scopes].map(({ id }) => id);
  }

  /** The workers keep a scope's blocks until it is closed. */
  openScope(needs: Needs = {}): Scope {
    const scope: Scope = { ...needs, id: randomUUID(), usualMs: new Map() };
    this.scopes.add(scope);
    return scope;
  }

  closeScope(scope: Scope): void {
    this.scopes.delete(scope);
    this.dispatch();
  }

  ask(task: Task): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.tasks.add({ ...pendingOf(task), resolve, reject });
      this.dispatch();
    });
  }

  /** Makes one attempt at a task that never answers, such as a whole training. The caller handles its end. */
  tryOn(worker: RemoteWorker, task: Task): { ended: Promise<void>; abandon: () => void } {
    const attempt = new Attempt(pendingOf(task), worker);
    const abandon = (): void => attempt.abandon();
    task.signal?.addEventListener('abort', abandon, { signal: attempt.signal });
    const perform = async (): Promise<void> => {
      await this.transfers.perform(attempt).catch((error: unknown) => {
        if (!attempt.signal.aborted) this.fail(attempt, error);
      });
      abandon();
    };
    return { ended: perform(), abandon };
  }

  close(): void {
    clearInterval(this.timer);
    this.scopes.clear();
    this.dispatch();
  }

  private dispatch(): void {
    for (const task of this.tasks) {
      if (task.signal?.aborted) this.end(task).reject(task.signal.reason);
      else if (!this.scopes.has(task.scope)) this.end(task).reject(new Error('it was closed'));
    }
    for (const [task, worker] of place([...this.tasks], this.roster)) {
      void this.perform(new Attempt(task, worker));
    }
  }

  private async perform(attempt: Attempt): Promise<void> {
    try {
      const reply = await this.transfers.perform(attempt);
      // The first whole answer ends the task and all its other attempts, so none can count twice.
      attempt.signal.throwIfAborted();
      this.succeed(attempt, reply);
    } catch (error) {
      if (attempt.signal.aborted || attempt.task.signal?.aborted)
        this.metrics.countAttempt('abandoned');
      else this.fail(attempt, error);
    }
    this.dispatch();
  }

  private succeed({ task, worker, startedMs, ageMs }: Attempt, reply: Reply): void {
    for (const rival of task.attempts) {
      // A late worker is benched as slow, unless it was also busy with another corpus.
      const isAlone = [...rival.worker.attempts].every((other) => other.task.scope === task.scope);
      if (rival.startedMs >= startedMs || !isAlone) continue;
      if (!rival.worker.isBenched)
        this.log.warn({ worker: rival.worker.address }, 'a worker is slow');
      rival.worker.bench();
    }
    worker.tasksDone++;
    worker.isFailing = false;
    noteDuration(task, ageMs);
    this.metrics.countAttempt('done');
    this.end(task).resolve(reply);
  }

  private fail(attempt: Attempt, error: unknown): void {
    const { task, worker } = attempt;
    const cause = errorMessage(error);
    this.metrics.countAttempt('failed');
    // The fault is in the user's files, so no other worker would fare better.
    if (hasStatus(error, status.FAILED_PRECONDITION)) {
      this.end(task).reject(new LexalignError(cause));
      return;
    }
    if (isDisconnection(error)) {
      this.roster.drop(worker, cause);
      return;
    }
    task.failures++;
    this.log.warn({ worker: worker.address, kernel: task.kernel, cause }, 'a task failed');
    worker.isFailing = true;
    worker.bench();
    this.endAttempt(attempt, cause);
  }

  /** Blames a lost worker on its tasks, unless it was told to stop. */
  private noteLoss(worker: RemoteWorker, cause: string): void {
    for (const attempt of worker.attempts) {
      const { task, hasBegun } = attempt;
      if (!hasBegun) task.missedCalls++;
      else if (!worker.info.draining) {
        for (const other of this.tasks) if (areSiblings(task, other)) other.lostWorkers.add(worker);
      }
      this.endAttempt(attempt, cause);
    }
  }

  private endAttempt(attempt: Attempt, cause: string): void {
    attempt.abandon();
    const reason = reasonToGiveUp(attempt, cause);
    if (reason) this.end(attempt.task).reject(reason);
  }

  /** Abandons the task's attempts, so that no late answer can count. */
  private end(task: PendingTask): PendingTask {
    this.tasks.delete(task);
    for (const attempt of task.attempts) attempt.abandon();
    return task;
  }
}

function pendingOf(task: Task): PendingTask {
  const tries = { failures: 0, missedCalls: 0, lostWorkers: new Set<RemoteWorker>() };
  const ignore = (): void => undefined;
  return { ...task, ...tries, attempts: new Set(), resolve: ignore, reject: ignore };
}
