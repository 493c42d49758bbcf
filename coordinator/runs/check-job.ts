import { z } from 'zod';
import { invalid } from '../../proto/rpc-error.js';
import { validate } from '../../proto/validate.js';
import type { Corpus } from '../../src/corpus/corpus.js';
import type { Job } from '../../src/em/training.js';
import { errorMessage } from '../../src/errors.js';
import { lineCount } from '../../src/links/links.js';
import type { Gold } from '../../src/links/place-gold.js';
import { resolveOptions } from '../../src/models/registry.js';
import { cutsUp } from '../array-checks.js';
import { BASE, DICTIONARY } from './check-knowledge.js';

const LINKS = z
  .object({ starts: z.instanceof(Uint32Array), links: z.instanceof(Uint32Array) })
  .refine(({ starts, links }) => cutsUp(starts, links.length), 'its offsets are out of range');

export const GOLD = z
  .object({ sure: LINKS, possible: LINKS, firstLine: z.int().nonnegative() })
  .refine(({ sure, possible }) => lineCount(sure) === lineCount(possible), 'its lengths differ');

const JOB = z.looseObject({
  options: z.record(z.string(), z.unknown()),
  golds: z.array(GOLD).max(16),
  measureLast: z.boolean(),
  base: BASE.optional(),
  dictionary: DICTIONARY.optional(),
  save: z.boolean().optional(),
  tokenize: z.boolean().optional(),
});

/** Checks a job that came over the wire. */
export function checkJob(received: unknown, corpus: Corpus): Job {
  const job = validate('job', JOB, received);
  refuseGoldOutside(job.golds, corpus);
  try {
    return { ...job, options: resolveOptions(job.options) } as Job;
  } catch (error) {
    throw invalid(errorMessage(error));
  }
}

export function refuseGoldOutside(golds: readonly Gold[], corpus: Corpus): void {
  if (golds.some((gold) => gold.firstLine + lineCount(gold.sure) > corpus.lines)) {
    throw invalid('the gold links go past the end of the corpus');
  }
}
