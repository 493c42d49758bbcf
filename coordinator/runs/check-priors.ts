// A base model and a dictionary, as they come over the wire.
import { z } from 'zod';
import { linkCountsFit } from '../../src/aligner/check-model.js';
import type { TrainedModel } from '../../src/training/trained-model.js';
import { allBelow, allFinite, cutsUp, NOT_FINITE, U32, WORDS } from '../array-checks.js';

const VALUES = z
  .union([z.instanceof(Float32Array), z.instanceof(Float64Array), U32])
  .refine(allFinite, NOT_FINITE);

function areWordsOf(ids: Uint32Array, { starts }: z.infer<typeof WORDS>): boolean {
  return allBelow(ids, starts.length - 1);
}

const TABLE = z
  .looseObject({
    given: WORDS,
    generated: WORDS,
    rowStarts: U32,
    columns: U32,
    givenCount: z.int(),
  })
  .refine(
    ({ given, generated, rowStarts, columns, givenCount }) =>
      givenCount === given.starts.length - 1 &&
      rowStarts.length === generated.starts.length &&
      cutsUp(rowStarts, columns.length) &&
      areWordsOf(columns, given),
    'its entries do not fit its words',
  );

export const BASE = z
  .looseObject({
    parameters: z.record(z.string(), z.record(z.string(), VALUES)),
    tables: z.record(z.string(), TABLE),
    words: z.object({ source: WORDS, target: WORDS }),
  })
  .refine(
    (base) => linkCountsFit(base as unknown as TrainedModel),
    'its counts of links do not fit its words',
  );

export const DICTIONARY = z
  .object({ source: WORDS, target: WORDS, sources: U32, targets: U32, weights: VALUES })
  .refine(
    ({ source, target, sources, targets, weights }) =>
      sources.length === weights.length &&
      targets.length === weights.length &&
      areWordsOf(sources, source) &&
      areWordsOf(targets, target) &&
      weights.every((weight) => weight >= 0),
    'its entries do not fit its words',
  );
