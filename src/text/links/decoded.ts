import { mapValues, type NumberArray } from '../../runtime/arrays/arrays.js';
import type { Links } from './links.js';

/** How sure a model is of one partition's links. */
export type LinkScores = {
  /** For each link, its posterior: the mean of the directions that were trained. */
  posteriors: Float32Array;
  /** For each line, the log-probability of the side that a direction generates. */
  forward?: Float64Array;
  reverse?: Float64Array;
  /** For each line of new text. See aligner/quality.ts. */
  quality?: Float32Array;
};

/** A partition's links, with their scores if they were asked for. */
export type Decoded = Links & Partial<LinkScores>;

/** The results of consecutive spans of lines, as one. */
export function concatenate<Part extends Links>(parts: readonly Part[]): Part {
  let before = 0;
  const ends = parts.map(({ starts, links }) => {
    const shift = (before += links.length) - links.length;
    return starts.subarray(1).map((end) => end + shift);
  });
  const names = Object.keys(parts[0]) as (keyof Part)[];
  const arrays = names.map((name) =>
    name === 'starts'
      ? [new Uint32Array(1), ...ends]
      : parts.map((part) => part[name] as NumberArray),
  );
  return Object.fromEntries(
    names.map((name, k) => [name, joinArrays(arrays[k])]),
  ) as unknown as Part;
}

/** A copy of the results of lines `[from, to)`. */
export function sliceLines(
  { starts, links, posteriors, ...byLine }: Decoded,
  from: number,
  to: number,
): Decoded {
  const first = starts[from];
  const last = starts[to];
  return {
    starts: starts.slice(from, to + 1).map((start) => start - first),
    links: links.slice(first, last),
    ...(posteriors && { posteriors: posteriors.slice(first, last) }),
    ...mapValues<NumberArray, NumberArray>(byLine, (values) => values.slice(from, to)),
  };
}

/** The results of the same lines, each of which is empty in at least one of the two. */
export function overlay(first: Decoded, second: Decoded): Decoded {
  const starts = first.starts.map((start, line) => start + second.starts[line]);
  const byLink = <T extends NumberArray>(a: T, b: T): T => {
    const all = joinArrays([a, b]) as T;
    for (let line = 0; line + 1 < starts.length; line++) {
      const [own, values] =
        first.starts[line + 1] > first.starts[line] ? [first.starts, a] : [second.starts, b];
      for (let k = own[line]; k < own[line + 1]; k++) all[starts[line] + k - own[line]] = values[k];
    }
    return all;
  };
  const both: Decoded = { starts, links: byLink(first.links, second.links) };
  if (first.posteriors && second.posteriors)
    both.posteriors = byLink(first.posteriors, second.posteriors);
  for (const direction of ['forward', 'reverse'] as const) {
    const a = first[direction];
    const b = second[direction];
    if (a && b) both[direction] = a.map((score, line) => score + b[line]);
  }
  return both;
}

function joinArrays(arrays: readonly NumberArray[]): NumberArray {
  const Type = arrays[0].constructor as new (length: number) => NumberArray;
  const all = new Type(arrays.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const array of arrays) all.set(array, (at += array.length) - array.length);
  return all;
}
