import { EventEmitter } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { Log } from '../../proto/log.js';
import { removeCheckpoints } from '../../src/checkpoints/checkpoints.js';
import { errorMessage } from '../../src/errors.js';
import { explainMemory } from '../../src/runtime/files/out-of-memory.js';
import { NoRoomError } from '../memory/budget.js';
import type { Metrics } from '../metrics.js';
import type { RunState } from '../runs/run-state.js';
import type { RunStore } from '../runs/run-store.js';
import type { Run } from '../runs/run.js';
import type { Roster } from '../workers/roster.js';
import type { Admission } from './admission.js';
import type { StepJob, StepName } from './lane.js';
import type { OpenRun } from './open-run.js';
import type { StepQueue, StepSource } from './step-queue.js';

/** Carries out the queue's jobs. BullMQ decides which, and how many at once. */
export class Scheduler implements StepSource {
  /** Emits a run's id when the run ends. */
  readonly endings = new EventEmitter().setMaxListeners(0);
  isDraining = false;

  constructor(
    private readonly parts: {
      runs: RunStore;
      queue: StepQueue;
      admission: Admission;
      roster: Roster;
      metrics: Metrics;
    },
    private readonly log: Log,
  ) {}

  /** Sets aside the runs that keep taking the coordinator down. */
  async recover(): Promise<void> {
    for (const run of this.parts.runs.unfinished.filter((each) => each.crashRecord.isGuilty)) {
      const error =
        `it is set aside, since the coordinator died ${run.crashRecord.crashes} times at the same ` +
        `point of it, perhaps for lack of memory\nCheck --memory; lexalign retry ${run.id} takes it up.`;
      await this.end(run, 'failed', error);
    }
  }

  /** If Redis is away, the queue finds the run when it is back. */
  enqueue(run: Run): void {
    if (!run.isOver) this.parts.queue.add(this.jobOf(run)).catch(() => undefined);
  }

  nextJobs(): StepJob[] {
    return this.parts.runs.unfinished.flatMap((run) => (run.isOver ? [] : this.jobOf(run)));
  }

  /** A job may come twice, or late. Rejecting has BullMQ try it again. */
  async carryOut({ run: id, step }: StepName): Promise<void> {
    const run = this.parts.runs.find(id);
    if (!run || run.isOver || run.isStepping) return;
    if (step >= run.nextStep) {
      run.isStepping = true;
      await this.advance(run, step).finally(() => (run.isStepping = false));
    }
    if (!run.ending) await this.parts.queue.add(this.jobOf(run));
  }

  async end(run: Run, state: RunState, error?: string): Promise<void> {
    if (run.hasEnded) return;
    const { admission, queue } = this.parts;
    const ended = run.end(state, error);
    const removed = admission.remove(run);
    queue.remove(this.jobOf(run)).catch(() => undefined);
    try {
      await ended;
      if (error) this.log.error({ run: run.id, cause: error }, 'a run failed');
      else this.log.info({ run: run.id, state }, 'a run ended');
      await removed;
      run.crashRecord.clear();
      // A failed run may be tried again.
      if (!error) await removeCheckpoints(run.folder);
    } catch (failure) {
      this.log.error({ run: run.id, cause: errorMessage(failure) }, "cannot store a run's end");
    }
    this.endings.emit(run.id);
  }

  /** Waits up to `limitMs` for the steps under way, and then checkpoints every run. */
  async drain(limitMs: number): Promise<void> {
    const { queue, runs, roster, admission } = this.parts;
    this.isDraining = true;
    queue.stop();
    // If the process is now killed for being slow to stop, that is no run's fault.
    for (const run of runs.unfinished) run.crashRecord.end();
    const deadlineMs = performance.now() + limitMs;
    const isWorthWaiting = (): boolean =>
      roster.willing.length > 0 && runs.unfinished.some((run) => run.isStepping);
    while (isWorthWaiting() && performance.now() < deadlineMs) await setTimeout(20);
    await Promise.all(admission.openRuns.map((open) => open.suspend()));
    for (const run of runs.unfinished) await run.ending?.catch(() => undefined);
  }

  /** Leaves the runs as they are in the data folder. */
  close(): void {
    this.isDraining = true;
    for (const open of this.parts.admission.openRuns) void open.stop();
  }

  private jobOf(run: Run): StepJob {
    const priority = this.parts.admission.placeOf(run);
    return { run: run.id, step: run.nextStep, priority, isShort: run.facts.isShort };
  }

  /** Takes `run` past `step`. If it was not in memory, that starts from its last checkpoint. */
  private async advance(run: Run, step: number): Promise<void> {
    const { admission, roster } = this.parts;
    // While it waited, the run would hold one of the --max-runs places.
    if (run.facts.inPlace && roster.having(run.needs).willing.length === 0)
      throw new Error('it waits for a worker with --data-root');
    const open = await admission.admit(run);
    if (!open) throw new Error('it waits for memory');
    run.facts.state = 'running';
    try {
      for (let made = 0; made <= step;) {
        const { done, value } = await this.makeStep(open);
        if (done) {
          await this.end(run, 'done');
          return;
        }
        run.nextStep = Math.max(run.nextStep, (made = value ?? step + 1));
      }
    } catch (error) {
      if (run.ending) return;
      if (error instanceof NoRoomError) await admission.postpone(open, error.bytes);
      if (error instanceof NoRoomError || this.isDraining) throw error;
      await this.end(run, 'failed', errorMessage(explainMemory(error)));
    }
  }

  private async makeStep(open: OpenRun): ReturnType<OpenRun['step']> {
    const { run } = open;
    const { metrics, admission } = this.parts;
    await run.fence();
    if (this.isDraining || run.ending) throw new Error('no further step may begin');
    const stopTimer = metrics.stepSeconds.startTimer();
    run.crashRecord.begin(run.iterations);
    const result = await open.step().finally(() => run.crashRecord.end(run.iterations));
    run.servedMs += 1000 * stopTimer();
    admission.settle(open);
    return result;
  }
}
