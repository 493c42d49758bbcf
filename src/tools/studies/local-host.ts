import type { Corpus } from '../../text/corpus/corpus.js';
import { IndexedCorpus } from '../../training/indexed-corpus.js';
import { ThreadPool } from '../../runtime/threads/thread-pool.js';
import { RunSlots } from './run-slots.js';
import type { Storage, StudyListener, StudyHost } from './study.js';
import { ownTrainings } from './trainings.js';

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
  const { listener, storage } = settings;
  return async (study, plan, corpus, store) => {
    const pool = new ThreadPool(settings.threads);
    // Unlike a single run, a study can use more threads than the corpus has partitions.
    const threads = pool.threadsFor(bytesOf(corpus) < LEAST_BYTES_FOR_THREADS ? 1 : Infinity);
    // Enough to keep the threads busy, and one more to fill the gaps between a run's passes.
    const mostRuns =
      threads.count === 1 ? 1 : 1 + Math.ceil(threads.count / corpus.partitions.length);
    const slots = new RunSlots(mostRuns, settings.memoryBytes);
    const indexed = IndexedCorpus.onThreads(corpus, store, threads);
    try {
      const trainings = ownTrainings(indexed, slots);
      const inTurn = <T>(step: () => Promise<T>): Promise<T> => step();
      return await study.conduct({ indexed, slots, trainings, listener, storage, inTurn }, plan);
    } finally {
      await pool.close();
    }
  };
}

function bytesOf({ partitions }: Corpus): number {
  return partitions.reduce((sum, { sentences }) => sum + sentences.length, 0);
}
