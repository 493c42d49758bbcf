import type { Checkpoints } from '../checkpoints/checkpoints.js';
import type { Corpus } from '../corpus/corpus.js';
import { IndexedCorpus } from './indexed-corpus.js';
import { localRunner } from './local-runner.js';
import { Run } from './run.js';
import type { Trainer } from './trainer.js';
import { Training, type Job } from './training.js';

/**
 * Trains on this machine, by default on all its cores. With checkpoints, it goes on from the last
 * one, and its hooks hear the earlier measurements again.
 */
export function localTrainer(
  threads?: number,
  checkpointsFor?: (corpus: Corpus, job: Job) => Promise<Checkpoints>,
): Trainer {
  return async function* (corpus, store, job, hooks) {
    const checkpoints = await checkpointsFor?.(corpus, job);
    const { state, history = [] } = (await checkpoints?.load()) ?? {};
    for (const measurements of history) await hooks.onMeasurements?.(measurements);
    const runner = await localRunner(corpus, threads);
    try {
      const indexed = new IndexedCorpus(corpus, store, runner);
      const training = await Training.start(indexed, job, hooks, state);
      while (!training.done) {
        const measurements = await training.step();
        history.push(measurements);
        await checkpoints?.saveIfDue({ state: training.state, history });
        await hooks.onMeasurements?.(measurements);
      }
      // Without a base, the layouts are shared, so a second look at the run costs nothing.
      if (hooks.skipLinks && !job.base) {
        const run = await Run.open(indexed, job.options, job);
        const model = await run.model(training.state.parameters);
        await hooks.onModel?.({ ...model, tokenize: job.tokenize });
      } else yield* training.links();
      await checkpoints?.clear();
    } finally {
      await runner.close();
    }
  };
}
