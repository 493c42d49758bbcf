// The strictly convex Model 1 of Simion, Collins and Stein (2015). A cell scores α·t^β.
//
// Their Figure 3 in this code: line 3 is `startingTable`, lines 9–18 are `countRow` in
// kernels/assembly/e-step.ts, and line 23 is `normalize`. β weights a count (line 18) in
// `scoreWithPowers` of kernels/assembly/scoring.ts if it is 1 − d, and otherwise in `count` of
// e-step.ts.
import type { Arrays } from '../../runtime/arrays/arrays.js';
import { sharedArray } from '../../runtime/arrays/shared-memory.js';
import { ROWS_PER_PAUSE, withPauses } from '../../runtime/arrays/with-pauses.js';
import { COMMON_OPTIONS, LAMBDA } from '../../training/common-options.js';
import {
  choiceOption,
  readNumber,
  type Option,
  type ValuesOf,
} from '../../runtime/options/option.js';
import { normalize } from '../../table/normalize.js';
import { oneWayModel, oneWayStage, startingTable, type OneWayStage, type Way } from '../one-way.js';
import { INDEPENDENT, LEAST_BETA, type Scoring } from './e-step.js';
import { meetings } from './meetings.js';

const EXPONENTS = { expected: 'a number in (0, 1]', holds: (x: number) => x > 0 && x <= 1 };

const BETA: Option<number | '1-d' | '1-dice'> = {
  kind: 'number',
  help: 'β: the exponent of each probability',
  expected: `${EXPONENTS.expected}, 1-d or 1-dice`,
  default: '1-d',
  read: (value) => (value === '1-d' || value === '1-dice' ? value : readNumber(value, EXPONENTS)),
};

export const CONVEX_OPTIONS = {
  ...COMMON_OPTIONS,
  alpha: choiceOption('α: the weight of each cell; d favours the diagonal', ['1', 'd'], '1'),
  beta: BETA,
  lambda: LAMBDA,
};

export const convex = oneWayModel({
  name: 'convex',
  summary: 'the strictly convex Model 1 (Simion, Collins and Stein 2015)',
  options: CONVEX_OPTIONS,
  idleOptions: ({ alpha, beta }) => (alpha === 'd' || beta === '1-d' ? [] : ['lambda']),
  stages: (options) => [convexStage(options)],
});

export function convexStage(options: ValuesOf<typeof CONVEX_OPTIONS>): OneWayStage {
  const { alpha, beta, lambda, iterations } = options;
  const usesD = alpha === 'd' || beta === '1-d';
  const scoring: Scoring = {
    prior: usesD ? 'diagonal' : 'flat',
    nullWeight: options.null ? (usesD ? '1/(l+1)' : 1) : 0,
    lambda,
    flatAlpha: alpha === '1',
    beta: beta === '1-dice' ? 1 : beta,
  };
  return oneWayStage(INDEPENDENT, {
    name: 'convex',
    iterations,
    async begin(way, previous): Promise<Arrays & { t: Float32Array }> {
      const t = await startingTable(way, options, previous, 'met');
      return beta === '1-dice' ? { t, betas: await diceBetas(way) } : { t };
    },
    settings: () => scoring,
    mStep: ({ context, table }, { t }, counts) =>
      normalize(context.threads, table.shape, counts, t),
  });
}

/** β = 1 − dice, where dice = 2·c(e, f) / (c(e) + c(f)) counts sentences (§5). */
async function diceBetas(way: Way): Promise<Float32Array> {
  const { rowStarts, columns } = way.table.shape;
  const { pairs, givens } = await meetings(way);
  const betas = sharedArray(Float32Array, columns.length);
  await withPauses(rowStarts.length - 1, ROWS_PER_PAUSE, (from, to) => {
    for (let f = from; f < to; f++) {
      for (let entry = rowStarts[f]; entry < rowStarts[f + 1]; entry++) {
        const dice = (2 * pairs[entry]) / (givens[columns[entry]] + pairs[rowStarts[f]] || 1);
        betas[entry] = Math.max(LEAST_BETA, 1 - dice);
      }
    }
  });
  return betas;
}
