import type { Log } from '../../proto/log.js';
import type { Suspension } from '../../src/checkpoints/suspension.js';
import type { IndexedCorpus } from '../../src/training/indexed-corpus.js';
import type { EngineUser } from '../workers/cluster-engine.js';
import type { Run } from './run.js';

export interface RunSettings {
  /** How many runs advance side by side. Short ones have as many places again. */
  maxRuns: number;
  checkpointSeconds: number;
}

/** What the code that takes a run to its results is given. */
export interface RunContext extends EngineUser {
  readonly run: Run;
  readonly settings: RunSettings;
  readonly log: Log;
  /** Hears how to checkpoint the run, should it have to leave memory. */
  readonly suspension: Suspension;
}

export interface Assignment extends RunContext {
  readonly indexed: IndexedCorpus;
}

/**
 * A run, from what the data folder holds to its results. Each `next` makes one step. A training
 * yields how many it has made, and the last step ends the sequence.
 */
export type Steps = AsyncGenerator<number | undefined, void>;
