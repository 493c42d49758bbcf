import type { MemoryBudget } from './memory/budget.js';
import type { Metrics } from './metrics.js';
import type { RunStore } from './runs/run-store.js';
import type { Admission } from './scheduling/admission.js';
import type { Scheduler } from './scheduling/scheduler.js';
import type { StepQueue } from './scheduling/step-queue.js';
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
  readonly budget: MemoryBudget;
  readonly admission: Admission;
  readonly scheduler: Scheduler;
  readonly metrics: Metrics;
  readonly maxRuns: number;
}
