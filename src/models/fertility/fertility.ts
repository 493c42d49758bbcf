// IBM Models 3 and 4 (Brown et al. 1993), staged and trained as by Och and Ney (2003).
import type { Fallback } from '../../training/fallback.js';
import { mention, plural } from '../../errors.js';
import { CONDITIONAL, type TableArrays } from '../../table/format.js';
import { warmupStage } from '../independent/ibm1.js';
import { oneWayModel, type OneWayStage } from '../one-way.js';
import { COUNTS_NAMES } from './fertilities.js';
import {
  fertilityStage,
  hmmStage,
  IBM3_OPTIONS,
  IBM4_OPTIONS,
  type Options,
  type Plan,
} from './stages.js';

const ARRAYS: TableArrays = {
  ...CONDITIONAL.arrays,
  ...Object.fromEntries(COUNTS_NAMES.map((name) => [name, { by: 'given', unseenWord: 0 }])),
  givenClasses: { by: 'given', unseenWord: 0 },
  generatedClasses: { by: 'generated', unseenWord: 0 },
};

const SHARED = {
  format: { ...CONDITIONAL, arrays: ARRAYS },
  idleOptions: (options: Options) => (options.null ? [] : ['p0', 'p1']),
  fallback: ({ climbLength: longest }: Options): Fallback => ({
    longest,
    warning: (pairs) =>
      `the HMM aligns ${plural(pairs, 'pair')} with a side over ${mention('climbLength', longest)}`,
  }),
};

export const ibm3 = oneWayModel({
  ...SHARED,
  name: 'ibm3',
  summary: 'IBM Model 3, with fertilities (Brown et al. 1993)',
  options: IBM3_OPTIONS,
  stages: (options) =>
    stagesOf(options, [{ name: 'ibm3', iterations: options.iterations, distortion: 'positions' }]),
});

export const ibm4 = oneWayModel<typeof IBM4_OPTIONS, 'ibm4'>({
  ...SHARED,
  name: 'ibm4',
  summary: 'IBM Model 4, with fertilities and word classes, as in GIZA++ (Och and Ney 2003)',
  options: IBM4_OPTIONS,
  stages(options) {
    const { ibm3Iterations, iterations } = options;
    const first: Plan = { name: 'ibm3', iterations: ibm3Iterations, distortion: 'positions' };
    const last: Plan = { name: 'ibm4', iterations, distortion: 'offsets' };
    return stagesOf(options, ibm3Iterations > 0 ? [first, last] : [last]);
  },
});

function stagesOf(options: Options, plans: Plan[]): OneWayStage[] {
  const climbing = plans.map((plan) => fertilityStage(plan, options));
  return [warmupStage(options), hmmStage(options), ...climbing];
}
