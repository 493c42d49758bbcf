// IBM Model 1 (Brown et al. 1993), with a Dirichlet prior or the three changes of Moore (2004).
import { mention } from '../../errors.js';
import { COMMON_OPTIONS, NULL_WEIGHT, type CommonOptions } from '../../training/common-options.js';
import {
  between,
  choiceOption,
  numberOption,
  wholeNumbers,
  type ValuesOf,
} from '../../runtime/options/option.js';
import type { Layout } from '../../table/layout.js';
import { normalize, type Smoothing } from '../../table/normalize.js';
import { oneWayModel, oneWayStage, startingTable, type OneWayStage } from '../one-way.js';
import { dirichletSmoothing, PRIOR, RULES } from './dirichlet.js';
import { INDEPENDENT, type Scoring } from './e-step.js';
import { likelihoodRatioTable } from './likelihood-ratios.js';

const OPTIONS = {
  ...COMMON_OPTIONS,
  init: choiceOption('the initial table', ['uniform', 'random', 'llr'], 'uniform'),
  prior: PRIOR,
  rules: RULES,
  smoothing: numberOption("Moore's count n, added to every word pair", between(0, 1e6), 0),
  vocabularySize: numberOption(
    "Moore's guess at |V|, for --smoothing",
    wholeNumbers(1, 1e9),
    100_000,
  ),
  nullWeight: NULL_WEIGHT,
};
type Options = CommonOptions & Omit<ValuesOf<typeof OPTIONS>, keyof CommonOptions>;

export const ibm1 = oneWayModel({
  name: 'ibm1',
  summary: 'IBM Model 1 (Brown et al. 1993), and the changes of Moore (2004)',
  options: OPTIONS,
  conflict: ({ prior, smoothing }) =>
    prior > 0 && smoothing > 0
      ? `${mention('prior')} and ${mention('smoothing')} exclude each other`
      : undefined,
  idleOptions: (options) => [
    ...(options.smoothing > 0 ? [] : ['vocabularySize']),
    ...(options.null ? [] : ['nullWeight']),
  ],
  stages: (options) => [ibm1Stage(options)],
});

function ibm1Stage(options: Options): OneWayStage {
  const uniform = options.rules === 'paper' ? 'met' : 'constant';
  return oneWayStage(INDEPENDENT, {
    name: 'ibm1',
    iterations: options.iterations,
    begin: async (way, previous) => ({
      t: await (options.init === 'llr' && !('t' in previous)
        ? likelihoodRatioTable(way)
        : startingTable(way, options, previous, uniform)),
    }),
    settings: (): Scoring => ({ prior: 'flat', nullWeight: options.null ? options.nullWeight : 0 }),
    mStep: ({ context, table }, { t }, counts) =>
      normalize(context.threads, table.shape, counts, t, smoothingOf(options, table.layout)),
  });
}

function smoothingOf(options: Options, layout: Layout): Smoothing {
  const { smoothing: n, vocabularySize } = options;
  // A guess below the true size would make probabilities that sum to more than 1.
  const size = Math.max(vocabularySize, layout.generated.size - 1);
  return n > 0 ? { perPair: n, perWord: n * size } : dirichletSmoothing(options, layout);
}

/** Plain Model 1, as the first stage of another model. */
export function warmupStage(options: CommonOptions & { warmup: number }): OneWayStage {
  const plain = {
    prior: 0,
    rules: 'paper',
    smoothing: 0,
    vocabularySize: 1,
    nullWeight: 1,
  } as const;
  return ibm1Stage({ ...options, ...plain, iterations: options.warmup });
}
