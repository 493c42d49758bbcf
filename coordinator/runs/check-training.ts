import { z } from 'zod';
import { invalid, validate } from '../../proto/rpc-error.js';
import { errorMessage } from '../../src/errors.js';
import { resolveStored } from '../../src/migrations/options.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import { LINKS_OVER } from '../../src/text/corpus/tokenize.js';
import { spanOf, type Gold } from '../../src/text/links/gold-lines.js';
import { lineCount, type Links } from '../../src/text/links/links.js';
import type { ModelOptions } from '../../src/training/model.js';
import type { TrainingSpec } from '../../src/training/run.js';
import { cutsUp, U32 } from '../array-checks.js';
import { BASE, DICTIONARY } from './check-priors.js';

const LINKS = z
  .object({ starts: U32, links: U32 })
  .refine(({ starts, links }) => cutsUp(starts, links.length), 'its offsets are out of range');

export const GOLD_LINKS = z
  .object({ sure: LINKS, possible: LINKS, offsets: U32.optional() })
  .refine(
    ({ sure, possible, offsets }) =>
      lineCount(sure) === lineCount(possible) && (!offsets || offsets.length === lineCount(sure)),
    'its lengths differ',
  )
  .refine(
    ({ offsets }) => offsets?.every((offset, k) => k === 0 || offset > offsets[k - 1]) ?? true,
    'its lines are out of order',
  );

export const GOLD = GOLD_LINKS.safeExtend({
  firstLine: z.int().nonnegative(),
  positions: z.object({ source: LINKS, target: LINKS }).optional(),
}).refine(
  ({ sure, positions = {} }) =>
    Object.values<Links>(positions).every((own) => lineCount(own) === lineCount(sure)),
  'its lengths differ',
);

const PATTERNS = z.array(z.string().max(10_000)).max(100).optional();

export const TOKENIZING = {
  icu: z
    .string()
    .regex(/^[\w.]{0,20}$/)
    .optional(),
  tokenize: z.boolean().optional(),
  protect: PATTERNS,
  markup: PATTERNS,
  wordChars: z.string().max(10_000).optional(),
  linksOver: z.enum(LINKS_OVER).optional(),
};

export const ENCODER = z
  .object({ name: z.string().max(4096), digest: z.hex().length(64) })
  .optional();

const TRAINING_SPEC = z.looseObject({
  options: z.record(z.string(), z.unknown()),
  golds: z.array(GOLD).max(16),
  measureLast: z.boolean(),
  base: BASE.optional(),
  dictionary: DICTIONARY.optional(),
  learnFrom: GOLD.optional(),
  knownLinks: GOLD.optional(),
  encoder: ENCODER,
  save: z.boolean().optional(),
  scores: z.boolean().optional(),
  ...TOKENIZING,
});

/** Checks what a client asks to have trained. */
export function checkTraining(received: unknown, corpus: Pick<Corpus, 'lines'>): TrainingSpec {
  const spec = validate('job', TRAINING_SPEC, received);
  refuseGoldOutside([...spec.golds, spec.learnFrom, spec.knownLinks], corpus);
  return { ...spec, options: checkOptions(spec.options) } as TrainingSpec;
}

export function checkOptions(options: Record<string, unknown>): ModelOptions {
  try {
    return resolveStored(options);
  } catch (error) {
    throw invalid(errorMessage(error));
  }
}

export function refuseGoldOutside(
  golds: readonly (Gold | undefined)[],
  corpus: Pick<Corpus, 'lines'>,
): void {
  if (golds.some((gold) => gold && gold.firstLine + spanOf(gold) > corpus.lines)) {
    throw invalid('the gold links go past the end of the corpus');
  }
}
