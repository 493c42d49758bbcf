import type { Log } from '../../proto/log.js';
import type { IndexedCorpus } from '../../src/em/indexed-corpus.js';
import type { Run } from './run.js';

export interface RunSettings {
  /** How many runs have their tables in memory and advance side by side. */
  maxRuns: number;
  checkpointSeconds: number;
}

/** What the scheduler hands to the code that takes a run to its results. */
export interface RunContext {
  readonly run: Run;
  readonly settings: RunSettings;
  readonly log: Log;
  /** Aborted once the run ends, or the coordinator closes. */
  readonly signal: AbortSignal;
  /** Makes `step` as a job of the queue. */
  readonly inTurn: <T>(step: () => Promise<T>) => Promise<T>;
  /** Names what to do if the coordinator stops between two steps. */
  readonly onSuspend: (save: () => Promise<void>) => void;
}

export interface Assignment extends RunContext {
  readonly indexed: IndexedCorpus;
}
