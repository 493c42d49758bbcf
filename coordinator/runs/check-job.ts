import { isAbsolute } from 'node:path';
import { z } from 'zod';
import { JOB_FORMAT, type Job } from '../../proto/jobs.js';
import { invalid, validate } from '../../proto/rpc-error.js';
import { PARTITION_CELLS } from '../../src/runtime/options/run-options.js';
import { refuseNewer } from '../../src/runtime/records/format.js';
import { INPUT_FORMATS } from '../../src/text/corpus/layout/layout.js';
import { BASE } from './check-priors.js';
import { checkOptions, checkTraining, ENCODER, GOLD_LINKS, TOKENIZING } from './check-training.js';

const MAX_SHARDS = 100_000;

const PATH = z.string().max(4096).refine(isAbsolute, 'it is not an absolute path');

const NAME = z.string().max(1000);
const SWITCH = z.boolean().optional();
const LINES = z.object({
  jsonl: SWITCH,
  withTokens: SWITCH,
  withIds: SWITCH,
  giza: z.enum(['forward', 'reverse']).optional(),
});

const IN_PLACE = z.object({
  shards: z
    .array(
      z.union([z.strictObject({ input: PATH }), z.strictObject({ source: PATH, target: PATH })]),
    )
    .min(1)
    .max(MAX_SHARDS),
  reading: z.object({
    strict: SWITCH,
    ...TOKENIZING,
    inputFormat: z.enum(INPUT_FORMATS).optional(),
    columns: z.array(NAME).length(2).optional(),
    idColumn: NAME.optional(),
    header: SWITCH,
    limitsWords: SWITCH,
    maxUnreadable: z.number().min(0).max(1).optional(),
    encoding: NAME.optional(),
    partitionCells: z
      .int()
      .refine((cells) => PARTITION_CELLS.read(cells) !== undefined)
      .optional(),
  }),
  linkPaths: z.array(PATH).optional(),
  lines: LINES.optional(),
});

const GOLD_FILE = GOLD_LINKS.safeExtend({
  name: z.string(),
  at: z.int().optional(),
  mayBeLast: SWITCH,
  tokens: z.array(z.array(z.array(z.string())).length(2).nullable()).optional(),
  trustLinks: SWITCH,
  isPartial: SWITCH,
}).optional();

const TRAINING = z.looseObject({
  format: z.int(),
  inPlace: IN_PLACE,
  gold: GOLD_FILE,
  linkFiles: z.object({ learnFrom: GOLD_FILE, knownLinks: GOLD_FILE }).optional(),
});

const APPLICATION = z.object({
  format: z.int(),
  apply: BASE.extend({ options: z.record(z.string(), z.unknown()), encoder: ENCODER }),
  scores: z.boolean(),
  inPlace: IN_PLACE.extend({
    linkPaths: z.array(PATH),
    lines: LINES,
  }).optional(),
});

export function isJob(received: unknown): boolean {
  return (
    typeof received === 'object' &&
    received !== null &&
    ('inPlace' in received || 'apply' in received)
  );
}

/** Checks what a client asks to have trained in place, or aligned with a saved model. */
export function checkJob(received: unknown): Job {
  refuseNewer('the job', (received as Partial<Job>).format, JOB_FORMAT);
  const job = 'apply' in (received as Job) ? checkApplication(received) : checkInPlace(received);
  const { shards, linkPaths = shards } = job.inPlace ?? {};
  if (shards?.length !== linkPaths?.length)
    throw invalid('the job has not one file of links for each shard');
  return job;
}

function checkInPlace(received: unknown): Job {
  const { inPlace, gold, linkFiles, format } = validate('job', TRAINING, received);
  return { ...checkTraining(received, { lines: 0 }), format, inPlace, gold, linkFiles };
}

function checkApplication(received: unknown): Job {
  const job = validate('job', APPLICATION, received);
  return {
    ...job,
    apply: { ...job.apply, options: checkOptions(job.apply.options) },
  } as unknown as Job;
}
