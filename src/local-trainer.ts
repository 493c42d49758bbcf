import type { Checkpoints } from './checkpoints/checkpoints.js';
import type { Corpus } from './corpus/corpus.js';
import { LocalThreads } from './em/local-runner.js';
import type { Trainer } from './trainer.js';
import { Training, type TrainingSpec } from './em/training.js';

/**
 * Trains on this machine, by default on all its cores. With checkpoints, it goes on from the last
 * one, and its hooks hear the earlier measurements again.
 */
export function localTrainer(
  threadCount?: number,
  checkpointsFor?: (corpus: Corpus, spec: TrainingSpec) => Promise<Checkpoints>,
): Trainer {
  const threads = new LocalThreads(threadCount);
  const train: Trainer = async function* (corpus, store, spec, hooks) {
    const checkpoints = await checkpointsFor?.(corpus, spec);
    const { state, history = [] } = (await checkpoints?.load()) ?? {};
    for (const measurements of history) await hooks.onMeasurements?.(measurements);
    try {
      const indexed = await threads.indexed(corpus, store);
      const training = await Training.start(indexed, spec, hooks, state);
      while (!training.done) {
        const measurements = await training.step();
        history.push(measurements);
        await checkpoints?.saveIfDue({ state: training.state, history });
        await hooks.onMeasurements?.(measurements);
      }
      if (hooks.skipLinks) await training.handOverModel();
      else yield* training.links();
      await checkpoints?.clear();
    } finally {
      await threads.close();
    }
  };
  return Object.assign(train, { threads });
}
