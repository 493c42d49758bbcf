// Model 1 times a fixed bias towards the diagonal (Gonzaludo and Benjamin 2025).
import { COMMON_OPTIONS, LAMBDA, NULL_WEIGHT } from '../../training/common-options.js';
import { between, numberOption, withDefault } from '../../runtime/options/option.js';
import { normalize } from '../../table/normalize.js';
import { oneWayModel, oneWayStage, startingTable } from '../one-way.js';
import { INDEPENDENT, type Scoring } from './e-step.js';

export const diagonal = oneWayModel({
  name: 'diagonal',
  summary: 'Model 1 with a bias towards the diagonal (Gonzaludo and Benjamin 2025)',
  options: {
    ...COMMON_OPTIONS,
    symmetrize: withDefault(COMMON_OPTIONS.symmetrize, 'grow'),
    lambda: withDefault(LAMBDA, 3),
    nullWeight: NULL_WEIGHT,
    epsilon: numberOption('ε: the score that counts as zero', between(1e-30, 1), 1e-12),
  },
  idleOptions: (options) => (options.null ? [] : ['nullWeight']),
  stages(options) {
    const { iterations, lambda, epsilon } = options;
    const nullWeight = options.null ? options.nullWeight : 0;
    return [
      oneWayStage(INDEPENDENT, {
        name: 'diagonal',
        iterations,
        begin: async (way, previous) => ({
          t: await startingTable(way, options, previous, 'constant'),
        }),
        settings: (): Scoring => ({ prior: 'bias', nullWeight, lambda, epsilon }),
        mStep: ({ context, table }, { t }, counts) =>
          normalize(context.threads, table.shape, counts, t, { perWord: epsilon }),
      }),
    ];
  },
});
