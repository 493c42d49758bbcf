import { EventEmitter, once, setMaxListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { RunStatus } from '../../proto/generated.js';
import type { Log } from '../../proto/log.js';
import { removeCheckpoints } from '../../src/checkpoints/checkpoints.js';
import { errorMessage } from '../../src/errors.js';
import { explainMemory } from '../../src/files/out-of-memory.js';
import type { Parts } from '../parts.js';
import { conductStudy } from '../studies/conduct-study.js';
import type { RunContext, RunSettings } from './assignment.js';
import { conductApplication } from './conduct-application.js';
import { conductInPlace } from './conduct-in-place.js';
import { conductTraining } from './conduct-training.js';
import type { RunState } from './run-state.js';
import type { Run } from './run.js';

/** A run that has its tables in memory. */
interface Active {
  readonly stopped: AbortController;
  stepsUnderWay: number;
  save?: () => Promise<void>;
}

/** Decides which runs advance, and passes each of their steps through the queue. */
export class Scheduler {
  /** Emits a run's id when the run ends. */
  readonly endings = new EventEmitter().setMaxListeners(0);
  isDraining = false;
  private readonly active = new Map<Run, Active>();

  constructor(
    private readonly settings: RunSettings,
    private readonly parts: Omit<Parts, 'scheduler' | 'dispatcher'>,
    private readonly log: Log,
  ) {}

  /** Starts the oldest queued runs, while there is room. */
  admit(): void {
    for (const run of this.parts.runs.unfinished) {
      if (this.active.size >= this.settings.maxRuns || this.isDraining) return;
      if (run.facts.state === 'queued' && !run.ending) void this.start(run);
    }
  }

  statusOf(run: Run): RunStatus {
    return run.status(run.hasEnded ? '' : this.obstacleOf(run));
  }

  async end(run: Run, state: RunState, error?: string): Promise<void> {
    if (run.hasEnded) return;
    this.active.get(run)?.stopped.abort();
    try {
      await run.end(state, error);
      if (error) this.log.error({ run: run.id, cause: error }, 'a run failed');
      else this.log.info({ run: run.id, state }, 'a run ended');
      // What made a run fail may need a look at them.
      if (!error) await removeCheckpoints(run.folder);
    } catch (failure) {
      this.log.error({ run: run.id, cause: errorMessage(failure) }, "cannot store a run's end");
    }
    this.active.delete(run);
    this.endings.emit(run.id);
    this.admit();
  }

  /** Lets the steps under way end, for as long as they can, and checkpoints each run whose did. */
  async drain(limitMs: number): Promise<void> {
    this.isDraining = true;
    this.parts.queue.pause();
    const deadlineMs = performance.now() + limitMs;
    const isWorthWaiting = (): boolean =>
      this.parts.roster.willing.length > 0 &&
      [...this.active.values()].some(({ save, stepsUnderWay }) => save && stepsUnderWay > 0);
    while (isWorthWaiting() && performance.now() < deadlineMs) await setTimeout(20);
    for (const [run, { save, stepsUnderWay }] of this.active) {
      if (run.ending) await run.ending.catch(() => undefined);
      else if (stepsUnderWay === 0) await save?.();
    }
  }

  /** Leaves the runs as they are in the data folder. */
  close(): void {
    this.isDraining = true;
    for (const { stopped } of this.active.values()) stopped.abort();
  }

  private async start(run: Run): Promise<void> {
    const active = { stopped: new AbortController(), stepsUnderWay: 0 };
    const { signal } = active.stopped;
    setMaxListeners(0, signal);
    this.active.set(run, active);
    run.facts.state = 'running';
    const error = await this.conduct(run, active).then(
      () => undefined,
      (failure: unknown) => errorMessage(explainMemory(failure)),
    );
    if (!signal.aborted) await this.end(run, error === undefined ? 'done' : 'failed', error);
  }

  private async conduct(run: Run, active: Active): Promise<void> {
    const { signal } = active.stopped;
    const stopped = once(signal, 'abort');
    const { corpora } = this.parts;
    const context: RunContext = {
      run,
      settings: this.settings,
      log: this.log,
      signal,
      inTurn: (step) => this.parts.queue.inTurn(run.id, () => this.step(active, step), signal),
      onSuspend: (save) => void (active.save = save),
    };
    const { inPlace, study, applies } = run.facts;
    if (inPlace)
      return Promise.race([conductInPlace(context, corpora), stopped.then(() => undefined)]);
    const conduct = study ? conductStudy : applies ? conductApplication : conductTraining;
    const lease = await corpora.lease(run.facts.corpus);
    try {
      signal.throwIfAborted();
      // Indexing serves all the runs on a corpus, so it does not heed one run's signal.
      await Promise.race([conduct({ ...context, indexed: lease.indexed }), stopped]);
    } finally {
      lease.release();
    }
  }

  private async step<T>(active: Active, step: () => Promise<T>): Promise<T> {
    const stopTimer = this.parts.metrics.stepSeconds.startTimer();
    active.stepsUnderWay++;
    const result = await step().finally(() => active.stepsUnderWay--);
    stopTimer();
    return result;
  }

  private obstacleOf(run: Run): string {
    if (!this.active.has(run)) return 'earlier runs';
    const needsRoot = run.facts.inPlace !== undefined;
    if (this.parts.roster.having({ needsRoot }).willing.length === 0)
      return needsRoot ? 'a worker with --data-root' : 'a worker';
    return this.parts.queue.holdsUp(run.id) ? 'Redis' : '';
  }
}
