// How much of a score is chance: a paired bootstrap over the gold's sentences (Koehn 2004).
import { withPauses } from '../../runtime/arrays/with-pauses.js';
import { COUNTS_PER_LINE, scoresFrom, type LineCounts, type Scores } from './score.js';

const RESAMPLES = 1000;
/** The number of resamples beyond each end of a 95% interval. */
const TAIL = 0.025 * RESAMPLES;

export type Interval = [low: number, high: number];

/** The scores of each resample. One seed draws the same sentences for every system, which pairs them. */
export async function resample(counts: LineCounts, seed: number): Promise<Scores[]> {
  const lines = counts.length / COUNTS_PER_LINE;
  const next = generator(seed);
  const all: Scores[] = [];
  await withPauses(RESAMPLES, Math.ceil(2 ** 20 / lines), (from, to) => {
    for (let k = from; k < to; k++) {
      const totals = new Float64Array(COUNTS_PER_LINE);
      for (let drawn = 0; drawn < lines; drawn++) {
        const first = COUNTS_PER_LINE * Math.floor(next() * lines);
        for (let kind = 0; kind < COUNTS_PER_LINE; kind++) totals[kind] += counts[first + kind];
      }
      all.push(scoresFrom(totals));
    }
  });
  return all;
}

export function intervalOf(values: readonly number[]): Interval {
  const sorted = Float64Array.from(values).sort();
  return [sorted[TAIL], sorted[RESAMPLES - 1 - TAIL]];
}

/** The interval of `second` minus `first`, taken resample by resample. */
export function differenceOf(first: readonly number[], second: readonly number[]): Interval {
  return intervalOf(second.map((value, k) => value - first[k]));
}

export function isWithinChance([low, high]: Interval): boolean {
  return low <= 0 && high >= 0;
}

/** Numbers in [0, 1): a counter, with its bits mixed as in SplitMix32. */
function generator(seed: number): () => number {
  let counter = seed | 0;
  return () => {
    let x = (counter = (counter + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return ((x ^ (x >>> 15)) >>> 0) / 2 ** 32;
  };
}
