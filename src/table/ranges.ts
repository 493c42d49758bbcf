import { bytesOf, copyBytes, firstAtLeast, type Arrays } from '../arrays/arrays.js';
import { eachIndex } from '../arrays/each-index.js';
import type { Runner } from '../em/runner.js';
import { defineKernel, type Kernel } from '../kernels/kernel.js';

/** Where whole tables are worked on. */
export interface Workshop {
  readonly local: Runner;
}

/** A run of a table's entries. */
export interface Range {
  from: number;
  to: number;
}

const MOST_RANGES = 64;
const LEAST_RANGE_ENTRIES = 2 ** 18;

/** Cuts a table into ranges, for a runner of this `width`. */
type Cut = (entries: number, width: number) => Range[];

/** These depend on the table's size alone, as those of a sum must. */
function evenRanges(entries: number): Range[] {
  // Each range costs a message and a sum per word, so a larger table has both more and longer ones.
  const count = Math.min(MOST_RANGES, Math.ceil(Math.sqrt(entries / LEAST_RANGE_ENTRIES)));
  const bound = (k: number): number => Math.floor((entries * k) / count);
  return Array.from({ length: count }, (_, k) => ({ from: bound(k), to: bound(k + 1) }));
}

/** For work whose result no cut changes: the last ranges are short, so that the threads end together. */
export function shrinkingRanges(entries: number, width: number): Range[] {
  const longest = evenRanges(entries).at(0)?.to ?? 0;
  const ranges: Range[] = [];
  for (let from = 0; from < entries; from = ranges[ranges.length - 1].to) {
    const share = Math.min(longest, Math.ceil((2 * (entries - from)) / width));
    ranges.push({ from, to: Math.min(entries, from + Math.max(LEAST_RANGE_ENTRIES, share)) });
  }
  return ranges;
}

/** Runs `kernel` over a table in parallel. */
export function overRanges<Settings, In extends Arrays, Out extends Arrays>(
  { local }: Workshop,
  entries: number,
  kernel: Kernel<Settings & Range, In, Out>,
  settings: Settings,
  inputs: In,
  cut: Cut = evenRanges,
): Promise<Out[]> {
  return Promise.all(
    cut(entries, local.width).map((range) =>
      local.run<Out>({
        kernel: kernel.name,
        settings: { ...settings, ...range },
        blocks: [],
        inputs,
      }),
    ),
  );
}

/** Calls `visit` with each row that has entries in `range`, and those entries. */
export function visitRows(
  rowStarts: Uint32Array,
  { from, to }: Range,
  visit: (row: number, from: number, to: number) => void,
): void {
  eachIndex(firstAtLeast(rowStarts, from + 1) - 1, firstAtLeast(rowStarts, to), (row) =>
    visit(row, Math.max(from, rowStarts[row]), Math.min(to, rowStarts[row + 1])),
  );
}

type Values = Float32Array | Float64Array;

const PATTERN_ENTRIES = 2 ** 14;

export const fillRange = defineKernel(
  'fill-range',
  ({ from, to, value }: Range & { value: number }, { values }: { values: Values }) => {
    // A typed array's own `fill` writes shared memory one number at a time.
    const pattern = new (values.constructor as typeof Float64Array)(PATTERN_ENTRIES).fill(value);
    for (let start = from; start < to; start += PATTERN_ENTRIES) {
      copyBytes(
        bytesOf(pattern.subarray(0, to - start)),
        bytesOf(values.subarray(start, Math.min(to, start + PATTERN_ENTRIES))),
      );
    }
    return {};
  },
);

/** Fills a shared array on all threads: touching memory for the first time costs more than using it. */
export async function filled<T extends Values>(
  workshop: Workshop,
  values: T,
  value: number,
): Promise<T> {
  await overRanges(workshop, values.length, fillRange, { value }, { values });
  return values;
}
