import { COMMON_OPTIONS, P0, WARMUP } from '../../em/common-options.js';
import {
  between,
  numberOption,
  wholeNumbers,
  withDefault,
  type ValuesOf,
} from '../../options/option.js';
import { PRIOR } from '../dirichlet.js';

export const IBM3_OPTIONS = {
  ...COMMON_OPTIONS,
  iterations: withDefault(COMMON_OPTIONS.iterations, 3),
  warmup: WARMUP,
  hmmIterations: { ...WARMUP, help: 'iterations of the HMM, after the first stage' },
  p0: withDefault(P0, 0.2),
  p1: numberOption(
    'p1: the probability that NULL adds a token after another',
    between(0, 0.5),
    0.02,
  ),
  prior: withDefault(PRIOR, 0.01),
  classes: numberOption('word classes on each side', wholeNumbers(1, 250), 50),
  // The pieces of a very long pair are longer still, so none of them climbs.
  climbLength: numberOption("longer pairs keep the HMM's links", wholeNumbers(1, 200), 100),
};

export const IBM4_OPTIONS = {
  ...IBM3_OPTIONS,
  ibm3Iterations: { ...withDefault(WARMUP, 3), help: 'iterations of Model 3, after the HMM' },
};

export type Options = ValuesOf<typeof IBM3_OPTIONS>;
