import { z } from 'zod';
import { invalid, validate } from '../../proto/rpc-error.js';
import { errorMessage } from '../../src/errors.js';
import { resolveStored } from '../../src/migrations/options.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import {
  MAX_TRIALS,
  METHODS,
  optimaOptions,
  refuseOtherObjective,
  type OptimaPlan,
} from '../../src/tools/studies/optima/plan.js';
import { listSettings, settingsOf, type Settings } from '../../src/tools/studies/settings.js';
import { MAX_RUNS } from '../../src/tools/studies/sweep/grid.js';
import { METRICS, type SweepPlan } from '../../src/tools/studies/sweep/plan.js';
import { DICTIONARY } from '../runs/check-priors.js';
import { GOLD, refuseGoldOutside, TOKENIZING } from '../runs/check-training.js';

/** What a client submits for a run that is a whole study. */
export type StudySpec = { study: 'sweep'; plan: SweepPlan } | { study: 'optima'; plan: OptimaPlan };

const OPTIONS = z.record(z.string(), z.unknown());
const WORDS = z.array(z.int().nonnegative());

const SWEEP_PLAN = z.object({
  runs: z.array(OPTIONS).min(1).max(MAX_RUNS),
  dev: GOLD.optional(),
  test: GOLD.optional(),
  metric: z.enum(METRICS),
  halving: z.int().positive().optional(),
  saveBest: z.boolean().optional(),
  dictionary: DICTIONARY.optional(),
  learnFrom: GOLD.optional(),
  tokenizing: z.object(TOKENIZING).optional(),
  about: z
    .object({
      name: z.string().optional(),
      corpusName: z.string(),
      pairs: z.int(),
      words: z.array(z.string()),
      identity: z.object({ corpus: z.string(), gold: z.string(), partitions: z.string() }),
    })
    .optional(),
});

const OPTIMA_PLAN = z.object({
  method: z.enum(METHODS),
  options: OPTIONS,
  trials: z.int().min(2).max(MAX_TRIALS),
  heldOut: z
    .object({ pairs: z.array(z.object({ source: WORDS, target: WORDS })), floor: z.number().gt(0) })
    .optional(),
  gold: GOLD.optional(),
  hmmIterations: z.int().nonnegative(),
});

const STUDY_SPEC = z.discriminatedUnion('study', [
  z.object({ study: z.literal('sweep'), plan: SWEEP_PLAN }),
  z.object({ study: z.literal('optima'), plan: OPTIMA_PLAN }),
]);

export function isStudy(received: unknown): boolean {
  return typeof received === 'object' && received !== null && 'study' in received;
}

/** Checks a study that came over the wire. `options` describes it in a status. */
export function checkStudy(
  received: unknown,
  corpus: Corpus,
): { spec: StudySpec; options: Settings } {
  const { study, plan } = validate('job', STUDY_SPEC, received);
  const golds = study === 'sweep' ? [plan.dev, plan.test, plan.learnFrom] : [plan.gold];
  refuseGoldOutside(golds, corpus);
  try {
    if (study === 'sweep') {
      const runs = plan.runs.map(resolveStored);
      const options = { ...listSettings(runs.map(settingsOf)), runs: runs.length };
      return { spec: { study, plan: { ...plan, runs } as SweepPlan }, options };
    }
    const options = optimaOptions(plan.options);
    if (plan.method === 'lp') refuseOtherObjective(options);
    const { method, trials } = plan;
    const shown = {
      ...(method === 'lp'
        ? settingsOf(options)
        : { ...settingsOf({ ...options, init: 'random' }), trials }),
      method,
    };
    return { spec: { study, plan: { ...plan, options } }, options: shown };
  } catch (error) {
    throw invalid(errorMessage(error));
  }
}
