import type { BlockStore } from '../runtime/arrays/block-store.js';
import type { Corpus } from '../text/corpus/corpus.js';
import type { Links } from '../text/links/links.js';
import type { ThreadPool } from '../runtime/threads/thread-pool.js';
import type { TrainingSpec, Measurement, TrainingHooks } from '../training/run.js';

export interface TrainerHooks extends TrainingHooks {
  /** Hears each iteration's measurements, once. */
  onMeasurements?: (measurements: Measurement[]) => Promise<void> | void;
  /** Only the model is wanted, so a trainer need not decode. */
  skipLinks?: boolean;
}

/** Trains somewhere, and yields the corpus's links in order. */
export type Train = (
  corpus: Corpus,
  store: BlockStore,
  spec: TrainingSpec,
  hooks: TrainerHooks,
) => AsyncIterable<Links>;

/** With this machine's threads, which also read and write. The trainer's user closes them. */
export type Trainer = Train & {
  readonly pool: ThreadPool;
  /** Whether other processes do the work. */
  readonly isRemote?: boolean;
  /** Whether it goes on with a run that numbered all the corpus's words. */
  readonly needsAllWords?: () => Promise<boolean>;
  /** Removes what it kept in order to go on. For once the results are safe. */
  readonly tidy?: () => Promise<void>;
};
