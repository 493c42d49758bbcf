// A worker's records are checked for their sizes and for finite numbers, but not for being right.
import { z } from 'zod';
import { invalid } from '../../proto/rpc-error.js';
import type { Answer, Progress } from '../../proto/share-records.js';
import { validate } from '../../proto/validate.js';
import type { NumberArray } from '../../src/arrays/arrays.js';
import type { PartialSum } from '../../src/engine/exact-sum.js';
import type { Sizes } from '../../src/table/word-pairs.js';
import { allBelow, allFinite, cutsUp } from '../array-checks.js';

const NOT_FINITE = 'it holds a number that is not finite';
const U32 = z.instanceof(Uint32Array);
const F64 = z.instanceof(Float64Array).refine(allFinite, NOT_FINITE);
const ARRAY = z
  .custom<NumberArray>((value) => ArrayBuffer.isView(value))
  .refine(allFinite, NOT_FINITE);
const PARTIAL_SUM = z.object({ totals: F64, remainders: F64, places: U32 });

const PROGRESS = z.object({
  done: z.literal(true),
  result: z.record(z.string(), ARRAY).optional(),
});

const ANSWER = z.object({
  version: z.int(),
  partitions: z.array(z.string()),
  busySeconds: z.number().nonnegative(),
  inventory: z
    .object({
      shape: z.object({ rowStarts: U32, columns: U32, givenCount: z.int() }),
      lengths: U32,
    })
    .optional(),
  totals: z
    .object({ counts: z.array(PARTIAL_SUM), sums: z.record(z.string(), PARTIAL_SUM) })
    .optional(),
});

export function checkRecord(received: unknown): Progress | Answer {
  const isProgress = typeof received === 'object' && received !== null && 'done' in received;
  return isProgress
    ? validate('progress', PROGRESS, received)
    : validate('answer', ANSWER, received);
}

export function checkInventory({ inventory }: Answer, { givenCount, generatedCount }: Sizes): void {
  const fits =
    inventory?.shape.givenCount === givenCount &&
    inventory.shape.rowStarts.length === generatedCount + 1 &&
    cutsUp(inventory.shape.rowStarts, inventory.shape.columns.length) &&
    allBelow(inventory.shape.columns, givenCount);
  if (!fits) throw invalid("the answer's word pairs do not fit the corpus");
}

/** `counts` and `sums` give the lengths that are expected. */
export function checkTotals(
  { totals, busySeconds }: Answer,
  counts: number[],
  sums: Record<string, number>,
): void {
  const fits = (sum: PartialSum | undefined, length: number): boolean =>
    sum?.totals.length === length &&
    sum.places.length === sum.remainders.length &&
    allBelow(sum.places, length);
  const allFit =
    busySeconds > 0 &&
    counts.every((length, k) => fits(totals?.counts[k], length)) &&
    Object.entries(sums).every(([name, length]) => fits(totals?.sums[name], length));
  if (!totals || !allFit) throw invalid("the answer's sums do not fit the pass");
}
