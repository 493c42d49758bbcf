// Some parameters belong to a pair of sentence lengths, (l, m). They lie in one flat array, with a
// run for each pair of lengths that occurs.
import { firstAtLeast } from '../arrays/arrays.js';
import { eachIndex } from '../arrays/each-index.js';

/** How many numbers a pair of lengths has. */
export type RunWidth = (l: number, m: number) => number;

export const PER_TOKEN: RunWidth = (_, m) => m;
/** A row per generated token, with NULL first. */
export const PER_CELL: RunWidth = (l, m) => m * (l + 1);

/** A pair of lengths is one number, its key, which sorts by l and then by m. */
export function lengthsOf(key: number): [l: number, m: number] {
  return [key >>> 16, key & 0xffff];
}

export function sortedKeys(keys: Iterable<number>): Uint32Array {
  return Uint32Array.from(new Set(keys)).sort();
}

/** Where the runs of some pairs of lengths lie. */
export class Runs {
  readonly size: number;
  readonly starts: Float64Array;

  /** `keys` must be sorted. */
  constructor(
    readonly keys: Uint32Array,
    width: RunWidth,
  ) {
    const starts = (this.starts = new Float64Array(keys.length + 1));
    eachIndex(0, keys.length, (k) => {
      const lengths = lengthsOf(keys[k]);
      starts[k + 1] = starts[k] + width(lengths[0], lengths[1]);
    });
    this.size = starts[keys.length];
  }

  /** The run of `key` within `values`, if it has one. */
  of(key: number, values: Float32Array): Float32Array | undefined {
    const k = firstAtLeast(this.keys, key);
    return this.keys[k] === key ? values.subarray(this.starts[k], this.starts[k + 1]) : undefined;
  }

  /** Adds `values`, which has a run for each of some of these `keys`, to `totals`. */
  add(keys: Uint32Array, values: Float32Array, totals: Float64Array): void {
    addRuns(keys, values, this.keys, this.starts, totals);
  }
}

/** Takes arrays alone, so that V8 need not compile it again when a `Runs` dies. */
function addRuns(
  keys: Uint32Array,
  values: Float32Array,
  allKeys: Uint32Array,
  starts: Float64Array,
  totals: Float64Array,
): void {
  for (let k = 0, from = 0, next = 0; k < allKeys.length && next < keys.length; k++) {
    if (allKeys[k] !== keys[next]) continue;
    next++;
    for (let to = starts[k], end = starts[k + 1]; to < end; to++) totals[to] += values[from++];
  }
}
