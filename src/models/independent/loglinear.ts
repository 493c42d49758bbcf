// The log-linear Model 2 of Dyer, Chahuneau and Smith (2013).
import { partWay } from '../../runtime/arrays/arrays.js';
import { COMMON_OPTIONS, LAMBDA, P0, WARMUP } from '../../training/common-options.js';
import { switchOption, withDefault, type ValuesOf } from '../../runtime/options/option.js';
import { PER_TOKEN, Segments } from '../../table/lengths.js';
import { normalize } from '../../table/normalize.js';
import { oneWayModel, oneWayStage, startingTable, type OneWayStage } from '../one-way.js';
import { dirichletSmoothing, PRIOR, RULES } from './dirichlet.js';
import { INDEPENDENT, type Scoring } from './e-step.js';
import { warmupStage } from './ibm1.js';
import { learnLambda } from './learn-lambda.js';

const OPTIONS = {
  ...COMMON_OPTIONS,
  warmup: withDefault(WARMUP, 0),
  lambda: withDefault(LAMBDA, 4),
  learnLambda: switchOption('keep λ where it starts', true),
  p0: P0,
  prior: withDefault(PRIOR, 0.01),
  rules: RULES,
};

export const loglinear = oneWayModel({
  name: 'loglinear',
  summary: 'the log-linear Model 2 behind fast_align (Dyer, Chahuneau and Smith 2013)',
  options: OPTIONS,
  idleOptions: (options) => (options.null ? [] : ['p0']),
  stages: (options) => [
    ...(options.warmup > 0 ? [warmupStage(options)] : []),
    loglinearStage(options),
  ],
});

/** `lambda` holds λ, and then the number of updates made. */
type Learned = { t: Float32Array; lambda: Float64Array; lengths: Uint32Array };

function loglinearStage(options: ValuesOf<typeof OPTIONS>): OneWayStage {
  const { rules } = options;
  // The fast_align program leaves λ alone in its first pass.
  const learnsNow = ({ lambda: [, updates] }: Learned): boolean =>
    options.learnLambda && (rules === 'paper' || updates > 0);
  const statistic = rules === 'paper' ? 'distances' : 'fast-align-distances';

  return oneWayStage(INDEPENDENT, {
    name: 'loglinear',
    iterations: options.iterations,
    begin: async (way, previous): Promise<Learned> => ({
      t: await startingTable(way, options, previous, 'constant'),
      lambda:
        'lambda' in previous
          ? Float64Array.from(previous.lambda)
          : Float64Array.of(options.lambda, 0),
      lengths: way.table.layout.lengths,
    }),
    settings: (learned): Scoring => ({
      prior: 'diagonal',
      nullWeight: options.null ? options.p0 : 0,
      lambda: learned.lambda[0],
      statistic: learnsNow(learned) ? statistic : 'none',
    }),
    fits: ({ lambda }) => lambda?.length === 2,
    sums: ({ lengths }) => ({ distance: 1, byLengths: new Segments(lengths, PER_TOKEN).size }),
    async mStep({ context, table }, learned, counts, { distance: [distance], byLengths }) {
      const { threads } = context;
      const { t, lambda, lengths } = learned;
      const [start, updates] = lambda;
      const [found, change] = await Promise.all([
        learnsNow(learned)
          ? threads.call(learnLambda, { start, distance, rules }, { lengths, byLengths })
          : start,
        normalize(threads, table.shape, counts, t, dirichletSmoothing(options, table.layout)),
      ]);
      lambda.set([partWay(start, found, context.newFraction), updates + 1]);
      return change;
    },
  });
}
