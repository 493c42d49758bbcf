import { Queue, Worker, type JobsOptions } from 'bullmq';
import type { RedisClients } from '../redis/connect.js';

/** A job's data. With the data folder, it is all that a coordinator needs. */
export interface StepName {
  run: string;
  /** From 0. Each iteration is a step, and so is the decoding. */
  step: number;
}

export interface StepJob extends StepName {
  /** BullMQ's: the lowest goes first. */
  priority: number;
  isShort: boolean;
}

export interface LaneSettings {
  concurrency: number;
  retryMs: number;
  /** A job that rejects is tried again after a pause. */
  carryOut: (step: StepName) => Promise<void>;
  onRefusal: (error: Error) => void;
}

/** A job fails only while it must wait, so it is never given up. */
const FOR_EVER = 1e9;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
/** A killed coordinator's jobs go to the next one after about this long. */
const LOCK_MS = 3000;
const STALL_CHECK_MS = 1000;

const JOB_OPTIONS: JobsOptions = {
  attempts: FOR_EVER,
  backoff: { type: 'custom' },
  stackTraceLimit: 0,
  removeOnComplete: true,
  removeOnFail: true,
};

/** A BullMQ queue, and the worker that carries out its jobs. */
export class Lane {
  private readonly queue: Queue<StepName>;
  private readonly worker: Worker<StepName>;
  private isStopped = false;

  constructor(name: string, { producer, consumer }: RedisClients, settings: LaneSettings) {
    // BullMQ checks the version once, and stays down for good if that one call fails.
    const skipVersionCheck = true;
    this.queue = new Queue(name, { connection: producer, skipVersionCheck });
    this.worker = new Worker<StepName>(name, ({ data }) => settings.carryOut(data), {
      connection: consumer,
      skipVersionCheck,
      concurrency: settings.concurrency,
      lockDuration: LOCK_MS,
      stalledInterval: STALL_CHECK_MS,
      maxStalledCount: FOR_EVER,
      // A job that Redis has evicted comes with no data and no options.
      removeOnComplete: { count: 0 },
      runRetryDelay: settings.retryMs,
      drainDelay: 1,
      settings: {
        backoffStrategy: (tries) => Math.min(FIRST_PAUSE_MS * 2 ** (tries - 1), LONGEST_PAUSE_MS),
      },
    });
    // The producer's errors tell all about the connection, and the others only repeat them.
    this.queue.on('error', () => undefined);
    this.worker.on('error', (error) => {
      if (error.name !== 'ReplyError' || this.worker.isPaused()) return;
      // Redis is up but refuses, as when its disk is full. BullMQ would ask again without a pause.
      settings.onRefusal(error);
      void this.worker.pause(true);
      setTimeout(() => this.isStopped || void this.worker.resume(), settings.retryMs).unref();
    });
  }

  /** Adding a job that is there already does nothing. */
  async add(jobs: readonly StepJob[]): Promise<void> {
    await this.queue.addBulk(
      jobs.map(({ run, step, priority }) => ({
        name: 'step',
        data: { run, step },
        opts: { ...JOB_OPTIONS, jobId: idOf({ run, step }), priority },
      })),
    );
  }

  /** A job that is under way stays. */
  async remove(job: StepName): Promise<void> {
    await this.queue.remove(idOf(job));
  }

  /** Ends the pauses of the jobs that wait to be tried again. */
  wake(): Promise<void> {
    return this.queue.promoteJobs();
  }

  /**
   * Adds those of the `wanted` jobs that are not in line: Redis may have been emptied, lost its last
   * writes in a failover, or evicted any key. What is left of a job would keep its id from being added.
   */
  async restore(wanted: () => readonly StepJob[]): Promise<void> {
    const before = new Set(wanted().map(idOf));
    const inLine = new Set(
      await this.queue.getRanges(['waiting', 'prioritized', 'delayed', 'active'], 0, -1),
    );
    // A job that became wanted during that call is already being added.
    const lost = wanted().filter((job) => before.has(idOf(job)) && !inLine.has(idOf(job)));
    await Promise.all(lost.map((job) => this.remove(job)));
    await this.add(lost);
  }

  /** Drops BullMQ's events, which nothing reads. Its own limit on them is kept in Redis, and can be lost. */
  async trim(): Promise<void> {
    await this.queue.trimEvents(0);
  }

  stop(): void {
    this.isStopped = true;
    void this.worker.pause(true);
  }

  /** Does not wait for Redis, which may be down. */
  close(): void {
    this.isStopped = true;
    for (const part of [this.worker.close(true), this.queue.close()]) part.catch(() => undefined);
  }
}

function idOf({ run, step }: StepName): string {
  return `${run}-${step}`;
}
