import type { ClusterStatus } from '../proto/generated.js';
import { RELEASE } from '../src/checkpoints/release.js';
import type { Metrics } from './metrics.js';
import type { RunStore } from './runs/run-store.js';
import type { Scheduler } from './runs/scheduler.js';
import type { StepQueue } from './runs/step-queue.js';
import type { OpenCorpora } from './storage/open-corpora.js';
import type { Dispatcher } from './workers/dispatcher.js';
import type { Roster } from './workers/roster.js';

/** What a running coordinator is made of. */
export interface Parts {
  readonly roster: Roster;
  readonly dispatcher: Dispatcher;
  readonly corpora: OpenCorpora;
  readonly runs: RunStore;
  readonly queue: StepQueue;
  readonly scheduler: Scheduler;
  readonly metrics: Metrics;
}

/** Lists every unfinished run, and then the latest `maxEnded` others. */
export function clusterStatus(
  { runs, queue, scheduler, roster }: Parts,
  maxEnded: number,
): ClusterStatus {
  const ended = runs.all.filter((run) => run.hasEnded).reverse();
  return {
    runs: [...runs.unfinished, ...ended.slice(0, maxEnded)].map((run) => scheduler.statusOf(run)),
    workers: roster.all.map((worker) => worker.status()),
    redisConnected: queue.isConnected,
    release: RELEASE,
  };
}
