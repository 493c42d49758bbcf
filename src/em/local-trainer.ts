import type { Checkpoints } from '../checkpoints/checkpoints.js';
import type { Corpus } from '../corpus/corpus.js';
import { LocalThreads } from './local-runner.js';
import type { Trainer } from './trainer.js';
import { Training, type Job } from './training.js';

/**
 * Trains on this machine, by default on all its cores. With checkpoints, it goes on from the last
 * one, and its hooks hear the earlier measurements again.
 */
export function localTrainer(
  threadCount?: number,
  checkpointsFor?: (corpus: Corpus, job: Job) => Promise<Checkpoints>,
): Trainer {
  const threads = new LocalThreads(threadCount);
  const train: Trainer = async function* (corpus, store, job, hooks) {
    const checkpoints = await checkpointsFor?.(corpus, job);
    const { state, history = [] } = (await checkpoints?.load()) ?? {};
    for (const measurements of history) await hooks.onMeasurements?.(measurements);
    try {
      const indexed = await threads.indexed(corpus, store);
      const training = await Training.start(indexed, job, hooks, state);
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
