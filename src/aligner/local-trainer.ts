import type { Checkpoints } from '../checkpoints/checkpoints.js';
import type { Corpus } from '../text/corpus/corpus.js';
import { IndexedCorpus } from '../training/indexed-corpus.js';
import type { TrainingSpec } from '../training/run.js';
import { ThreadPool } from '../runtime/threads/thread-pool.js';
import { finalLinks, handOverModel, startTraining } from './train.js';
import type { Train, Trainer } from './trainer.js';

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
    const indexed = IndexedCorpus.onThreads(
      corpus,
      store,
      pool.threadsFor(corpus.partitions.length),
    );
    const { state, history = [] } = (await checkpoints?.load(indexed, spec)) ?? {};
    for (const measurements of history) await hooks.onMeasurements?.(measurements);

    const training = await startTraining(indexed, spec, hooks, state);
    checkpoints?.follow(training, history);
    while (!training.done) {
      const measurements = await training.step(history);
      await checkpoints?.saveIfDue({ state: training.state, history });
      await hooks.onMeasurements?.(measurements);
    }
    if (hooks.skipLinks) await handOverModel(training);
    else yield* finalLinks(training);
  };
  return Object.assign(train, { pool, tidy: async () => checkpoints?.clear() });
}
