// One iteration of EM: the E-step, the M-step, and pruning.
import { recycle } from './engine/exact-sum.js';
import type { CommonOptions } from './common-options.js';
import type { Context } from './context.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import { addPriors, type Priors } from './priors.js';
import type { Objectives, Parameters, Part } from './stage.js';

export interface Iteration {
  readonly context: Context;
  /** What the E-step sees: the corpus, or a sample of it. */
  readonly text: IndexedCorpus;
  readonly priors: Priors;
  readonly options: Pick<CommonOptions, 'prune' | 'tolerance'>;
  /** Hears of each partition that the E-step has done. */
  readonly onPartition: () => void;
  /** Nothing changes before this resolves. */
  readonly beforeChange: () => Promise<void>;
}

/**
 * Updates one part of the `parameters`. The log-likelihoods are those from before the update.
 * The change is measured only under a tolerance.
 */
export async function iterate(
  part: Part,
  parameters: Parameters,
  { context, text, priors, options, onPartition, beforeChange }: Iteration,
): Promise<{ logLikelihoods: Objectives; largestChange: number }> {
  const totals = await context.sum(part.eStep, text, onPartition);

  await beforeChange();
  const measuresChange = options.tolerance !== undefined;
  const counts: Float64Array[] = [];
  for (const [k, table] of part.tables.entries()) {
    const counted = await table.takeCounts(totals, k, parameters[table.name], measuresChange);
    await addPriors(context.threads, priors, table, counted.counts);
    parameters[table.name] = counted.arrays;
    counts.push(counted.counts);
  }
  const largestChange = await part.mStep(counts, totals.sums);
  counts.forEach(recycle);

  const { prune = 0 } = options;
  for (const table of prune > 0 ? part.tables : []) {
    parameters[table.name] = await table.prune(parameters[table.name], prune);
  }
  return { logLikelihoods: part.logLikelihoods(totals.sums), largestChange };
}
