// Some parameters belong to a pair of sentence lengths, (l, m). They lie in one flat array, with a
// run for each pair of lengths that occurs.
import type { PartitionIndex } from '../table/index-partition.js';
import { defineKernel } from './kernel.js';

/** How many numbers a pair of lengths has. */
export type RunWidth = (l: number, m: number) => number;

export const PER_TOKEN: RunWidth = (_, m) => m;
/** A row per generated token, with NULL first. */
export const PER_CELL: RunWidth = (l, m) => m * (l + 1);

type Starts = Pick<PartitionIndex, 'givenStarts' | 'generatedStarts'>;

/** A pair of lengths is one number, which sorts by l and then by m. */
export function lengthsOf(key: number): [l: number, m: number] {
  return [key >>> 16, key & 0xffff];
}

function sentenceKeys({ givenStarts, generatedStarts }: Starts): Uint32Array {
  return new Uint32Array(givenStarts.length - 1).map(
    (_, k) =>
      ((givenStarts[k + 1] - givenStarts[k]) << 16) | (generatedStarts[k + 1] - generatedStarts[k]),
  );
}

export function sortedKeys(keys: Iterable<number>): Uint32Array {
  return Uint32Array.from(new Set(keys)).sort();
}

export const listLengths = defineKernel('list-lengths', (_: null, index: PartitionIndex) => ({
  keys: sortedKeys(sentenceKeys(index)),
}));

/** Where the runs of some pairs of lengths lie. */
export class Runs {
  readonly size: number = 0;
  private readonly starts = new Map<number, number>();

  constructor(
    readonly keys: Uint32Array,
    private readonly width: RunWidth,
  ) {
    for (const key of keys) {
      this.starts.set(key, this.size);
      this.size += width(...lengthsOf(key));
    }
  }

  /** The run of `key` within `values`, if it has one. */
  of<T extends Float32Array | Float64Array>(key: number, values: T): T | undefined {
    const start = this.starts.get(key);
    if (start === undefined) return undefined;
    return values.subarray(start, start + this.width(...lengthsOf(key))) as T;
  }

  /** Adds `values`, which has a run for each of `keys`, to `totals`, which has these runs. */
  add(keys: Uint32Array, values: Float32Array, totals: Float64Array): void {
    let from = 0;
    for (const key of keys) {
      const run = this.of(key, totals) ?? [];
      for (let k = 0; k < run.length; k++) run[k] += values[from++];
    }
  }

  /** A partition's own runs, and where each sentence's run starts. */
  static ofPartition(index: Starts, width: RunWidth): { runs: Runs; offsets: Uint32Array } {
    const keys = sentenceKeys(index);
    const runs = new Runs(sortedKeys(keys), width);
    return { runs, offsets: keys.map((key) => runs.starts.get(key) ?? 0) };
  }
}
