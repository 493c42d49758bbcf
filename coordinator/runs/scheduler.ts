import { EventEmitter } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { RunStatus } from '../../proto/generated.js';
import type { Log } from '../../proto/log.js';
import { collectGarbage } from '../../src/arrays/collect-garbage.js';
import { errorMessage } from '../../src/errors.js';
import type { Metrics } from '../metrics.js';
import type { OpenCorpora } from '../storage/open-corpora.js';
import { StudyDriver } from '../studies/study-driver.js';
import type { Roster } from '../workers/roster.js';
import { Driver } from './driver.js';
import type { RunState } from './run-state.js';
import type { RunStore } from './run-store.js';
import type { Run } from './run.js';
import { StepQueue } from './step-queue.js';

export interface SchedulerSettings {
  redisUrl: string;
  queueName: string;
  /** How many runs have their tables in memory and advance side by side. */
  maxRuns: number;
  checkpointSeconds: number;
}

/** Decides which runs advance, and passes each of their steps through the queue. */
export class Scheduler {
  /** Emits a run's id when the run ends. */
  readonly endings = new EventEmitter().setMaxListeners(0);
  readonly queue: StepQueue;
  isDraining = false;
  private readonly drivers = new Map<string, Driver>();
  private readonly studies = new Map<string, StudyDriver>();
  private readonly stepping = new Set<Driver>();

  constructor(
    private readonly settings: SchedulerSettings,
    private readonly parts: { runs: RunStore; corpora: OpenCorpora; roster: Roster },
    private readonly metrics: Metrics,
    private readonly log: Log,
  ) {
    const { redisUrl: url, queueName: name, maxRuns: concurrency } = settings;
    this.queue = new StepQueue({ url, name, concurrency }, (id) => this.step(id), log);
  }

  /** Starts the oldest queued runs, while there is room. */
  admit(): void {
    const { maxRuns, checkpointSeconds } = this.settings;
    for (const run of this.parts.runs.unfinished) {
      if (this.drivers.size + this.studies.size >= maxRuns || this.isDraining) return;
      if (this.drivers.has(run.id) || this.studies.has(run.id)) continue;
      run.facts.state = 'running';
      if (run.facts.study) {
        void this.conduct(run);
        continue;
      }
      this.drivers.set(run.id, new Driver(run, this.parts.corpora, checkpointSeconds, this.log));
      this.queue.request(run.id, 0);
    }
  }

  statusOf(run: Run): RunStatus {
    return run.status(run.hasEnded ? '' : this.obstacleOf(run));
  }

  async end(run: Run, state: RunState, error?: string): Promise<void> {
    if (run.hasEnded) return;
    const driver = this.drivers.get(run.id);
    this.queue.withdraw(run.id);
    this.studies.get(run.id)?.stop();
    try {
      await run.end(state, error);
      if (error) this.log.error({ run: run.id, cause: error }, 'a run failed');
      else this.log.info({ run: run.id, state }, 'a run ended');
      // What made a run fail may need a look at them.
      if (!error) await driver?.checkpoints.clear();
    } catch (failure) {
      this.log.error({ run: run.id, cause: errorMessage(failure) }, "cannot store a run's end");
    }
    this.drivers.get(run.id)?.stop();
    this.drivers.delete(run.id);
    this.studies.delete(run.id);
    this.endings.emit(run.id);
    this.admit();
    void setTimeout(1000, undefined, { ref: false }).then(collectGarbage);
  }

  /** Lets the steps under way end, for as long as they can, and checkpoints every run. */
  async drain(limitMs: number): Promise<void> {
    this.isDraining = true;
    const deadlineMs = performance.now() + limitMs;
    const canAdvance = (): boolean => this.parts.roster.willing.length > 0;
    while (this.stepping.size > 0 && canAdvance() && performance.now() < deadlineMs) {
      await setTimeout(20);
    }
    for (const driver of this.drivers.values()) {
      if (!this.stepping.has(driver)) await driver.checkpoint('save');
    }
  }

  /** Leaves the runs as they are in the data folder. */
  close(): void {
    this.isDraining = true;
    this.queue.close();
    for (const driver of [...this.drivers.values(), ...this.studies.values()]) driver.stop();
    this.drivers.clear();
  }

  private async step(id: string): Promise<void> {
    const driver = this.drivers.get(id);
    if (!driver || this.isDraining) return;
    const { run } = driver;
    const stopTimer = this.metrics.stepSeconds.startTimer();
    this.stepping.add(driver);
    try {
      if (await driver.advance()) await this.end(run, 'done');
      else if (this.drivers.has(id)) this.queue.request(id, run.facts.history.length);
      stopTimer();
    } catch (error) {
      if (this.drivers.has(id)) await this.end(run, 'failed', errorMessage(error));
    } finally {
      this.stepping.delete(driver);
    }
  }

  private async conduct(run: Run): Promise<void> {
    const driver = new StudyDriver(run, this.parts.corpora, this.queue, this.settings);
    this.studies.set(run.id, driver);
    const error = await driver.conduct().then(() => undefined, errorMessage);
    if (!driver.isStopped) await this.end(run, error === undefined ? 'done' : 'failed', error);
  }

  private obstacleOf(run: Run): string {
    const study = this.studies.get(run.id);
    if (!study && !this.drivers.has(run.id)) return 'earlier runs';
    if (this.parts.roster.willing.length === 0) return 'a worker';
    return (study?.waitsForRedis ?? this.queue.holdsUp(run.id)) ? 'Redis' : '';
  }
}
