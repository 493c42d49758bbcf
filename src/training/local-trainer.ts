import type { Checkpoints } from '../checkpoints/checkpoints.js';
import type { Corpus } from '../corpus/corpus.js';
import { IndexedCorpus } from '../em/indexed-corpus.js';
import { startTraining } from '../models/registry.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { finalLinks } from '../trained/align-corpus.js';
import type { Train, Trainer } from './trainer.js';
import type { TrainingSpec } from '../em/training.js';

/**
 * Trains on this machine, by default on all its cores. With checkpoints, it goes on from the last
 * one, and its hooks hear the earlier measurements again.
 */
export function localTrainer(
  threadCount?: number,
  checkpointsFor?: (corpus: Corpus, spec: TrainingSpec) => Promise<Checkpoints>,
): Trainer {
  const pool = new ThreadPool(threadCount);
  let checkpoints: Checkpoints | undefined;
  const train: Train = async function* (corpus, store, spec, hooks) {
    checkpoints = await checkpointsFor?.(corpus, spec);
    const { state, history = [] } = (await checkpoints?.load(corpus, spec)) ?? {};
    for (const measurements of history) await hooks.onMeasurements?.(measurements);
    const indexed = IndexedCorpus.onThreads(
      corpus,
      store,
      pool.threadsFor(corpus.partitions.length),
    );
    const training = await startTraining(indexed, spec, hooks, state);
    checkpoints?.follow(training, history);
    while (!training.done) {
      const measurements = await training.step(history);
      await checkpoints?.saveIfDue({ state: training.state, history });
      await hooks.onMeasurements?.(measurements);
    }
    if (hooks.skipLinks) await training.handOverModel();
    else yield* finalLinks(training, indexed, spec, hooks.signal);
  };
  return Object.assign(train, { pool, tidy: async () => checkpoints?.clear() });
}
