// Model 1 times a fixed bias towards the diagonal (Gonzaludo and Benjamin 2025).
import { normalize } from '../table/normalize.js';
import { COMMON_OPTIONS, LAMBDA, NULL_WEIGHT } from '../em/common-options.js';
import { inEachDirection } from './each-direction.js';
import { defineModel } from '../em/model.js';
import { between, numberOption, withDefault } from '../options/option.js';
import { startingTable } from './starting-table.js';
import { WORD_BY_WORD_KERNELS, independentStage } from './independent-stage.js';

export const diagonal = defineModel({
  name: 'diagonal',
  summary: 'Model 1 with a bias towards the diagonal (Gonzaludo and Benjamin 2025)',
  options: {
    ...COMMON_OPTIONS,
    symmetrize: withDefault(COMMON_OPTIONS.symmetrize, 'grow'),
    lambda: withDefault(LAMBDA, 3),
    nullWeight: NULL_WEIGHT,
    epsilon: numberOption('ε: the score that counts as zero', between(1e-30, 1), 1e-12),
  },
  kernels: WORD_BY_WORD_KERNELS,
  idleOptions: (options) => (options.null ? [] : ['nullWeight']),
  stages(options, context) {
    const { iterations, lambda, epsilon } = options;
    const nullWeight = options.null ? options.nullWeight : 0;
    return inEachDirection(options, context, (layout) => [
      independentStage(context, layout, {
        name: 'diagonal',
        iterations,
        begin: async (previous) => ({
          t: await startingTable(context, layout, options, previous, 'constant'),
        }),
        scoring: () => ({ prior: 'bias', nullWeight, lambda, epsilon }),
        maximize: ({ counts }, { t }) =>
          normalize(context, layout.shape, counts, t, { perWord: epsilon }),
      }),
    ]);
  },
});
