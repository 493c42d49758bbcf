import type { BlockStore } from '../arrays/block-store.js';
import type { Corpus } from '../corpus/corpus.js';
import type { Links } from '../links/links.js';
import type { LocalThreads } from './local-runner.js';
import type { Job, Measurement, TrainingHooks } from './training.js';

export interface TrainerHooks extends TrainingHooks {
  /** Hears each iteration's measurements, once. */
  onMeasurements?: (measurements: Measurement[]) => Promise<void> | void;
  /** Only the model is wanted, so a trainer need not decode. */
  skipLinks?: boolean;
}

/** Runs a job somewhere, and yields the corpus's links in order. */
export interface Trainer {
  (corpus: Corpus, store: BlockStore, job: Job, hooks: TrainerHooks): AsyncIterable<Links>;
  /** They can start while the corpus is read, and must be closed if the reading fails. */
  readonly threads?: LocalThreads;
}
