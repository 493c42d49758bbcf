// Some parameters belong to a pair of sentence lengths, (l, m). They lie in one flat array, with a
// segment for each pair of lengths that occurs.
import { firstAtLeast } from '../runtime/arrays/arrays.js';

/** How many numbers a pair of lengths has. */
export type SegmentLength = (l: number, m: number) => number;

export const PER_TOKEN: SegmentLength = (_, m) => m;
/** A row per generated token, with NULL first. */
export const PER_CELL: SegmentLength = (l, m) => m * (l + 1);

/** A pair of lengths is one number, its key, which sorts by l and then by m. */
export function lengthsOf(key: number): [l: number, m: number] {
  return [key >>> 16, key & 0xffff];
}

export function sortedKeys(keys: Iterable<number>): Uint32Array {
  return Uint32Array.from(new Set(keys)).sort();
}

/** Where the segments of some pairs of lengths lie. */
export class Segments {
  readonly size: number;
  readonly starts: Float64Array;

  /** `keys` must be sorted. */
  constructor(
    readonly keys: Uint32Array,
    readonly lengthOf: SegmentLength,
  ) {
    const starts = (this.starts = new Float64Array(keys.length + 1));
    for (let k = 0; k < keys.length; k++)
      starts[k + 1] = starts[k] + lengthOf(keys[k] >>> 16, keys[k] & 0xffff);
    this.size = starts[keys.length];
  }

  /** The segment of `key` within `values`, if it has one. */
  of(key: number, values: Float32Array): Float32Array | undefined {
    const k = firstAtLeast(this.keys, key);
    return this.keys[k] === key ? values.subarray(this.starts[k], this.starts[k + 1]) : undefined;
  }

  /** Where each of their numbers lies among the segments of `allKeys`, which has every one of these. */
  placesAmong(allKeys: Uint32Array): Uint32Array {
    const [{ keys, starts }, all] = [this, new Segments(allKeys, this.lengthOf)];
    const places = new Uint32Array(this.size);
    for (let k = 0; k < keys.length; k++) {
      const shift = (all.starts[firstAtLeast(allKeys, keys[k])] - starts[k]) | 0;
      for (let at = starts[k] >>> 0, end = starts[k + 1] >>> 0; at < end; at++)
        places[at] = at + shift;
    }
    return places;
  }
}
