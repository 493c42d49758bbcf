// How much work a run is, as far as that is known when it is submitted.
import type { Job } from '../../proto/jobs.js';
import { plannedUpdates } from '../../src/models/registry.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import type { ModelOptions } from '../../src/training/model.js';
import type { TrainingSpec } from '../../src/training/run.js';
import type { StudySpec } from '../studies/check-study.js';

/** About ten seconds of one core. */
const MOST_SHORT_CELLS = 2 ** 28;
/** Even the smallest step costs about as much as this many cells. */
const LEAST_STEP_CELLS = 2 ** 19;
const TOKEN_BYTES = 4;

export interface Workload {
  isShort: boolean;
  /** The threads that one of its trainings can keep busy, and how many trainings it has. */
  partitions: number;
  trainings: number;
}

export function workloadOf(spec: TrainingSpec | StudySpec | Job, corpus: Corpus): Workload {
  const cells = Math.max(LEAST_STEP_CELLS, cellsOf(corpus));
  const steps = stepsOf(spec);
  const isShort = cells * steps.reduce((sum, own) => sum + own) <= MOST_SHORT_CELLS;
  return { isShort, partitions: corpus.partitions.length, trainings: steps.length };
}

/** An estimate, which takes all sentences to be of one length. */
export function cellsOf({ partitions, pairs }: Corpus): number {
  const tokens = partitions.reduce((sum, { sentences }) => sum + sentences.length, 0) / TOKEN_BYTES;
  return (tokens / 2) ** 2 / pairs;
}

/** The number of steps in each of the run's trainings. */
function stepsOf(spec: TrainingSpec | StudySpec | Job): number[] {
  if ('apply' in spec) return [1];
  if (!('study' in spec)) return [stepsUnder(spec.options)];
  if (spec.study === 'sweep') return spec.plan.runs.map(stepsUnder);
  const { method, trials, options } = spec.plan;
  // Nothing says how long a linear program takes.
  return method === 'lp' ? [Infinity] : Array<number>(trials + 1).fill(stepsUnder(options));
}

function stepsUnder(options: ModelOptions): number {
  return plannedUpdates(options) + 1;
}
