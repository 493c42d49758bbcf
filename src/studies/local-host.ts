import { availableParallelism } from 'node:os';
import type { Corpus } from '../corpus/corpus.js';
import { IndexedCorpus } from '../em/indexed-corpus.js';
import { runnerWith, type LocalRunner } from '../em/local-runner.js';
import { RunSlots } from './run-slots.js';
import type { Storage, StudyListener, StudyHost } from './study.js';

/** Below about this much text, handing a task to a thread costs more than the task. */
const LEAST_BYTES_FOR_THREADS = 2 ** 14;

export interface LocalSettings {
  listener: StudyListener;
  threads?: number;
  memoryBytes?: number;
  storage?: Storage;
}

/** Conducts studies on this machine, by default on all its cores. */
export function localHost(settings: LocalSettings): StudyHost {
  const { listener, storage, threads = availableParallelism() } = settings;
  return async (study, plan, corpus, store) => {
    const runner = await runnerFor(corpus, threads);
    // Enough to keep the threads busy, and one more to fill the gaps between a run's passes.
    const mostRuns = runner.width === 1 ? 1 : 1 + Math.ceil(threads / corpus.partitions.length);
    const slots = new RunSlots(mostRuns, settings.memoryBytes);
    const indexed = new IndexedCorpus(corpus, store, runner);
    try {
      const context = { indexed, slots, listener, storage };
      return await study.conduct({ ...context, inTurn: (_run, step) => step() }, plan);
    } finally {
      await runner.close();
    }
  };
}

/** Unlike a single run, a study can use more threads than the corpus has partitions. */
function runnerFor(corpus: Corpus, threads: number): Promise<LocalRunner> {
  const bytes = corpus.partitions.reduce((sum, { sentences }) => sum + sentences.length, 0);
  return runnerWith(bytes < LEAST_BYTES_FOR_THREADS ? 1 : threads);
}
