// IBM Model 1 (Brown et al. 1993).
import { COMMON_OPTIONS } from './common-options.js';
import { convexStage } from './convex.js';
import { inEachDirection } from './each-direction.js';
import { defineModel } from './model.js';
import { WORD_BY_WORD_KERNELS } from './word-by-word.js';

export const ibm1 = defineModel({
  name: 'ibm1',
  summary: 'IBM Model 1 (Brown et al. 1993)',
  options: COMMON_OPTIONS,
  kernels: WORD_BY_WORD_KERNELS,
  stages: (options, context) =>
    inEachDirection(options, context, (layout) => [
      {
        ...convexStage({ ...options, alpha: '1', beta: 1, lambda: 0 }, context, layout),
        name: 'ibm1',
      },
    ]),
});
