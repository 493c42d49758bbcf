// A worker's records are checked for their sizes and for finite numbers, but not for being right.
import { z } from 'zod';
import { invalid, validate } from '../../proto/rpc-error.js';
import type { Answer, Progress, Question, Report } from '../../proto/share-records.js';
import type { NumberArray } from '../../src/runtime/arrays/arrays.js';
import type { TableShape } from '../../src/table/shape.js';
import type { Sizes } from '../../src/table/word-pairs.js';
import type { Reading } from '../../src/text/corpus/layout/reading.js';
import { isSparse, type PassTable, type SumPass } from '../../src/training/engine/engine.js';
import type { PartialSum } from '../../src/training/engine/exact-sum.js';
import { allBelow, allFinite, cutsUp, NOT_FINITE, U32, WORDS } from '../array-checks.js';

const F64 = z.instanceof(Float64Array).refine(allFinite, NOT_FINITE);
const ARRAY = z
  .custom<NumberArray>((value) => ArrayBuffer.isView(value))
  .refine(allFinite, NOT_FINITE);
const PARTIAL_SUM = z.object({ totals: F64, remainders: F64, places: U32 });

const SHAPE = z.object({ rowStarts: U32, columns: U32, givenCount: z.int() });

const REPORT = z.object({
  step: z
    .object({
      rows: z.array(
        z.object({ objective: z.number(), scores: z.array(z.object({ aer: z.number() })) }),
      ),
      done: z.boolean(),
      updates: z.int().nonnegative(),
      planned: z.int().nonnegative(),
    })
    .optional(),
  state: z
    .object({
      parameters: z.record(z.string(), z.record(z.string(), ARRAY)),
      shapes: z.record(z.string(), SHAPE),
    })
    .optional(),
  links: z.record(z.string(), ARRAY).optional(),
});

const PROGRESS = z.object({
  done: z.int().nonnegative(),
  result: z.record(z.string(), ARRAY).optional(),
  pairs: z.int().nonnegative().optional(),
  at: z.int().optional(),
  // Parsing would drop the keys that are not checked, and reorder the others.
  report: z.custom<Report>((report) => REPORT.safeParse(report).success).optional(),
  phase: z.object({ pairs: z.int().nonnegative(), share: z.number().optional() }).optional(),
});

const NEWS = z.object({
  digest: z.hex(),
  warnings: z.array(z.string()),
  faults: z.array(
    z.object({ cause: z.string(), count: z.int(), first: z.array(z.int().or(z.string())) }),
  ),
});

const SUMMARY = NEWS.extend({
  words: z.object({ source: WORDS, target: WORDS }),
  pairs: z.int().nonnegative(),
  partitions: z.array(
    z.object({ lines: z.int().positive(), longest: z.int(), bytes: z.int().positive() }),
  ),
});

const ANSWER = z.object({
  version: z.int(),
  partitions: z.array(z.string()),
  busySeconds: z.number().nonnegative(),
  inventory: z.object({ shape: SHAPE, lengths: U32 }).optional(),
  // The coordinator only passes the reading on to the other workers.
  survey: z
    .object({ bytes: z.array(z.int().nonnegative()), settled: z.custom<Reading>().optional() })
    .optional(),
  summaries: z.array(SUMMARY).optional(),
  written: z.array(NEWS.extend({ lines: z.int().nonnegative() })).optional(),
  totals: z
    .object({
      counts: z.array(PARTIAL_SUM),
      pairs: z.array(z.object({ shape: SHAPE, counts: F64 })).default([]),
      sums: z.record(z.string(), PARTIAL_SUM),
    })
    .optional(),
});

export function checkRecord(received: unknown): Progress | Answer {
  const isProgress = typeof received === 'object' && received !== null && 'done' in received;
  return isProgress
    ? validate('progress', PROGRESS, received)
    : validate('answer', ANSWER, received);
}

function isShapeOver(
  shape: TableShape | undefined,
  { givenCount, generatedCount }: Sizes,
): boolean {
  return (
    shape?.givenCount === givenCount &&
    shape.rowStarts.length === generatedCount + 1 &&
    cutsUp(shape.rowStarts, shape.columns.length) &&
    allBelow(shape.columns, givenCount)
  );
}

export function checkInventory({ inventory }: Answer, sizes: Sizes): void {
  if (!isShapeOver(inventory?.shape, sizes))
    throw invalid("the answer's word pairs do not fit the corpus");
}

export function checkShards({ survey, summaries, written }: Answer, question: Question): void {
  if (!('group' in question)) return;
  const found = { survey: survey?.bytes, read: summaries, write: written }[question.kind];
  if (found?.length !== question.group.length) throw invalid('the answer does not fit its shards');
}

/** `counts` has the length that each table's counts must have. */
export function checkTotals(
  { totals, busySeconds }: Answer,
  counts: number[],
  { tables, sums }: Pick<SumPass, 'tables' | 'sums'>,
): void {
  const pairsFit = ({ numbering }: PassTable, k: number): boolean => {
    const found = totals?.pairs.at(k);
    return (
      isShapeOver(found?.shape, numbering) && found?.counts.length === found?.shape.columns.length
    );
  };
  const fits = (sum: PartialSum | undefined, length: number): boolean =>
    sum?.totals.length === length &&
    sum.places.length === sum.remainders.length &&
    allBelow(sum.places, length);
  const allFit =
    busySeconds > 0 &&
    (!isSparse({ tables }) || tables.every(pairsFit)) &&
    counts.every((length, k) => fits(totals?.counts[k], length)) &&
    Object.entries(sums).every(([name, length]) => fits(totals?.sums[name], length));
  if (!totals || !allFit) throw invalid("the answer's sums do not fit the pass");
}
