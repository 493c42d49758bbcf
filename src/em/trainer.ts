import type { BlockStore } from '../arrays/block-store.js';
import type { Corpus } from '../corpus/corpus.js';
import type { Links } from '../links/links.js';
import { IndexedCorpus } from './indexed-corpus.js';
import { localRunner } from './local-runner.js';
import { Training, type Job, type Measurement, type TrainingHooks } from './training.js';

export interface TrainerHooks extends TrainingHooks {
  /** Hears each iteration's measurements, once. */
  onMeasurements?: (measurements: Measurement[]) => Promise<void> | void;
}

/** Runs a job somewhere, and yields the corpus's links in order. */
export type Trainer = (
  corpus: Corpus,
  store: BlockStore,
  job: Job,
  hooks: TrainerHooks,
) => AsyncIterable<Links>;

/** Trains on this machine, by default on all its cores. */
export function localTrainer(threads?: number): Trainer {
  return async function* (corpus, store, job, hooks) {
    const runner = await localRunner(corpus, threads);
    try {
      const training = await Training.start(new IndexedCorpus(corpus, store, runner), job, hooks);
      while (!training.done) {
        const measurements = await training.step();
        await hooks.onMeasurements?.(measurements);
      }
      yield* training.links();
    } finally {
      await runner.close();
    }
  };
}
