// Moore's (2004) starting table, from how strongly words are associated across sentence pairs.
import { sharedArray } from '../../runtime/arrays/shared-memory.js';
import { ROWS_PER_PAUSE, withPauses } from '../../runtime/arrays/with-pauses.js';
import { NULL_WORD } from '../../text/corpus/vocabulary.js';
import { log } from '../../runtime/kernels/math.js';
import { LEAST_PROBABILITY } from '../../table/normalize.js';
import { sumByGiven } from '../../table/sums.js';
import type { Way } from '../one-way.js';
import { meetings } from './meetings.js';

/** Σ C(e?, f?)·log(p(f? | e?) / p(f?)) over the four cases, or 0 if e and f avoid each other. */
function likelihoodRatio(both: number, withE: number, withF: number, all: number): number {
  if (both * all <= withE * withF) return 0;
  const term = (count: number, ofE: number, ofF: number): number =>
    count === 0 ? 0 : count * log((count * all) / (ofE * ofF));
  return (
    term(both, withE, withF) +
    term(withE - both, withE, all - withF) +
    term(withF - both, all - withE, withF) +
    term(all - withE - withF + both, all - withE, all - withF)
  );
}

/**
 * All ratios are divided by the largest of the words' sums, so a word with little evidence starts
 * with little mass. NULL starts with the frequencies of the generated words.
 */
export async function likelihoodRatioTable(way: Way): Promise<Float32Array> {
  const { context, table } = way;
  const { rowStarts, columns } = table.shape;
  const { pairs: ratios, givens, tokens } = await meetings(way);
  await withPauses(rowStarts.length - 1, ROWS_PER_PAUSE, (from, to) => {
    for (let f = from; f < to; f++) {
      const withF = ratios[rowStarts[f]];
      for (let entry = rowStarts[f]; entry < rowStarts[f + 1]; entry++) {
        const e = columns[entry];
        ratios[entry] = likelihoodRatio(ratios[entry], givens[e], withF, givens[NULL_WORD]);
      }
    }
  });
  const sums = await sumByGiven(context.threads, table.shape, ratios);
  const largestSum = sums.reduce((largest, sum) => Math.max(largest, sum), 0) || 1;
  const allTokens = tokens.reduce((sum, count) => sum + count, 0);
  const t = sharedArray(Float32Array, columns.length);
  await withPauses(rowStarts.length - 1, ROWS_PER_PAUSE, (from, to) => {
    for (let f = from; f < to; f++) {
      for (let entry = rowStarts[f]; entry < rowStarts[f + 1]; entry++) {
        const share =
          columns[entry] === NULL_WORD ? tokens[f] / allTokens : ratios[entry] / largestSum;
        t[entry] = Math.max(LEAST_PROBABILITY, share);
      }
    }
  });
  return t;
}
