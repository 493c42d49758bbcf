import { setMaxListeners } from 'node:events';
import { readRecord, writeWhole } from '../../src/checkpoints/record-file.js';
import { encodeRecord } from '../../src/checkpoints/record.js';
import type { IndexedCorpus } from '../../src/em/indexed-corpus.js';
import { writeLinksFile } from '../../src/studies/links-file.js';
import { OPTIMA } from '../../src/studies/optima/optima.js';
import { RunSlots } from '../../src/studies/run-slots.js';
import type { Lab, Outcome } from '../../src/studies/study.js';
import { SWEEP } from '../../src/studies/sweep/sweep.js';
import type { Run } from '../runs/run.js';
import type { StepQueue } from '../runs/step-queue.js';
import type { OpenCorpora } from '../storage/open-corpora.js';
import type { StudyJob } from './check-study.js';

/** Conducts the study that a run stands for. Each step of each of its trainings is a job in the queue. */
export class StudyDriver {
  private readonly stopped = new AbortController();
  private readonly waiting = new Set<string>();

  constructor(
    private readonly run: Run,
    private readonly corpora: OpenCorpora,
    private readonly queue: StepQueue,
    private readonly settings: { maxRuns: number; checkpointSeconds: number },
  ) {
    setMaxListeners(0, this.stopped.signal);
  }

  get isStopped(): boolean {
    return this.stopped.signal.aborted;
  }

  get waitsForRedis(): boolean {
    return [...this.waiting].some((name) => this.queue.holdsUp(name));
  }

  /** Goes on from what the run's folder holds, and writes the results there. */
  async conduct(): Promise<void> {
    const { run } = this;
    const lease = await this.corpora.lease(run.facts.corpus);
    try {
      const job = (await readRecord(run.pathOf('job'))) as StudyJob;
      const lab = this.labOn(lease.indexed);
      const { result, links }: Outcome<unknown> = await (job.study === 'sweep'
        ? SWEEP.conduct(lab, job.plan)
        : OPTIMA.conduct(lab, job.plan));
      if (links) await writeLinksFile(run.pathOf('links'), links, run.fence);
      const stored: StoredResult = { result, hasLinks: links !== undefined };
      await writeWhole(run.pathOf('result'), encodeRecord(stored), run.fence);
    } finally {
      lease.release();
    }
  }

  /** Drops the steps under way and those that wait, so that `conduct` fails. */
  stop(): void {
    this.stopped.abort();
  }

  private labOn(indexed: IndexedCorpus): Lab {
    const { run } = this;
    const { maxRuns, checkpointSeconds } = this.settings;
    const { signal } = this.stopped;
    return {
      indexed,
      signal,
      slots: new RunSlots(maxRuns),
      storage: { folder: run.pathOf('state'), checkpointSeconds, fence: run.fence },
      listener: {
        note: (note) => void (run.facts.note = note),
        warn: (message) => run.warn(message),
        advance: (updates, plannedUpdates) => Object.assign(run.facts, { updates, plannedUpdates }),
      },
      showCurves: (curves) => void (run.liveCurves = curves),
      inTurn: (training, step) => {
        const name = `${run.id}-${training}`;
        const begin = (): ReturnType<typeof step> => {
          this.waiting.delete(name);
          return step();
        };
        this.waiting.add(name);
        return this.queue.inTurn(name, begin, signal);
      },
    };
  }
}

/** The record in a finished study's `result` file. */
export interface StoredResult<Result = unknown> {
  result: Result;
  hasLinks: boolean;
}
