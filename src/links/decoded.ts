import type { NumberArray } from '../arrays/arrays.js';
import type { Links } from './links.js';

/** How sure a model is of one partition's links. */
export type LinkScores = {
  /** For each link, its posterior: the mean of the directions that were trained. */
  posteriors: Float32Array;
  /** For each line, the log-probability of the side that a direction generates. */
  forward?: Float64Array;
  reverse?: Float64Array;
};

/** A partition's links, with their scores if they were asked for. */
export type Decoded = Links & Partial<LinkScores>;

/** The results of consecutive runs of lines, as one. */
export function concatenate(parts: readonly Decoded[]): Decoded {
  let before = 0;
  const ends = parts.map(({ starts, links }) => {
    const shift = (before += links.length) - links.length;
    return starts.subarray(1).map((end) => end + shift);
  });
  const names = Object.keys(parts[0]) as (keyof Decoded)[];
  const arrays = names.map((name) =>
    name === 'starts'
      ? [new Uint32Array(1), ...ends]
      : parts.map((part) => part[name] as NumberArray),
  );
  return Object.fromEntries(names.map((name, k) => [name, joinArrays(arrays[k])])) as Decoded;
}

function joinArrays(arrays: readonly NumberArray[]): NumberArray {
  const Type = arrays[0].constructor as new (length: number) => NumberArray;
  const all = new Type(arrays.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const array of arrays) all.set(array, (at += array.length) - array.length);
  return all;
}
